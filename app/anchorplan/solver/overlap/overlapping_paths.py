"""The information of a row's paths with overlap, eight cells at a time.

Each cell's paths are sorted by delay into slots. The Gram matrix of their pulses and derivatives
is looked up, and eliminating the pulses leaves M. Other cells are orthogonalised one by one.
"""

from typing import NamedTuple

import numpy as np

from anchorplan.compiled import inlined, step
from anchorplan.solver.kernels.arrays import (
    DIFFUSE_SCALE,
    EXCESS_NS,
    MORE_MATRIX,
    MORE_SLOTS,
    SNR,
    Row,
    Terms,
)
from anchorplan.solver.kernels.bundles import chain_by_group
from anchorplan.solver.kernels.curves import on_curve, one_where
from anchorplan.solver.kernels.elimination import eliminate
from anchorplan.solver.kernels.lanes import (
    WIDTH,
    any_lane,
    gather_four,
    load,
    smaller,
    spread,
    store,
    where,
    whole,
)
from anchorplan.solver.kernels.shifts import number_shifts
from anchorplan.solver.overlap.contraction import contract
from anchorplan.solver.overlap.gram_tables import Gram
from anchorplan.solver.overlap.orthogonalisation import Cell, Vectors, orthogonalise
from anchorplan.solver.overlap.pulse_tables import Pulses
from anchorplan.solver.overlap.slots import KNOT, SLOPES, SLOT, VALUES, Slots, sort_into_slots

# A pivot is the share of a pulse that stands out from the earlier ones. The table bears one close
# pair, but a crowd magnifies its errors, and shows only in the product of the other pivots.
_LEAST_PIVOT, _LEAST_PRODUCT = 1e-6, 1e-4
# Under this pivot, single precision is too coarse.
_LEAST_SINGLE_PIVOT = 1e-4


class Overlap(NamedTuple):
    gram: Gram
    pulses: Pulses
    slots: Slots
    singles: Vectors
    doubles: Vectors


@step
def add_overlapping(
    terms: Terms, inr: np.ndarray, overlap: Overlap, row: Row, count: int, stop_flag: np.ndarray
) -> int:
    """Gives 0, or what ran out."""
    chain_by_group(row, count)
    for group in range(len(row.heads)):
        paths = sort_into_slots(row, group, terms.unknown_count, overlap.slots)
        if paths < 0:
            return MORE_SLOTS
        if paths == 0 or stop_flag[0]:
            continue
        shifts = number_shifts(row, group) if terms.shifted else 0
        size = 2 * paths + shifts + terms.unknown_count
        # An odd count of cache lines keeps a column from crowding into few sets of the cache.
        stride = (size | 1) * WIDTH
        if size * stride > len(row.matrix):
            return MORE_MATRIX
        _find_overlap(terms, inr, overlap, row, group, paths, stride)
        contract(terms, overlap.slots.values, paths, shifts, row, group, stride)
    return 0


@inlined
def _find_overlap(
    terms: Terms, inr: np.ndarray, overlap: Overlap, row: Row, group: int, paths: int, stride: int
) -> None:
    """Write N0 · M to the row's matrix, from line and column `paths` on."""
    gram, pulses, slots = overlap.gram, overlap.pulses, overlap.slots
    corner, scales = paths * (stride + WIDTH), DIFFUSE_SCALE + group * WIDTH
    if paths == 1 and not any_lane(load(slots.values, EXCESS_NS) > 0):
        alone = on_curve(pulses.alone, load(row.cells, scales) * pulses.strongest)
        store(row.matrix, corner, alone)
        return
    store(slots.served, 0, 0.0)
    if gram.last_ns >= 0 and any_lane(load(row.cells, scales) >= 1):
        _look_up(gram, slots.values, paths, row.matrix, stride)
        pivot, product = eliminate(row.matrix, 0, stride, paths, 2 * paths)
        served = (pivot > _LEAST_PIVOT) & (product > pivot * _LEAST_PRODUCT)
        store(slots.served, 0, one_where(served))
    least = 1.0
    for lane in range(WIDTH):
        own, scale = int(slots.counts[lane]), row.cells[scales + lane]
        last_ns = slots.values[max(own - 1, 0) * SLOT + EXCESS_NS + lane]
        if own and not (slots.served[lane] and scale == 1 and last_ns <= gram.last_ns):
            for slot in range(own):
                slots.delays_ns[slot] = slots.values[slot * SLOT + EXCESS_NS + lane]
            cell = Cell(slots.delays_ns[:own], scale, terms.averaged_phase, corner + lane, stride)
            # A crowded cell's neighbour is crowded too, and goes straight to double precision.
            if least > _LEAST_SINGLE_PIVOT:
                least = orthogonalise(
                    pulses, pulses.singles, inr, cell, overlap.singles, row.matrix
                )
            if not least > _LEAST_SINGLE_PIVOT:
                least = orthogonalise(
                    pulses, pulses.doubles, inr, cell, overlap.doubles, row.matrix
                )


@step
def _look_up(gram: Gram, slots: np.ndarray, paths: int, matrix: np.ndarray, stride: int) -> None:
    """The lower triangle of the Gram matrix: pulses first, then derivatives."""
    width = gram.table.shape[1]
    for late in range(paths):
        _prepare_spline(gram, slots, late * SLOT)
    for late in range(paths):
        at = late * SLOT
        used, late_knot = load(slots, at + SNR) > 0, load(slots, at + KNOT)
        for early in range(late + 1):
            knot = load(slots, early * SLOT + KNOT)
            near = used & (late_knot - knot < gram.reach)
            both = late_slope = early_slope = slopes = spread(0.0)
            if any_lane(near):
                index = where(near, smaller(knot, gram.last_knot) * width + (late_knot - knot), 0.0)
                for down in range(4):
                    value = slope = spread(0.0)
                    entries = gather_four(gram.table, index, down * (width - 1) + 3)
                    for right, entry in enumerate(entries):
                        value += entry * load(slots, at + VALUES + right * WIDTH)
                        slope += entry * load(slots, at + SLOPES + right * WIDTH)
                    weight = where(near, load(slots, early * SLOT + VALUES + down * WIDTH), 0.0)
                    change = where(near, load(slots, early * SLOT + SLOPES + down * WIDTH), 0.0)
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
    store(slots, at + KNOT, whole(place))
    past = place - whole(place)
    short = 1.0 - past
    for weight, t, sign in ((0, short, -1.0), (3, past, 1.0)):
        store(slots, at + VALUES + weight * WIDTH, t * t * t * (1 / 6))
        store(slots, at + SLOPES + weight * WIDTH, t * t * (sign * gram.knots_per_ns / 2))
    for weight, t, sign in ((1, past, 1.0), (2, short, -1.0)):
        store(slots, at + VALUES + weight * WIDTH, 2 / 3 + t * t * (0.5 * t - 1.0))
        store(slots, at + SLOPES + weight * WIDTH, t * (1.5 * t - 2.0) * (sign * gram.knots_per_ns))
