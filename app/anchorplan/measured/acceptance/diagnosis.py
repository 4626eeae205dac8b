"""Names the causes of errors, from each link's median range.

Each cause is a correction. The one that lowers a long-tailed misfit most, after a price for its
freedom, is named and made, if the links then fit; and so on until none is left.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, stdtrit

from anchorplan.bound.unknowns import Unknowns
from anchorplan.expected.range_errors import Sigmas, sigmas_of
from anchorplan.measured.acceptance import blocked_links, frame_faults
from anchorplan.measured.acceptance.findings import Cause, Finding
from anchorplan.measured.acceptance.fixes import Epochs
from anchorplan.measured.acceptance.links import Links
from anchorplan.measured.acceptance.observations import Observations, medians, quantiles, spread
from anchorplan.plan.document import Plan
from anchorplan.plan.drawing import Axes
from anchorplan.plan.edits.reframing import system_axes
from anchorplan.plan.lengths import listed
from anchorplan.plan.settings import Site

# Misfits and prices are negative logarithms of likelihood.
_PRICES: dict[Cause, float] = {
    "swap": 4,
    "delay": 5,
    "unit": 6,
    "mirror": 8,
    "position": 8,
    "point": 9,
    "blocked": 9,
}
# A range that is too long may always be put down to an obstacle, at this misfit.
_OBSTACLE = 3.5
_RIVAL_WITHIN = 3.0
_ALARM = 0.003
_MOST_SUSPECTS, _MOST_ROUNDS = 8, 12
_LEAST_SPOTS = 3
_LEAST_OFFSET_M, _LEAST_MOVE_M = 0.15, 0.3


@dataclass(frozen=True, eq=False)
class _State:
    """The links that gave ranges, with the corrections so far. `sigmas` are the plan's."""

    links: Links
    spots: np.ndarray
    anchors: np.ndarray
    range_m: np.ndarray
    sigmas: Sigmas

    @cached_property
    def error_m(self) -> np.ndarray:
        runs = self.spots[self.links.spot] - self.anchors[self.links.anchor]
        return self.range_m - np.linalg.norm(runs, axis=1)

    @cached_property
    def planned_sigma_m(self) -> float:
        return math.hypot(self.sigmas.link_m, self.sigmas.common_m, self.sigmas.noise_m / 3)

    @cached_property
    def sigma_m(self) -> float:
        """Of a link about its anchor's median, on the better anchors. Few spots add little."""
        anchor, counts = self.links.anchor, np.bincount(self.links.anchor)
        about_m = abs(self.error_m - self.by_anchor(self.error_m)[anchor])
        spreads_m = 1.6 * self.by_anchor(about_m)[np.flatnonzero(counts > _LEAST_SPOTS)]
        own_m = np.percentile(spreads_m, 35) if len(spreads_m) else 0.0
        weight = counts[counts > _LEAST_SPOTS].sum()
        blended_m = math.sqrt((8 * self.planned_sigma_m**2 + weight * own_m**2) / (8 + weight))
        return float(np.clip(blended_m, 0.06, max(3 * self.planned_sigma_m, 0.25)))

    @cached_property
    def common_m(self) -> float:
        """The offset that most links share. A few spots cannot tell one."""
        if len(np.unique(self.links.spot)) < _LEAST_SPOTS:
            return 0.0
        usual_m, above_m = self.links.usual_m
        centred_m = self.error_m - usual_m / 2
        tried_m = np.percentile(centred_m, np.arange(5, 100, 2.5))[:, None]
        scale_m = np.hypot(self.sigma_m, np.hypot(above_m, usual_m) / 2)
        misfits = np.log1p(((centred_m - tried_m) / scale_m) ** 2 / 2).sum(axis=1)
        return float(tried_m[np.argmin(misfits + np.minimum(abs(tried_m[:, 0]) / 0.1, 3)), 0])

    def by_anchor(self, values: np.ndarray) -> np.ndarray:
        return medians(self.links.anchor, values, len(self.anchors))

    def excess_m(self, error_m: np.ndarray) -> np.ndarray:
        """Beyond the common offset, and beyond what the plan's obstacles usually add."""
        own_m = error_m - self.common_m
        return own_m - np.clip(own_m, 0, self.links.usual_m[0])

    def scores(self, error_m: np.ndarray) -> np.ndarray:
        excess_m = self.excess_m(error_m)
        return excess_m / np.hypot(self.sigma_m, self.links.usual_m[1] * (excess_m > 0))

    def misfits(self, error_m: np.ndarray) -> np.ndarray:
        scores = self.scores(error_m)
        return np.minimum(2.5 * np.log1p(scores**2 / 4), np.where(scores > 0, _OBSTACLE, 12))


