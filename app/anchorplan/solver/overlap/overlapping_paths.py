"""The information of a row's paths with overlap, eight cells at a time.

Each cell's paths are sorted by delay into slots. The Gram matrix of their pulses and derivatives
is looked up, and eliminating the pulses leaves M.
"""

from typing import NamedTuple

import numpy as np

from anchorplan.compiled import inlined, step
from anchorplan.radio.pulse import LIGHT_M_PER_NS
from anchorplan.solver.kernels.arrays import (
    BUNDLE,
    DIFFUSE_SCALE,
    EXCESS_NS,
    GRADIENT,
    INFORMATION,
    MOST_UNKNOWNS,
    ROW_GROUPS,
    SNR,
    VARIANCE,
    Row,
    Terms,
    aligned,
)
from anchorplan.solver.kernels.curves import Lanes, cosine_of_turns
from anchorplan.solver.kernels.lanes import (
    WIDTH,
    any_lane,
    gather,
    gather_four,
    larger,
    load,
    root,
    smaller,
    spread,
    store,
    where,
    whole,
)
from anchorplan.solver.kernels.scan_lines import TILE_COLUMNS
from anchorplan.solver.overlap.close_delays import ClusterBuffers, solve_close_delays
from anchorplan.solver.overlap.gram_tables import Gram, Pulses

# A slot starts like a bundle. Then come its knot, the spline's weights and slopes, and its gain.
_KNOT, _VALUES, _SLOPES, _REAL, _IMAGINARY = (BUNDLE + field * WIDTH for field in (0, 1, 5, 9, 10))
_SLOT = _IMAGINARY + WIDTH
# Where less of a pulse than this stands out from the earlier ones, the table is too coarse.
_LEAST_PIVOT = 1e-6


class OverlapBuffers(NamedTuple):
    slots: np.ndarray
    matrix: np.ndarray
    order: np.ndarray
    counts: np.ndarray
    following: np.ndarray
    heads: np.ndarray
    pivots: np.ndarray


def overlap_buffers(most_paths: int, most_bundles: int) -> OverlapBuffers:
    return OverlapBuffers(
        aligned(most_paths * _SLOT),
        aligned((2 * most_paths + MOST_UNKNOWNS) ** 2 * WIDTH),
        np.empty((WIDTH, most_paths), np.int64),
        np.empty(WIDTH, np.int64),
        np.empty(most_bundles, np.int64),
        np.empty(ROW_GROUPS, np.int64),
        aligned(WIDTH),
    )


class Overlap(NamedTuple):
    gram: Gram
    pulses: Pulses
    buffers: OverlapBuffers
    cluster: ClusterBuffers


@step
def add_overlapping(
    terms: Terms,
    inr: np.ndarray,
    overlap: Overlap,
    row: Row,
    count: int,
    stop_flag: np.ndarray,
) -> bool:
    """False if a cell has more paths than there are slots."""
    buffers = overlap.buffers
    _list_by_group(row, count, buffers)
    for group in range(len(buffers.heads)):
        paths = _sort_into_slots(row.bundles, buffers.heads[group], terms.unknown_count, buffers)
        if paths < 0:
            return False
        if paths == 0 or stop_flag[0]:
            continue
        stride = (2 * paths + MOST_UNKNOWNS) * WIDTH
        corner = paths * (stride + WIDTH)
        store(buffers.pivots, 0, 0.0)
        if overlap.gram.last_ns >= 0:
            _look_up(overlap.gram, buffers.slots, paths, buffers.matrix, stride)
            store(buffers.pivots, 0, _eliminate(buffers.matrix, 0, stride, paths, 2 * paths))
        for lane in range(WIDTH):
            own, scale = buffers.counts[lane], row.cells[DIFFUSE_SCALE + group * WIDTH + lane]
            last_ns = buffers.slots[max(own - 1, 0) * _SLOT + EXCESS_NS + lane]
            if own and not (
                buffers.pivots[lane] > _LEAST_PIVOT
                and scale == 1
                and last_ns <= overlap.gram.last_ns
            ):
                _solve_lane(overlap, inr, lane, paths, scale, (corner + lane, stride))
        _apply_gains(terms, buffers.slots, paths, buffers.matrix, (corner, stride))
        planes = INFORMATION * TILE_COLUMNS + group * WIDTH
        _contract(terms, buffers.slots, paths, buffers.matrix, (corner, stride), row.sums, planes)
    return True


@inlined
def _list_by_group(row: Row, count: int, buffers: OverlapBuffers) -> None:
    """Chain each group's bundles by their delay at one lane, which nearly sorts the other lanes."""
    for group in range(len(buffers.heads)):
        buffers.heads[group] = -1
    delay = EXCESS_NS + WIDTH // 2
    for bundle in range(count):
        group = row.columns[bundle] // WIDTH
        before, after = -1, buffers.heads[group]
        while (
            after >= 0
            and row.bundles[after * BUNDLE + delay] < row.bundles[bundle * BUNDLE + delay]
        ):
            before, after = after, buffers.following[after]
        buffers.following[bundle] = after
        if before < 0:
            buffers.heads[group] = bundle
        else:
            buffers.following[before] = bundle


