"""The information of a row's paths, taken as separate."""

from anchorplan.compiled import inlined, step
from anchorplan.solver.kernels.arrays import (
    BUNDLE,
    DIFFUSE_SCALE,
    EXCESS_NS,
    GIVEN,
    GRADIENT,
    INFORMATION,
    SNR,
    VARIANCE,
    Curves,
    Row,
    Terms,
)
from anchorplan.solver.kernels.curves import Lanes, on_curve, one_where
from anchorplan.solver.kernels.lanes import WIDTH, load, store, where
from anchorplan.solver.kernels.scan_lines import TILE_COLUMNS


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


@step
def add_separate(terms: Terms, curves: Curves, row: Row, count: int) -> None:
    bundles = row.bundles
    for number in range(count):
        at, column = number * BUNDLE, row.columns[number]
        weight = path_information(terms, curves, row, number)
        if terms.floor_variance > 0 or terms.through_walls:
            weight = weight / (1.0 + weight * load(bundles, at + VARIANCE))
        if terms.unit_weights:
            weight = one_where(load(bundles, at + SNR) > 0)
        entry = INFORMATION * TILE_COLUMNS + column
        for one in range(terms.unknown_count):
            weighted = weight * load(bundles, at + GRADIENT + one * WIDTH)
            for other in range(one + 1):
                added = weighted * load(bundles, at + GRADIENT + other * WIDTH)
                store(row.sums, entry, load(row.sums, entry) + added)
                entry += TILE_COLUMNS