class _Correction(NamedTuple):
    """`affected` is (link,)."""

    finding: Finding
    state: _State
    affected: np.ndarray
    price: float = 0.0


def diagnose(
    plan: Plan, seen: Observations, links: Links, fixes: np.ndarray
) -> tuple[Finding, ...]:
    axes, tdoa = system_axes(plan), Unknowns.of(plan).offset
    fixed = np.isfinite(fixes[:, 0])

    def middles(epochs: np.ndarray) -> np.ndarray:
        return np.column_stack(
            [medians(seen.spot[epochs], v, len(seen.points)) for v in fixes[epochs].T]
        )

    findings = [
        *frame_faults.diagnose_positions(
            axes, seen.spot_places[:, :2], middles(fixed & ~seen.ranged)
        )
    ]
    heard = links.take(np.isfinite(links.range_m))
    if not len(heard.spot):
        return tuple(findings)
    sigmas, fixed_at = sigmas_of(plan.site or Site(), tdoa), middles(fixed & seen.ranged)
    state = _State(heard, seen.spot_places, seen.anchor_places, heard.range_m, sigmas)
    # Once a link's ends have moved, the plan no longer says what it crosses.
    untouched = np.ones(len(heard.spot), bool)
    for _ in range(_MOST_ROUNDS):
        frames = () if findings else _of_the_frame(state, axes, fixed_at)
        suspects = _suspects(heard.anchor, state.misfits(state.error_m))
        own = (each for anchor in suspects for each in _of_anchor(state, seen, axes, anchor))
        best = _best(state, [*frames, *own, *_of_spots(state, seen, axes)])
        if best is None:
            break
        findings.append(best.finding)
        state, untouched = (
            best.state,
            untouched & (~best.affected | (best.finding.cause == "delay")),
        )
    if unclear := _unclear(state, seen):
        untouched &= ~np.isin([a.name for a in seen.anchors], unclear[0].anchors)[heard.anchor]
    elif not tdoa:
        findings += _common_delay(state)
    tested = untouched & heard.clear
    excess_m, count = state.error_m - state.common_m, len(state.anchors)
    # What nearly all of an anchor's links share is its own delay, as far as the plan allows one.
    shared_m = np.clip(
        quantiles(heard.anchor, excess_m, count, [0.2])[:, 0], 0, 2.5 * sigmas.link_m
    )
    shared_m[np.bincount(heard.anchor, minlength=count) <= _LEAST_SPOTS] = 0
    clear, excess_m = heard.take(tested), (excess_m - shared_m[heard.anchor])[tested]
    blocked = blocked_links.too_long(clear, excess_m, state.planned_sigma_m)
    findings += blocked_links.blocked_findings(seen, clear.take(blocked), excess_m[blocked])
    if not any(finding.cause == "unit" for finding in findings):
        clear, excess_m = clear.take(~blocked), excess_m[~blocked]
        blocked = blocked_links.long_at_times(clear, excess_m, math.hypot(*sigmas))
        longest_m = (excess_m + clear.about_m[:, -2])[blocked]
        findings += blocked_links.blocked_findings(
            seen, clear.take(blocked), longest_m, " at times"
        )
    return (
        *findings,
        *unclear,
        *(blocked_links.lost_findings(seen, links) * bool(untouched.all())),
    )


