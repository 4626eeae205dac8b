"""What the error of a direct path's range depends on, along a row of cells."""

from anchorplan.compiled import inlined, step
from anchorplan.solver.kernels.arrays import (
    BOUND_VARIANCE,
    BUNDLE,
    DELAY,
    OBSTACLES,
    SNR,
    STRAIGHT_M,
    STRENGTH,
    UNSEEN,
    WALL_DELAY,
    WALL_OBSTACLES,
    Clutter,
    Curves,
    Row,
    Terms,
)
from anchorplan.solver.kernels.curves import Lanes
from anchorplan.solver.kernels.lanes import (
    counted_from,
    larger,
    load,
    smaller,
    spread,
    store,
    where,
)
from anchorplan.solver.kernels.scan_lines import TILE_COLUMNS, Window
from anchorplan.solver.kernels.separate_paths import path_information


@step
def add_range_errors(
    terms: Terms, curves: Curves, clutter: Clutter, window: Window, line: int, row: Row, count: int
) -> None:
    """A first-path receiver has at most one path a cell, so its bundles never overlap."""
    dy = window.y + window.nudge_y + line * window.step_m - terms.source_y
    for number in range(count):
        column, snr = row.columns[number], load(row.bundles, number * BUNDLE + SNR)
        dx = counted_from(column) * window.step_m + (window.x + window.nudge_x - terms.source_x)
        unseen = _obstacles_a_metre(clutter, dx, dy) * load(row.cells, STRAIGHT_M + column)
        for plane, value in (
            (STRENGTH, snr),
            (BOUND_VARIANCE, 1.0 / path_information(terms, curves, row, number)),
            (DELAY, load(row.cells, WALL_DELAY + column)),
            (OBSTACLES, load(row.cells, WALL_OBSTACLES + column)),
            (UNSEEN, unseen),
        ):
            at = (terms.range_planes + plane) * TILE_COLUMNS + column
            store(row.sums, at, where(snr > 0, value, load(row.sums, at)))


@inlined
def _obstacles_a_metre(clutter: Clutter, dx: Lanes, dy: float) -> Lanes:
    """The ray that goes on past the cell gains a zone's density up to each exit from it, and
    loses it up to each entry."""
    share = clutter.head_share
    density, edges = spread(clutter.density), clutter.edges
    for edge in range(len(edges)):
        x0, y0, x1, y1 = edges[edge, 0], edges[edge, 1], edges[edge, 2], edges[edge, 3]
        past_start, before_end = x0 * dy - y0 * dx, dx * y1 - dy * x1
        met = smaller((x0 * y1 - y0 * x1) / (past_start + before_end), 1.0)
        added = edges[edge, 4] * smaller(met, share) + edges[edge, 5] * larger(met - share, 0.0)
        density += where((past_start >= 0) & (before_end > 0), added, 0.0)
    return larger(density, 0.0)
