"""The information of a row's paths, taken as separate."""

from anchorplan.compiled import inlined, step
from anchorplan.solver.kernels.arrays import (
    BUNDLE,
    DIFFUSE_SCALE,
    EXCESS_NS,
    GIVEN,
    GRADIENT,
    INFORMATION,
    MORE_MATRIX,
    MOST_SHIFTS,
    SNR,
    VARIANCE,
    Curves,
    Row,
    Terms,
)
from anchorplan.solver.kernels.bundles import add_to, chain_by_group
from anchorplan.solver.kernels.curves import Lanes, on_curve, one_where
from anchorplan.solver.kernels.elimination import eliminate, keep_information
from anchorplan.solver.kernels.lanes import WIDTH, load, store, where
from anchorplan.solver.kernels.scan_lines import TILE_COLUMNS
from anchorplan.solver.kernels.shifts import anchor_variance, meets_no_wall, number_shifts


@inlined
def path_information(terms: Terms, curves: Curves, row: Row, bundle: int) -> Lanes:
    """On its length, from the signal alone."""
    at, column = bundle * BUNDLE, row.columns[bundle]
    snr, argument = load(row.bundles, at + SNR), load(row.bundles, at + EXCESS_NS)
    if terms.scaled_diffuse:
        argument = on_curve(curves.inr, argument) * load(row.cells, DIFFUSE_SCALE + column)
    weight = snr * on_curve(curves.weight, argument)
    if terms.measured:
        given = load(row.bundles, at + GIVEN)
        weight = where((given > 0) & (snr > 0), given, weight)
    return weight


@inlined
def _weight(terms: Terms, curves: Curves, row: Row, bundle: int) -> Lanes:
    weight = path_information(terms, curves, row, bundle)
    if terms.floor_variance > 0 or terms.through_walls:
        weight = weight / (1.0 + weight * load(row.bundles, bundle * BUNDLE + VARIANCE))
    if terms.unit_weights:
        weight = one_where(load(row.bundles, bundle * BUNDLE + SNR) > 0)
    return weight


@step
def add_separate(terms: Terms, curves: Curves, row: Row, count: int) -> int:
    """Gives 0, or what ran out."""
    if not terms.shifted:
        for bundle in range(count):
            _add_path(terms, row, bundle, _weight(terms, curves, row, bundle))
        return 0
    chain_by_group(row, count)
    for group in range(len(row.heads)):
        bundle = row.heads[group]
        if bundle < 0:
            continue
        if row.following[bundle] < 0 and meets_no_wall(row, bundle):
            weight = _weight(terms, curves, row, bundle)
            _add_path(terms, row, bundle, weight / (1.0 + weight * anchor_variance(row, bundle)))
        elif not _add_group(terms, curves, row, group):
            return MORE_MATRIX
    return 0


@inlined
def _add_path(terms: Terms, row: Row, bundle: int, weight: Lanes) -> None:
    at, entry = bundle * BUNDLE + GRADIENT, INFORMATION * TILE_COLUMNS + row.columns[bundle]
    x, y = load(row.bundles, at), load(row.bundles, at + WIDTH)
    for product in (x * x, x * y, y * y):
        add_to(row.sums, entry, weight * product)
        entry += TILE_COLUMNS
    for one in range(2, terms.unknown_count):
        weighted = weight * load(row.bundles, at + one * WIDTH)
        for other in range(one + 1):
            add_to(row.sums, entry, weighted * load(row.bundles, at + other * WIDTH))
            entry += TILE_COLUMNS


@step
def _add_group(terms: Terms, curves: Curves, row: Row, group: int) -> bool:
    """Sum the information on the shifts and the unknowns, and eliminate the shifts."""
    shifts, unknowns, matrix = number_shifts(row, group), terms.unknown_count, row.matrix
    stride = (shifts + unknowns) * WIDTH
    if (shifts + unknowns) * stride > len(matrix):
        return False
    for one in range(shifts + unknowns):
        for other in range(one + 1):
            store(matrix, one * stride + other * WIDTH, 1.0 if other == one < shifts else 0.0)
    bundle, corner = row.heads[group], shifts * (stride + WIDTH)
    while bundle >= 0:
        weight, at = _weight(terms, curves, row, bundle), bundle * BUNDLE + GRADIENT
        first = bundle * MOST_SHIFTS * WIDTH
        for entry in range(row.shift_counts[bundle]):
            shift = row.shifts[bundle, entry]
            weighted = weight * load(row.shift_gradients, first + entry * WIDTH)
            for other in range(row.shift_counts[bundle]):
                if row.shifts[bundle, other] <= shift:
                    added = weighted * load(row.shift_gradients, first + other * WIDTH)
                    add_to(matrix, shift * stride + row.shifts[bundle, other] * WIDTH, added)
            for one in range(unknowns):
                added = weighted * load(row.bundles, at + one * WIDTH)
                add_to(matrix, (shifts + one) * stride + shift * WIDTH, added)
        for one in range(unknowns):
            weighted = weight * load(row.bundles, at + one * WIDTH)
            for other in range(one + 1):
                added = weighted * load(row.bundles, at + other * WIDTH)
                add_to(matrix, corner + one * stride + other * WIDTH, added)
        bundle = row.following[bundle]
    eliminate(matrix, 0, stride, shifts, shifts + unknowns)
    keep_information(row, group, corner, stride, unknowns)
    return True