def _best(state: _State, corrections: list[_Correction]) -> _Correction | None:
    """Where another cause fits about as well, the finding says so."""
    gains = [(_gain(state, correction), correction) for correction in corrections]
    gains = sorted((pair for pair in gains if pair[0] > 0), key=lambda pair: -pair[0])
    if not gains:
        return None
    most, best = gains[0]
    for gain, rival in gains[1:]:
        other = rival.finding
        same_links = (best.affected & rival.affected).any()
        if same_links and other.cause != best.finding.cause and gain > most - _RIVAL_WITHIN:
            evidence = f"{best.finding.evidence} This fits about as well: {other.evidence}"
            return best._replace(
                finding=best.finding._replace(evidence=evidence, rival=other.cause)
            )
    return best


def _gain(state: _State, correction: _Correction) -> float:
    """Nothing, unless the links fit afterwards, or at least far better."""
    own, error_m = correction.affected, correction.state.error_m
    if correction.finding.cause in ("unit", "mirror") and abs(np.median(error_m)) < 1:
        error_m = error_m + state.common_m - np.median(state.excess_m(error_m + state.common_m))
    before_m, after_m = (
        np.percentile(abs(state.excess_m(e)[own]), 75) for e in (state.error_m, error_m)
    )
    # An anchor's own bias is no part of `sigma_m`.
    allowed = 2.2 * math.hypot(1, min(state.planned_sigma_m, 0.08) / state.sigma_m)
    fits = np.percentile(abs(state.scores(error_m)[own]), 75) < allowed
    if not (fits or after_m < min(before_m / 5, 1)):
        return 0.0
    gain = (state.misfits(state.error_m) - state.misfits(error_m))[own].sum()
    return float(gain - _PRICES[correction.finding.cause] - correction.price)


def _of_the_frame(state: _State, axes: Axes, fixed_at: np.ndarray) -> Iterator[_Correction]:
    if np.percentile(abs(state.excess_m(state.error_m + state.common_m)), 75) < 0.5:
        return
    every, (flat, heights) = np.ones(len(state.range_m), bool), np.hsplit(state.spots, [2])
    for factor, finding in frame_faults.unit_faults("ranges"):
        yield _Correction(finding, replace(state, range_m=state.range_m * factor), every)
    for key, what in (("spots", "test points' coordinates"), ("anchors", "anchors' coordinates")):
        places = getattr(state, key)
        for factor, finding in frame_faults.unit_faults(what) if len(flat) >= _LEAST_SPOTS else ():
            moved = np.c_[frame_faults.scaled(axes, places[:, :2], factor), places[:, 2]]
            yield _Correction(finding, replace(state, **{key: moved}), every, 2)
    for images, finding in frame_faults.mirror_faults(axes, flat, fixed_at):
        yield _Correction(finding, replace(state, spots=np.c_[images, heights]), every)


def _suspects(owner: np.ndarray, misfits: np.ndarray) -> np.ndarray:
    excess = np.bincount(owner, misfits - 0.3)
    return np.argsort(-excess)[: min(np.count_nonzero(excess > 2), _MOST_SUSPECTS)]


def _of_anchor(state: _State, seen: Observations, axes: Axes, anchor: int) -> Iterator[_Correction]:
    """An offset or a move that is too small to be named still rules out what fits no better."""
    links, planned = state.links, state.anchors[anchor]
    own, name = links.anchor == anchor, seen.anchors[anchor].name
    yield from _swaps(state, seen, anchor)
    if own.sum() < _LEAST_SPOTS:
        return

    def misfit(mended: _State) -> float:
        return state.misfits(mended.error_m)[own].sum()

    least_m, usual_m = _least_offset_m(state, anchor, own.sum()), links.usual_m[0] / 2
    offset_m = np.median((state.error_m - usual_m)[own]) - state.common_m
    mended, to_beat = replace(state, range_m=state.range_m - own * offset_m), math.inf
    if abs(np.median(state.excess_m(state.error_m)[own])) > least_m:
        told = f"{name} reads {_long_or_short(offset_m)} against the others, at any point."
        yield _Correction(Finding("delay", told, (name,)), mended, own, 3 * (abs(offset_m) > 3))
    else:
        to_beat = misfit(mended) - _RIVAL_WITHIN
    range_m, unnamed = (state.range_m - usual_m)[own] - state.common_m, [to_beat]
    for place in _places(state.spots[links.spot[own]], range_m, planned):
        moved = state.anchors.copy()
        moved[anchor] = place
        mended, gap_m = replace(state, anchors=moved), math.dist(place, planned)
        effect_m = np.sqrt(np.mean((mended.error_m - state.error_m)[own] ** 2))
        if misfit(mended) < to_beat and gap_m > _LEAST_MOVE_M and effect_m > least_m:
            where = (
                f"at {_coordinates(axes, place)}"
                if place[2] == planned[2]
                else f"{place[2]:.2f} m high"
            )
            told = f"The ranges put {name} {where}, {gap_m:.2f} m from where the plan has it."
            yield _Correction(Finding("position", told, (name,)), mended, own)
        else:
            unnamed.append(misfit(mended) - 1)
    yield from (each for each in _shadows(state, seen, anchor) if misfit(each.state) < min(unnamed))