@inlined
def _sort_into_slots(bundles: np.ndarray, head: int, unknowns: int, buffers: OverlapBuffers) -> int:
    """The most paths of any of the eight cells, or -1. Spare slots get an SNR of 0."""
    order, paths = buffers.order, 0
    for lane in range(WIDTH):
        count, bundle = 0, head
        while bundle >= 0:
            at = bundle * BUNDLE + lane
            if bundles[at + SNR] > 0:
                if count == order.shape[1]:
                    return -1
                place = count
                while (
                    place and bundles[order[lane, place - 1] + EXCESS_NS] > bundles[at + EXCESS_NS]
                ):
                    order[lane, place] = order[lane, place - 1]
                    place -= 1
                order[lane, place] = at
                count += 1
            bundle = buffers.following[bundle]
        buffers.counts[lane], paths = count, max(paths, count)
    for slot in range(paths):
        for lane in range(WIDTH):
            buffers.pivots[lane] = order[lane, slot] if slot < buffers.counts[lane] else -1
        sources = load(buffers.pivots, 0)
        for field in range(0, GRADIENT + unknowns * WIDTH, WIDTH):
            value = gather(bundles, larger(sources, 0.0), field)
            store(buffers.slots, slot * _SLOT + field, where(sources < 0, 0.0, value))
    return paths


@inlined
def _look_up(gram: Gram, slots: np.ndarray, paths: int, matrix: np.ndarray, stride: int) -> None:
    """The lower triangle of the Gram matrix: pulses first, then derivatives."""
    width = gram.table.shape[1]
    for late in range(paths):
        _prepare_spline(gram, slots, late * _SLOT)
    for late in range(paths):
        at = late * _SLOT
        used, late_knot = load(slots, at + SNR) > 0, load(slots, at + _KNOT)
        for early in range(late + 1):
            knot = load(slots, early * _SLOT + _KNOT)
            near = used & (late_knot - knot < gram.reach)
            both = late_slope = early_slope = slopes = spread(0.0)
            if any_lane(near):
                index = where(near, smaller(knot, gram.last_knot) * width + (late_knot - knot), 0.0)
                for down in range(4):
                    value = slope = spread(0.0)
                    entries = gather_four(gram.table, index, down * (width - 1) + 3)
                    for right, entry in enumerate(entries):
                        value += entry * load(slots, at + _VALUES + right * WIDTH)
                        slope += entry * load(slots, at + _SLOPES + right * WIDTH)
                    weight = where(near, load(slots, early * _SLOT + _VALUES + down * WIDTH), 0.0)
                    change = where(near, load(slots, early * _SLOT + _SLOPES + down * WIDTH), 0.0)
                    both, late_slope = both + weight * value, late_slope + weight * slope
                    early_slope, slopes = early_slope + change * value, slopes + change * slope
            store(
                matrix,
                late * stride + early * WIDTH,
                where(used, both, 1.0 if early == late else 0.0),
            )
            store(matrix, (paths + late) * stride + early * WIDTH, late_slope)
            store(matrix, (paths + early) * stride + late * WIDTH, early_slope)
            store(matrix, (paths + late) * stride + (paths + early) * WIDTH, slopes)


@inlined
def _prepare_spline(gram: Gram, slots: np.ndarray, at: int) -> None:
    place = load(slots, at + EXCESS_NS) * gram.knots_per_ns
    store(slots, at + _KNOT, whole(place))
    past = place - whole(place)
    short = 1.0 - past
    for weight, t, sign in ((0, short, -1.0), (3, past, 1.0)):
        store(slots, at + _VALUES + weight * WIDTH, t * t * t * (1 / 6))
        store(slots, at + _SLOPES + weight * WIDTH, t * t * (sign * gram.knots_per_ns / 2))
    for weight, t, sign in ((1, past, 1.0), (2, short, -1.0)):
        store(slots, at + _VALUES + weight * WIDTH, 2 / 3 + t * t * (0.5 * t - 1.0))
        store(
            slots, at + _SLOPES + weight * WIDTH, t * (1.5 * t - 2.0) * (sign * gram.knots_per_ns)
        )


