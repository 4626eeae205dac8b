"""Steps that change a selection: add the best spot, drop the least useful, swap."""

import math
from collections.abc import Iterator

import numpy as np

from anchorplan.jobs import Job
from anchorplan.planning.bound_search.selection import GoalStatus, Selection

# (sharpness, guidance) from the first round to the last: broad at first, then close to a count.
_SHAPES = ((1, 0.4), (2, 0.2), (2, 0.1), (3, 0.1), (4, 0.05), (6, 0.01))
_ROUNDS = 12
_LEAST_URGENCY = 0.03
_URGENCY_STEP = 1.6
_REMOVED_AT_ONCE = (1, 1, 2, 2, 2, 3, 3, 4)
# A move may raise the loss by about this share of one anchor's part in it, at first.
_TEMPERATURE = 0.1
_TRIED_EXACTLY = 6


def aim_at_targets(selection: Selection, standing: GoalStatus) -> None:
    """Work on the goals that are missed."""
    urgency = np.where((standing.shortfalls > 0) | standing.met, 1.0, _LEAST_URGENCY)
    selection.aim(selection.targets_m, urgency, 2, 0.3)


def aim_within_reach(selection: Selection, standing: GoalStatus) -> None:
    """Work on the error that the selection has now, or on the target where that is hopeless."""
    selection.aim(_levels_m(selection, standing, False), np.ones(len(standing.ratios)), 1, 0.4)


def add_best(selection: Selection) -> bool:
    """False if no spot is left."""
    gains = selection.gains()
    if gains.max() == -np.inf:
        return False
    selection.add(int(gains.argmax()))
    return True


def fill(selection: Selection, count: int, job: Job) -> None:
    """Add the best spots up to `count`, as far as there is room."""
    while len(selection.chosen) < count:
        job.report(len(selection.chosen) / count)
        aim_within_reach(selection, selection.goal_status())
        if not add_best(selection):
            return


def pack(selection: Selection, count: int) -> None:
    """Choose spots from left to right, which fits more than choosing the best ones first."""
    selection.choose(())
    for spot in np.lexsort(selection.positions.T[::-1]).tolist():
        if len(selection.chosen) < count and selection.is_free(spot):
            selection.add(spot)


def drop_least_useful(selection: Selection, count: int = 1) -> None:
    def loss_without(spot: int) -> float:
        selection.remove(spot)
        loss = selection.loss
        selection.add(spot)
        return loss

    for spot in sorted(selection.chosen.copy(), key=loss_without)[:count]:
        selection.remove(spot)


def improve(
    selection: Selection,
    rng: np.random.Generator,
    job: Job,
    moves: int,
    work: float,
    first_round: int = 0,
) -> Iterator[GoalStatus]:
    """Swap spots for about `moves` moves or `work` entries.

    A move takes out a few neighbouring anchors and puts the best spots back in. Yields at the
    start and after each round, with the best selection so far chosen.
    """
    best = _Best(selection)
    current, standing = list(selection.chosen), best.standing
    urgency = np.ones(len(standing.ratios))
    rounds = range(first_round, _ROUNDS) if selection.chosen else range(0)
    yield best.standing
    for number in rounds:
        job.report((number - first_round) / len(rounds))
        if number < _ROUNDS // 2:
            selection.choose(current)
        else:
            standing = best.standing
        urgency = _rebalanced(urgency, standing)
        shape = _SHAPES[number * len(_SHAPES) // _ROUNDS]
        selection.aim(_levels_m(selection, standing, number % 2 == 1), urgency, *shape)
        heat = _TEMPERATURE * (1 - (number + 1) / _ROUNDS)
        _anneal(selection, best, rng, job, math.ceil(moves / len(rounds)), work / len(rounds), heat)
        current, standing = list(selection.chosen), selection.goal_status()
        selection.choose(best.chosen)
        yield best.standing


def polish(selection: Selection, job: Job) -> None:
    """Try each anchor's most promising other spots by the standing itself, not by the loss."""
    best = _Best(selection)
    for spot in list(selection.chosen):
        job.check()
        selection.remove(spot)
        gains = selection.gains()
        for other in np.argsort(-gains, kind="stable")[:_TRIED_EXACTLY].tolist():
            if other != spot and gains[other] > 0:
                selection.add(other)
                best.offer(selection, False)
                selection.remove(other)
        selection.choose(best.chosen)


class _Best:
    def __init__(self, selection: Selection) -> None:
        self.chosen, self.standing = list(selection.chosen), selection.goal_status()

    def offer(self, selection: Selection, wins_ties: bool) -> None:
        standing = selection.goal_status()
        if standing.rank < self.standing.rank or (
            wins_ties and standing.rank == self.standing.rank
        ):
            self.chosen, self.standing = list(selection.chosen), standing


def _levels_m(selection: Selection, standing: GoalStatus, any_fix: bool) -> np.ndarray:
    """Each goal's PEB as it stands, or the common margin once all are met.

    A hopeless goal aims at its target or, with `any_fix`, at any error short of useless.
    """
    ratios = np.maximum(standing.ratios, min(standing.ratios.max(), 1))
    return selection.targets_m * np.where(standing.hopeless & (not any_fix), 1, ratios)


def _rebalanced(urgency: np.ndarray, standing: GoalStatus) -> np.ndarray:
    pressing = (standing.shortfalls > 0) | (standing.ratios == standing.ratios.max())
    urgency = urgency * np.where(pressing, _URGENCY_STEP, 1)
    return np.maximum(urgency / urgency.max(), _LEAST_URGENCY)


def _anneal(
    selection: Selection,
    best: _Best,
    rng: np.random.Generator,
    job: Job,
    moves: int,
    work: float,
    heat: float,
) -> None:
    loss = lowest = selection.loss
    limit, allowance = selection.work + work, heat * loss / len(selection.chosen)
    for _ in range(moves):
        job.check()
        before = list(selection.chosen)
        _move(selection, rng)
        complete = len(selection.chosen) == len(before)
        if not complete or selection.loss > loss + allowance * rng.exponential():
            selection.choose(before)
        elif set(selection.chosen) != set(before):
            loss = selection.loss
            best.offer(selection, loss < lowest)
            lowest = min(lowest, loss)
        if selection.work > limit:
            return


def _move(selection: Selection, rng: np.random.Generator) -> None:
    chosen = np.array(selection.chosen)
    count = min(int(rng.choice(_REMOVED_AT_ONCE)), len(chosen))
    places = selection.positions[chosen]
    distance_m = np.hypot(*(places - rng.choice(places)).T) * rng.lognormal(0, 0.6, len(chosen))
    removed = chosen[np.argsort(distance_m, kind="stable")[:count]]
    for spot in removed.tolist():
        selection.remove(spot)
    for number in range(count):
        gains = selection.gains()
        if number == 0:
            # Without chance in the first pick, the same anchors would come straight back.
            gains *= rng.lognormal(0, rng.choice((0.01, 0.1, 0.4)) * (count > 1) + 0.01, len(gains))
            gains[removed] = -np.inf
        if gains.max() == -np.inf:
            return
        selection.add(int(gains.argmax()))
