"""The inner loops of the search: what a layout loses at each sample, and what each spot gains.

Cases to be judged are written side by side into (plane, case): the lower triangle of the
information over x, y and up to two more unknowns, then the number of anchors in sight. The kernels
share one file because numba's cache watches only a kernel's own.
"""

from typing import NamedTuple

import numpy as np

from anchorplan.compiled import inlined, kernel
from anchorplan.solver.kernels.curves import Lanes
from anchorplan.solver.kernels.lanes import (
    WIDTH,
    larger,
    load,
    magnitude,
    root,
    smaller,
    store,
    where,
)

_TINY = 1e-30
# Single precision leaves this much of an unknown that nothing determines.
_ROUNDING = 3e-7
# A row that loses less than this has nothing to gain from another anchor.
_NEGLIGIBLE_LOSS = 0.02
# The part of a row's loss that is taken with its most needed anchor gone.
_FRAGILE_SHARE = 0.5


class Table(NamedTuple):
    """A sparse matrix of rows by spots. Entries lie row by row; `spot_*` lists them by spot.

    `given` is what each row knows without anchors; a row uses its `most_used` strongest.
    """

    row_starts: np.ndarray
    spots: np.ndarray
    information: np.ndarray
    strength: np.ndarray
    in_sight: np.ndarray
    spot_starts: np.ndarray
    spot_rows: np.ndarray
    spot_entries: np.ndarray
    given: np.ndarray
    most_used: int


class Demand(NamedTuple):
    """By row: its goal and weight. By goal: the PEB to get under, squared, and the conditions.

    A row's loss is a soft step from 0 to 1 at that PEB, `sharpness` doublings steep, blended by
    `guidance` with a count of the directions still unknown, which falls even without a fix.
    """

    goal: np.ndarray
    weight: np.ndarray
    level_m2: np.ndarray
    in_sight: np.ndarray
    survives: np.ndarray
    sharpness: int
    guidance: float


class State(NamedTuple):
    """`members` (row, rank) holds each row's `counts` chosen entries, strongest first.

    `row_losses` (row, variant) is the loss with all of them and then, if the goal must survive a
    loss, without each. `loss` is by goal; `harm` (goal, spot) is what losing a chosen spot adds.
    `gain` by spot is the sum of its `entry_gain`, which is out of date in `stale` rows. The last
    three are scratch space.
    """

    members: np.ndarray
    counts: np.ndarray
    row_losses: np.ndarray
    loss: np.ndarray
    harm: np.ndarray
    gain: np.ndarray
    entry_gain: np.ndarray
    stale: np.ndarray
    variants: np.ndarray
    trials: np.ndarray
    results: np.ndarray


@kernel
def toggle(table: Table, demand: Demand, state: State, spot: int, adding: bool) -> None:
    for place in range(table.spot_starts[spot], table.spot_starts[spot + 1]):
        row, entry = np.int64(table.spot_rows[place]), table.spot_entries[place]
        _book(table, demand, state, row, -1.0)
        members, count = state.members, state.counts[row]
        if adding:
            while count and table.strength[members[row, count - 1]] < table.strength[entry]:
                members[row, count] = members[row, count - 1]
                count -= 1
            members[row, count] = entry
        else:
            found = 0
            for rank in range(count - 1):
                found |= members[row, rank] == entry
                members[row, rank] = members[row, rank + found]
        state.counts[row] += 1 if adding else -1
        _judge_row(table, demand, state, row)


@kernel
def book_all(table: Table, demand: Demand, state: State) -> None:
    for row in range(len(state.counts)):
        _judge_row(table, demand, state, row)


