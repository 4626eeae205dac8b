"""Unknown shifts of walls and anchors, as `Link.shift_gradients` has them at a point.

A shift is one more unknown of its link, with a prior. Eliminating those of a group of eight cells
leaves Gᵀ(Λ⁻¹ + BΣBᵀ)⁻¹G, at a cost that follows the count of walls and not that of paths.
"""

import math

import numpy as np

from anchorplan.compiled import inlined, step
from anchorplan.solver.kernels.arrays import MOST_SHIFTS, Row, Terms
from anchorplan.solver.kernels.curves import Lanes
from anchorplan.solver.kernels.lanes import WIDTH, load, magnitude, spread, store

# A wall's shift is numbered by its run of faces, from 0.
_ANCHOR_X, _ANCHOR_Y = -1, -2


@step
def note_shifts(
    terms: Terms,
    beams: np.ndarray,
    faces: np.ndarray,
    index: int,
    leaving: tuple[Lanes, Lanes],
    row: Row,
    bundle: int,
) -> None:
    """List what lengthens the bundle's path, and by how much for one σ.

    `leaving` is the path's unit direction at the source.
    """
    count = 0
    if terms.anchor_sigma_m > 0:
        _note(row, bundle, 0, _ANCHOR_X, leaving[0] * -terms.anchor_sigma_m)
        _note(row, bundle, 1, _ANCHOR_Y, leaving[1] * -terms.anchor_sigma_m)
        count = 2
    while terms.wall_sigma_m > 0 and beams[index].parent >= 0:
        gate = beams[index]
        if not gate.passes:
            face = faces[gate.face]
            twice = math.copysign(2 * terms.wall_sigma_m, -gate.nx * face.nx - gate.ny * face.ny)
            cosine = magnitude(leaving[0] * gate.gate_x + leaving[1] * gate.gate_y)
            _note(row, bundle, count, face.run, cosine * twice)
            count += 1
        index = gate.parent
    row.shift_counts[bundle] = count


@inlined
def _note(row: Row, bundle: int, entry: int, shift: int, gradient: Lanes) -> None:
    row.shifts[bundle, entry] = shift
    store(row.shift_gradients, (bundle * MOST_SHIFTS + entry) * WIDTH, gradient)


@inlined
def meets_no_wall(row: Row, bundle: int) -> bool:
    count = row.shift_counts[bundle]
    return count == 0 or row.shifts[bundle, count - 1] < 0


@inlined
def anchor_variance(row: Row, bundle: int) -> Lanes:
    """Of the length of a path that meets no wall."""
    variance = spread(0.0)
    for entry in range(row.shift_counts[bundle]):
        gradient = load(row.shift_gradients, (bundle * MOST_SHIFTS + entry) * WIDTH)
        variance += gradient * gradient
    return variance


@step
def number_shifts(row: Row, group: int) -> int:
    """Renumber the shifts of a group's bundles from 0, and give their count."""
    count, bundle = 0, row.heads[group]
    while bundle >= 0:
        for entry in range(row.shift_counts[bundle]):
            number, row.seen[count] = 0, row.shifts[bundle, entry]
            while row.seen[number] != row.seen[count]:
                number += 1
            row.shifts[bundle, entry], count = number, max(count, number + 1)
        bundle = row.following[bundle]
    return count
