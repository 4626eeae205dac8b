"""From M to the information on a link's unknowns, eight cells at a time."""

import numpy as np

from anchorplan.compiled import inlined, step
from anchorplan.radio.pulse import LIGHT_M_PER_NS
from anchorplan.solver.kernels.arrays import (
    BUNDLE,
    EXCESS_NS,
    GRADIENT,
    MOST_SHIFTS,
    SNR,
    VARIANCE,
    Row,
    Terms,
)
from anchorplan.solver.kernels.bundles import add_to
from anchorplan.solver.kernels.curves import cosine_of_turns
from anchorplan.solver.kernels.elimination import eliminate, keep_information
from anchorplan.solver.kernels.lanes import WIDTH, load, root, spread, store, where
from anchorplan.solver.overlap.slots import IMAGINARY, ORIGIN, REAL, SLOT

_GAIN = 2 / LIGHT_M_PER_NS**2


@step
def contract(
    terms: Terms, slots: np.ndarray, paths: int, shifts: int, row: Row, group: int, stride: int
) -> None:
    """Write Gᵀ(Λ⁻¹ + V + BΣBᵀ)⁻¹G. M lies in the row's matrix, from line and column `paths` on.

    With X = [BΣ½, G], that is what is left of [[V½ΛV½, V½ΛX], [XᵀΛV½, XᵀΛX]] once the paths'
    own errors and the shifts, each with a prior of 1, are eliminated. X takes the lines above M.
    """
    matrix, columns, diagonal = row.matrix, shifts + terms.unknown_count, stride + WIDTH
    corner, averaged = paths * diagonal, terms.averaged_phase
    if averaged:
        _apply_powers(slots, paths, matrix, stride)
    else:
        _apply_gains(terms, slots, paths, matrix, stride)
    _set_gradients(slots, paths, shifts, columns, row, stride)
    for one in range(columns):
        line = corner + (paths + one) * stride
        for path in range(paths):
            total = spread(0.0)
            for other in range(path if averaged else 0, path + 1 if averaged else paths):
                entry = load(matrix, corner + max(path, other) * stride + min(path, other) * WIDTH)
                total += entry * load(matrix, other * stride + one * WIDTH)
            store(matrix, line + path * WIDTH, total)
        for other in range(one + 1):
            total = spread(1.0 if other == one < shifts else 0.0)
            for path in range(paths):
                gradient = load(matrix, path * stride + other * WIDTH)
                total += load(matrix, line + path * WIDTH) * gradient
            store(matrix, line + (paths + other) * WIDTH, total)
    if not averaged and (terms.floor_variance > 0 or terms.through_walls):
        _scale_by_deviations(slots, paths, columns, matrix, stride)
        eliminate(matrix, corner, stride, paths + shifts, paths + columns)
    elif shifts:
        eliminate(matrix, 2 * corner, stride, shifts, columns)
    keep_information(row, group, 2 * corner + shifts * diagonal, stride, terms.unknown_count)


@inlined
def _apply_powers(slots: np.ndarray, paths: int, matrix: np.ndarray, stride: int) -> None:
    """With the phase averaged Λ is diagonal, and V comes off path by path."""
    for path in range(paths):
        snr, at = load(slots, path * SLOT + SNR), (paths + path) * (stride + WIDTH)
        own = where(snr > 0, snr * _GAIN * load(matrix, at), 0.0)
        store(matrix, at, own / (1.0 + own * load(slots, path * SLOT + VARIANCE)))


@inlined
def _apply_gains(
    terms: Terms, slots: np.ndarray, paths: int, matrix: np.ndarray, stride: int
) -> None:
    """Turn M into Λ / c² = 2 Re(αk αl*) Mkl / c²."""
    for one in range(paths):
        slot, line = one * SLOT, (paths + one) * stride + paths * WIDTH
        gain = root(load(slots, slot + SNR) * _GAIN)
        turns = load(slots, slot + EXCESS_NS) * terms.turns_per_ns
        real, imaginary = gain * cosine_of_turns(turns), gain * cosine_of_turns(turns + 0.25)
        store(slots, slot + REAL, real)
        store(slots, slot + IMAGINARY, imaginary)
        for other in range(one + 1):
            product = real * load(slots, other * SLOT + REAL)
            product += imaginary * load(slots, other * SLOT + IMAGINARY)
            entry = product * load(matrix, line + other * WIDTH)
            store(matrix, line + other * WIDTH, where(gain > 0, entry, 0.0))


@inlined
def _set_gradients(
    slots: np.ndarray, paths: int, shifts: int, columns: int, row: Row, stride: int
) -> None:
    for path in range(paths):
        line = path * stride
        for column in range(shifts):
            store(row.matrix, line + column * WIDTH, 0.0)
        for column in range(shifts, columns):
            gradient = load(slots, path * SLOT + GRADIENT + (column - shifts) * WIDTH)
            store(row.matrix, line + column * WIDTH, gradient)
        origins, done = load(slots, path * SLOT + ORIGIN), -1.0
        # The lanes of a slot come from few bundles, and mostly from one.
        for lane in range(WIDTH if shifts else 0):
            origin = slots[path * SLOT + ORIGIN + lane]
            if origin < 0 or origin == done:
                continue
            bundle, done = int(origin) // BUNDLE, origin
            own = (origins >= origin) & (origins < origin + 1)
            origins = where(own, -1.0, origins)
            for entry in range(row.shift_counts[bundle]):
                gradient = load(row.shift_gradients, (bundle * MOST_SHIFTS + entry) * WIDTH)
                at = line + row.shifts[bundle, entry] * WIDTH
                add_to(row.matrix, at, where(own, gradient, 0.0))


@inlined
def _scale_by_deviations(
    slots: np.ndarray, paths: int, columns: int, matrix: np.ndarray, stride: int
) -> None:
    corner = paths * (stride + WIDTH)
    for path in range(paths):
        deviation = root(load(slots, path * SLOT + VARIANCE))
        for earlier in range(path + 1):
            entry = corner + path * stride + earlier * WIDTH
            store(matrix, entry, load(matrix, entry) * deviation)
        for later in range(path, paths + columns):
            entry = corner + later * stride + path * WIDTH
            store(matrix, entry, load(matrix, entry) * deviation + (1.0 if later == path else 0.0))