@kernel
def refresh_gains(table: Table, demand: Demand, state: State) -> int:
    """Bring `gain` up to date. Returns the number of entries that were worked out."""
    work = 0
    for row in range(len(state.counts)):
        if not state.stale[row]:
            continue
        state.stale[row] = False
        first, count = table.row_starts[row], table.row_starts[row + 1] - table.row_starts[row]
        work += count * (1 + _row_gains(table, demand, state, row))
        gains, spots, before = state.results[0], table.spots[first:], state.entry_gain[first:]
        for number in range(count):
            gain = np.float32(gains[number])
            state.gain[np.uint32(spots[number])] += np.float64(gain) - np.float64(before[number])
            before[number] = gain
    return work


@kernel
def errors(table: Table, demand: Demand, state: State, peb_m: np.ndarray) -> None:
    """Fills (row, variant) with the PEB, which is inf with too few anchors in sight."""
    size, cases = len(table.information), state.variants
    for row in range(len(state.counts)):
        count, needed = (
            _write_variants(table, demand, state, row),
            demand.in_sight[demand.goal[row]],
        )
        for at in range(0, count, WIDTH):
            trace, determinant, _ = _on_position(cases, at, size)
            too_few = _plane(cases, size, at) < needed
            store(state.results, at, where(too_few, np.inf, root(trace / determinant)))
        for variant in range(count):
            peb_m[row, variant] = state.results[0, variant]


@inlined
def _judge_row(table: Table, demand: Demand, state: State, row: int) -> None:
    count = _write_variants(table, demand, state, row)
    _losses(demand, demand.goal[row], state.variants, count, state.results[0])
    for variant in range(count):
        state.row_losses[row, variant] = state.results[0, variant]
    state.stale[row] = True
    _book(table, demand, state, row, 1.0)


@inlined
def _book(table: Table, demand: Demand, state: State, row: int, sign: float) -> None:
    goal, weight, loss = demand.goal[row], sign * demand.weight[row], state.row_losses[row, 0]
    state.loss[goal] += weight * loss
    for rank in range(state.counts[row] * demand.survives[goal]):
        harm = state.row_losses[row, 1 + rank] - loss
        state.harm[goal, table.spots[state.members[row, rank]]] += weight * harm


@inlined
def _write_variants(table: Table, demand: Demand, state: State, row: int) -> int:
    """The row's cases as in `State.row_losses`. Returns their number."""
    size, count, members = len(table.information), state.counts[row], state.members[row]
    used, lost = min(count, table.most_used), count * demand.survives[demand.goal[row]]
    for plane in range(size):
        values, cases, total = (
            table.information[plane],
            state.variants[plane],
            table.given[plane, row],
        )
        for rank in range(used):
            total += values[np.uint32(members[rank])]
        cases[0] = total
        stand_in = total + (values[members[used]] if used < lost else 0.0)
        for rank in range(lost):
            cases[1 + rank] = stand_in - values[np.uint32(members[rank])] if rank < used else total
    seen = 0.0
    for rank in range(count):
        seen += table.in_sight[np.uint32(members[rank])]
    state.variants[size, 0] = seen
    for rank in range(lost):
        state.variants[size, 1 + rank] = seen - table.in_sight[np.uint32(members[rank])]
    return 1 + lost


@inlined
def _row_gains(table: Table, demand: Demand, state: State, row: int) -> int:
    """Writes the gain of each entry to `results[0]`. Returns the number of passes it took."""
    goal, count = demand.goal[row], table.row_starts[row + 1] - table.row_starts[row]
    losses, worst, second = state.row_losses[row], 0, 0
    for variant in range(1, 1 + state.counts[row] * demand.survives[goal]):
        if losses[variant] > losses[worst]:
            worst, second = variant, worst
        elif losses[variant] > losses[second]:
            second = variant
    passes = 0 if losses[worst] < _NEGLIGIBLE_LOSS else 3 if demand.survives[goal] else 1
    if passes:
        _write_variants(table, demand, state, row)
    for number in range(passes):
        _write_trials(table, state, row, worst if number == 1 else second if number else 0)
        _losses(demand, goal, state.trials, count, state.results[number])
    for at in range(0, count, WIDTH):
        gain = losses[0] - _plane(state.results, 0, at)
        if passes > 1:
            # Losing the new anchor itself leads back to the present loss.
            left = larger(_plane(state.results, 1, at), _plane(state.results, 2, at))
            gain += _FRAGILE_SHARE * (losses[worst] - larger(left, losses[0]) - gain)
        store(state.results, at, gain * (demand.weight[row] if passes else 0.0))
    return passes