def _swaps(state: _State, seen: Observations, anchor: int) -> Iterator[_Correction]:
    """With the anchors whose places fit this one's ranges best."""
    own = state.links.anchor == anchor
    runs = state.spots[state.links.spot[own]][:50, None] - state.anchors
    gaps_m = abs(state.range_m[own][:50, None] - np.linalg.norm(runs, axis=2))
    for other in np.argsort(np.median(gaps_m, axis=0))[:3]:
        both = own | (state.links.anchor == other)
        if other != anchor and both.sum() >= _LEAST_SPOTS - ((both != own).any()):
            moved = state.anchors.copy()
            moved[[anchor, other]] = moved[[other, anchor]]
            names = tuple(seen.anchors[index].name for index in sorted((anchor, other)))
            told = f"The ranges of {names[0]} and {names[1]} fit each other's place."
            price = math.log(len(moved))
            yield _Correction(
                Finding("swap", told, names), replace(state, anchors=moved), both, price
            )


def _shadows(state: _State, seen: Observations, anchor: int) -> Iterator[_Correction]:
    """Something before an anchor lengthens all its clear links in one sector alike."""
    own = np.flatnonzero((state.links.anchor == anchor) & state.links.clear)
    runs = (state.spots[state.links.spot[own]] - state.anchors[anchor])[:, :2] @ (1, 1j)
    own = own[np.argsort(np.angle(runs * runs.sum().conjugate()))]
    excess_m, misfits = state.error_m - state.common_m, state.misfits(state.error_m)
    long_m = excess_m[own][excess_m[own] > _LEAST_MOVE_M]
    for added_m in np.percentile(long_m, (25, 50, 75)) if len(long_m) >= _LEAST_SPOTS else ():
        gains = np.r_[0, np.cumsum((misfits - state.misfits(state.error_m - added_m))[own])]
        end = int(np.argmax(gains - np.minimum.accumulate(gains)))
        shaded = np.isin(np.arange(len(misfits)), own[gains[: end + 1].argmin() : end])
        if _LEAST_SPOTS <= shaded.sum() <= min(len(own) - _LEAST_SPOTS, 0.75 * len(own)):
            found = blocked_links.blocked_findings(seen, state.links.take(shaded), excess_m[shaded])
            yield _Correction(
                found[0], replace(state, range_m=state.range_m - shaded * added_m), shaded
            )


def _least_offset_m(state: _State, anchor: int, count: int) -> float:
    """What anchors do not differ by in a sound installation: by the plan, or by the others."""
    others_m = np.delete(state.by_anchor(state.excess_m(state.error_m)), anchor)
    others_m = others_m[np.isfinite(others_m)]
    level, freedom = 1 - _ALARM / (len(others_m) + 1), max(len(others_m), 1) + 1
    planned_m = ndtri(level) * math.hypot(
        1.1 * state.sigmas.link_m, state.sigma_m / math.sqrt(count)
    )
    squares_m2 = 2 * max(0.05, 0.55 * state.sigmas.link_m) ** 2 + (
        len(others_m) and others_m.var() * len(others_m)
    )
    by_others_m = stdtrit(freedom, level) * math.sqrt(squares_m2 / freedom)
    return max(min(planned_m, by_others_m), _LEAST_OFFSET_M)