@step
def _eliminate(matrix: np.ndarray, corner: int, stride: int, pivots: int, size: int) -> Lanes:
    """Leave the Schur complement after the first `pivots`; gives the least pivot over its start."""
    least = spread(1.0)
    for column in range(size):
        own, known = corner + column * stride, min(column, pivots) * WIDTH
        start, factor = load(matrix, own + column * WIDTH), spread(1.0)
        # Four lines at once hide the latency of the sums. The last may be repeats.
        for line in range(column, size, 4):
            last = corner + (size - 1) * stride
            at0 = corner + line * stride
            at1, at2, at3 = (
                min(at0 + stride, last),
                min(at0 + 2 * stride, last),
                min(at0 + 3 * stride, last),
            )
            entry0, entry1 = load(matrix, at0 + column * WIDTH), load(matrix, at1 + column * WIDTH)
            entry2, entry3 = load(matrix, at2 + column * WIDTH), load(matrix, at3 + column * WIDTH)
            for earlier in range(0, known, WIDTH):
                shared = load(matrix, own + earlier)
                entry0 -= load(matrix, at0 + earlier) * shared
                entry1 -= load(matrix, at1 + earlier) * shared
                entry2 -= load(matrix, at2 + earlier) * shared
                entry3 -= load(matrix, at3 + earlier) * shared
            if line == column and column < pivots:
                least = smaller(entry0 / start, least)
                factor = 1.0 / root(larger(entry0, 1e-30))
            store(matrix, at0 + column * WIDTH, entry0 * factor)
            store(matrix, at1 + column * WIDTH, entry1 * factor)
            store(matrix, at2 + column * WIDTH, entry2 * factor)
            store(matrix, at3 + column * WIDTH, entry3 * factor)
    return least


@inlined
def _solve_lane(
    overlap: Overlap, inr: np.ndarray, lane: int, paths: int, scale: float, at: tuple[int, int]
) -> None:
    buffers, own = overlap.buffers, overlap.buffers.counts[lane]
    for slot in range(paths):
        overlap.cluster.delays[slot] = buffers.slots[slot * _SLOT + EXCESS_NS + lane]
        for other in range(slot + 1):
            buffers.matrix[at[0] + slot * at[1] + other * WIDTH] = 0.0
    solve_close_delays(overlap.pulses, inr, own, scale, overlap.cluster, buffers.matrix, at)


@inlined
def _apply_gains(
    terms: Terms, slots: np.ndarray, paths: int, matrix: np.ndarray, at: tuple[int, int]
) -> None:
    """Turn M into Λ / c² = 2 Re(αk αl*) Mkl / c²."""
    for one in range(paths):
        slot, line = one * _SLOT, at[0] + one * at[1]
        gain = root(load(slots, slot + SNR) * (2 / LIGHT_M_PER_NS**2))
        turns = load(slots, slot + EXCESS_NS) * terms.turns_per_ns
        real, imaginary = gain * cosine_of_turns(turns), gain * cosine_of_turns(turns + 0.25)
        store(slots, slot + _REAL, real)
        store(slots, slot + _IMAGINARY, imaginary)
        for other in range(one + 1):
            product = real * load(slots, other * _SLOT + _REAL)
            product += imaginary * load(slots, other * _SLOT + _IMAGINARY)
            entry = product * load(matrix, line + other * WIDTH)
            kept = 0.0 if terms.averaged_phase and other < one else 1.0
            store(matrix, line + other * WIDTH, where(gain * kept > 0, entry, 0.0))


@inlined
def _contract(
    terms: Terms,
    slots: np.ndarray,
    paths: int,
    matrix: np.ndarray,
    at: tuple[int, int],
    sums: np.ndarray,
    planes: int,
) -> None:
    """Write Gᵀ(Λ⁻¹ + V)⁻¹G: what is left of [[I + V½ΛV½, V½ΛG], [GᵀΛV½, GᵀΛG]]."""
    corner, stride = at
    unknowns = terms.unknown_count
    for one in range(unknowns):
        line = corner + (paths + one) * stride
        for path in range(paths):
            total = spread(0.0)
            for other in range(paths):
                entry = load(matrix, corner + max(path, other) * stride + min(path, other) * WIDTH)
                total += entry * load(slots, other * _SLOT + GRADIENT + one * WIDTH)
            store(matrix, line + path * WIDTH, total)
        for other in range(one + 1):
            total = spread(0.0)
            for path in range(paths):
                total += load(matrix, line + path * WIDTH) * load(
                    slots, path * _SLOT + GRADIENT + other * WIDTH
                )
            store(matrix, line + (paths + other) * WIDTH, total)
    if terms.floor_variance > 0 or terms.through_walls:
        _scale_by_deviations(slots, paths, unknowns, matrix, at)
        _eliminate(matrix, corner, stride, paths, paths + unknowns)
    for one in range(unknowns):
        for other in range(one + 1):
            store(
                sums,
                planes,
                load(matrix, corner + (paths + one) * stride + (paths + other) * WIDTH),
            )
            planes += TILE_COLUMNS


@inlined
def _scale_by_deviations(
    slots: np.ndarray, paths: int, unknowns: int, matrix: np.ndarray, at: tuple[int, int]
) -> None:
    for path in range(paths):
        deviation = root(load(slots, path * _SLOT + VARIANCE))
        for earlier in range(path + 1):
            entry = at[0] + path * at[1] + earlier * WIDTH
            store(matrix, entry, load(matrix, entry) * deviation)
        for later in range(path, paths + unknowns):
            entry = at[0] + later * at[1] + path * WIDTH
            store(matrix, entry, load(matrix, entry) * deviation + (1.0 if later == path else 0.0))
