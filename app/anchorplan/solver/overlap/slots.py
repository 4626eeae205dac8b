"""The paths of eight cells, each cell's in the order of their delays."""

from typing import NamedTuple

import numpy as np

from anchorplan.compiled import inlined, step
from anchorplan.solver.kernels.arrays import (
    BUNDLE,
    EXCESS_NS,
    GIVEN,
    GRADIENT,
    SNR,
    VARIANCE,
    Row,
    aligned,
)
from anchorplan.solver.kernels.lanes import (
    WIDTH,
    any_lane,
    counted_from,
    gather,
    larger,
    load,
    magnitude,
    spread,
    store,
    where,
)

# A slot starts like a bundle, but says in place of GIVEN where each lane's bundle starts, or -1.
# Then come its knot, the spline's weights and slopes, and its gain.
ORIGIN = GIVEN
KNOT, VALUES, SLOPES, REAL, IMAGINARY = (BUNDLE + field * WIDTH for field in (0, 1, 5, 9, 10))
SLOT = IMAGINARY + WIDTH


class Slots(NamedTuple):
    """`counts` are each cell's paths, and `served` is 1 where the Gram table serves it."""

    values: np.ndarray
    counts: np.ndarray
    served: np.ndarray
    delays_ns: np.ndarray


def empty_slots(most_paths: int) -> Slots:
    return Slots(*map(aligned, ((most_paths + 1) * SLOT, WIDTH, WIDTH, most_paths)))


@step
def sort_into_slots(row: Row, group: int, unknowns: int, slots: Slots) -> int:
    """The most paths of any of the eight cells, or -1 if they do not fit. Spare lanes are 0."""
    values, paths, counts, bundle = slots.values, 0, spread(0.0), row.heads[group]
    while bundle >= 0:
        exists = load(row.bundles, bundle * BUNDLE + SNR) > 0
        delay = where(exists, load(row.bundles, bundle * BUNDLE + EXCESS_NS), np.inf)
        origin, at = where(exists, bundle * BUNDLE, -1.0), paths * SLOT
        while at and any_lane(load(values, at - SLOT + EXCESS_NS) > delay):
            before = load(values, at - SLOT + EXCESS_NS), load(values, at - SLOT + ORIGIN)
            swap = before[0] > delay
            store(values, at + EXCESS_NS, where(swap, before[0], delay))
            store(values, at + ORIGIN, where(swap, before[1], origin))
            delay, origin = where(swap, delay, before[0]), where(swap, origin, before[1])
            at -= SLOT
        store(values, at + EXCESS_NS, delay)
        store(values, at + ORIGIN, origin)
        counts += where(exists, 1.0, 0.0)
        paths += any_lane(counts > paths)
        if (paths + 1) * SLOT > len(values):
            return -1
        bundle = row.following[bundle]
    store(slots.counts, 0, counts)
    for at in range(0, paths * SLOT, SLOT):
        _fill(row.bundles, unknowns, values, at)
    return paths


@inlined
def _fill(bundles: np.ndarray, unknowns: int, values: np.ndarray, at: int) -> None:
    origin, first = load(values, at + ORIGIN), values[at + ORIGIN]
    mixed = any_lane(magnitude(origin - first) > 0)
    store(values, at + EXCESS_NS, where(origin < 0, 0.0, load(values, at + EXCESS_NS)))
    for number in range(-2, unknowns):
        field = GRADIENT + number * WIDTH if number >= 0 else (SNR, VARIANCE)[number]
        if mixed:
            value = gather(bundles, larger(origin, 0.0) + counted_from(0), field)
            store(values, at + field, where(origin < 0, 0.0, value))
        else:
            store(values, at + field, load(bundles, int(first) + field))
