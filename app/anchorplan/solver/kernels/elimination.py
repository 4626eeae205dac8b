"""Cholesky elimination of eight cells' matrices at once."""

import numpy as np

from anchorplan.compiled import inlined, step
from anchorplan.solver.kernels.arrays import INFORMATION, Row
from anchorplan.solver.kernels.curves import Lanes
from anchorplan.solver.kernels.lanes import WIDTH, larger, load, root, smaller, spread, store
from anchorplan.solver.kernels.scan_lines import TILE_COLUMNS


@step
def eliminate(
    matrix: np.ndarray, corner: int, stride: int, pivots: int, size: int
) -> tuple[Lanes, Lanes]:
    """Leave the Schur complement after the first `pivots`.

    Gives the least of the pivots, each over its start, and their product.
    Entry (k, l ≤ k) lies at corner + k · stride + l · WIDTH.
    """
    least = product = spread(1.0)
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
                share = larger(entry0 / start, 0.0)
                least, product = smaller(share, least), product * share
                factor = 1.0 / root(larger(entry0, 1e-30))
            store(matrix, at0 + column * WIDTH, entry0 * factor)
            store(matrix, at1 + column * WIDTH, entry1 * factor)
            store(matrix, at2 + column * WIDTH, entry2 * factor)
            store(matrix, at3 + column * WIDTH, entry3 * factor)
    return least, product


@inlined
def keep_information(row: Row, group: int, corner: int, stride: int, unknowns: int) -> None:
    """Copy a lower triangle of the row's matrix to the group's sums."""
    plane = INFORMATION * TILE_COLUMNS + group * WIDTH
    for one in range(unknowns):
        for other in range(one + 1):
            store(row.sums, plane, load(row.matrix, corner + one * stride + other * WIDTH))
            plane += TILE_COLUMNS