@inlined
def _write_trials(table: Table, state: State, row: int, variant: int) -> None:
    """One of the row's variants with each of its entries added."""
    size, first = len(table.information), table.row_starts[row]
    count, strength = table.row_starts[row + 1] - first, table.strength[first:]
    # A receiver that is full takes a stronger anchor in place of its weakest.
    weakest = table.most_used - 1 + (0 < variant <= table.most_used)
    full = weakest < state.counts[row]
    replaced = state.members[row, weakest] if full else 0
    least = table.strength[replaced] if full else np.float32(-1)
    for plane in range(size):
        now, cases, values = (
            state.variants[plane, variant],
            state.trials[plane],
            table.information[plane],
        )
        opened, added = now - (values[replaced] if full else 0.0), values[first:]
        for number in range(count):
            with_it = opened + added[number]
            cases[number] = with_it if strength[number] > least else now
    seen, cases, in_sight = (
        state.variants[size, variant],
        state.trials[size],
        table.in_sight[first:],
    )
    for number in range(count):
        cases[number] = seen + in_sight[number]


@inlined
def _losses(demand: Demand, goal: int, cases: np.ndarray, count: int, losses: np.ndarray) -> None:
    size, level_m2 = len(cases) - 1, demand.level_m2[goal]
    for at in range(0, count, WIDTH):
        trace, determinant, last = _on_position(cases, at, size)
        trace, determinant = trace * level_m2, determinant * level_m2 * level_m2
        lacking = larger(demand.in_sight[goal] - _plane(cases, size, at), 0.0)
        unknown = (2.0 + trace) / (1.0 + trace + determinant) + lacking
        if size > 3:
            unknown += 1.0 / (1.0 + last * level_m2)
        margin = larger(where(lacking > 0.0, 0.0, smaller(determinant / trace, 1e3)), 1e-3)
        for _ in range(demand.sharpness):
            margin *= margin
        store(losses, at, (1.0 - demand.guidance) / (1.0 + margin) + demand.guidance / 2 * unknown)


@inlined
def _on_position(cases: np.ndarray, at: int, size: int) -> tuple[Lanes, Lanes, Lanes]:
    """Trace and determinant of what is left on x and y, and the last unknown's own entry."""
    xx, xy, yy = _plane(cases, 0, at), _plane(cases, 1, at), _plane(cases, 2, at)
    noise, last = _ROUNDING * (xx + yy) + _TINY, _plane(cases, size - 1, at)
    if size > 3:
        xz, yz, zz = _plane(cases, 3, at), _plane(cases, 4, at), _plane(cases, 5, at)
        if size > 6:
            xw, yw, zw = _plane(cases, 6, at), _plane(cases, 7, at), _plane(cases, 8, at)
            by = 1.0 / (magnitude(last) + noise)
            xx, xy, yy = xx - xw * xw * by, xy - xw * yw * by, yy - yw * yw * by
            xz, yz, zz = xz - xw * zw * by, yz - yw * zw * by, zz - zw * zw * by
        by = 1.0 / (magnitude(zz) + noise)
        xx, xy, yy = xx - xz * xz * by, xy - xz * yz * by, yy - yz * yz * by
    trace = larger(xx + yy, _TINY)
    return trace, larger(xx * yy - xy * xy - 4.0 * noise * trace, 0.0), last


@inlined
def _plane(planes: np.ndarray, plane: int, at: int) -> Lanes:
    return load(planes, plane * planes.shape[1] + at)