def _places(ends: np.ndarray, range_m: np.ndarray, planned: np.ndarray) -> Iterator[np.ndarray]:
    """Where ranges from `ends` put a device: at its planned height, and over its planned place."""
    if len(ends) > _LEAST_SPOTS:
        problem = Epochs(ends.T[..., None], range_m[:, None], planned[2:], np.zeros((3, 1)))
        with np.errstate(all="ignore"):
            yield np.r_[problem.solve(0.1)[:, 0], planned[2]]
        heights_m = np.arange(max(np.median(ends[:, 2]), 0), max(3 * planned[2], 15), 0.05)
        flat_m = np.hypot(*(ends[:, :2] - planned[:2]).T)
        gaps_m = abs(np.hypot(flat_m, heights_m[:, None] - ends[:, 2]) - range_m).sum(axis=1)
        yield from [np.r_[planned[:2], heights_m[gaps_m.argmin()]]] if len(gaps_m) else ()


def _of_spots(state: _State, seen: Observations, axes: Axes) -> Iterator[_Correction]:
    """Only where the other spots fit, as the anchors might be at fault otherwise."""
    links, misfits = state.links, state.misfits(state.error_m)
    sound = len(seen.points) >= _LEAST_SPOTS and np.percentile(misfits, 60) < 1.5
    for spot in _suspects(links.spot, misfits) if sound else ():
        own, name, moved = links.spot == spot, seen.points[spot].name, state.spots.copy()
        range_m = state.range_m[own] - state.common_m
        moved[spot] = next(
            _places(state.anchors[links.anchor[own]], range_m, moved[spot]), moved[spot]
        )
        short = state.excess_m(state.error_m)[own].min() < -max(0.5, 4 * state.planned_sigma_m)
        if short and (gap_m := math.dist(moved[spot], state.spots[spot])) > 0.7:
            where = _coordinates(axes, moved[spot])
            told = f"The ranges of {name} agree on {where}, which is {gap_m:.2f} m away."
            yield _Correction(Finding("point", told, (), (name,)), replace(state, spots=moved), own)


def _common_delay(state: _State) -> list[Finding]:
    anchors, spots = (len(np.unique(index)) for index in (state.links.anchor, state.links.spot))
    rest_m = spread(state.error_m) / math.sqrt(len(state.range_m)) * 1.5
    sigma_m = math.hypot(state.sigmas.common_m, state.sigmas.link_m / math.sqrt(anchors), rest_m)
    usual_m, above_m = state.links.usual_m
    # What the plan's obstacles add gives the benefit of the doubt, either way.
    least_m = min(state.common_m, np.median(state.error_m - usual_m - above_m / 4))
    least_m = max(least_m, -np.median(state.error_m))
    if spots < _LEAST_SPOTS or least_m < max(3 * sigma_m, _LEAST_OFFSET_M):
        return []
    told = (
        f"All anchors read {_long_or_short(state.common_m)}, so the tag's delay may be the cause."
    )
    return [Finding("delay", told)]


def _unclear(state: _State, seen: Observations) -> list[Finding]:
    """Anchors with gross errors that no obstacle explains: nothing makes a range much too short."""
    limit_m, excess_m = max(1, 5 * state.planned_sigma_m), state.excess_m(state.error_m)
    short, long = excess_m < -limit_m, state.scores(state.error_m) * (excess_m > limit_m) > 5
    anchor, counts = state.links.anchor, np.bincount(state.links.anchor)
    mostly_long = np.bincount(anchor, long) > np.maximum(0.6 * counts, len(seen.points) > 1)
    odd = np.flatnonzero((np.bincount(anchor, short) > 0.1 * counts) | mostly_long)
    names = tuple(seen.anchors[index].name for index in odd)
    told = (
        f"Ranges of {listed(names)} are over {limit_m:.2g} m off, and no one cause explains that."
    )
    return [Finding("unclear", told, names)] if names else []


def _long_or_short(offset_m: float) -> str:
    return f"{abs(offset_m):.2f} m {'long' if offset_m > 0 else 'short'}"


def _coordinates(axes: Axes, place: np.ndarray) -> str:
    return "({:.2f}, {:.2f})".format(*axes.from_plan(place[:2]))
