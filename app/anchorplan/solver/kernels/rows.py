"""The kernels that take one link over one tile, row by row."""

from typing import NamedTuple

import numpy as np

from anchorplan.compiled import inlined, kernel, step
from anchorplan.geometry.beams import Obstacles, Workspace
from anchorplan.geometry.echoes import find_echoes
from anchorplan.solver.kernels.arrays import (
    CROSSED,
    DIFFUSE_SCALE,
    MORE_BEAMS,
    MORE_BUNDLES,
    PASSED,
    PATH_COUNT,
    ROW_GROUPS,
    STRAIGHT_M,
    WALL_DELAY,
    WALL_OBSTACLES,
    WALL_VARIANCE,
    Block,
    Clutter,
    Curves,
    Losses,
    Row,
    Terms,
)
from anchorplan.solver.kernels.bundles import add_bundles, add_to
from anchorplan.solver.kernels.curves import by_cosine, on_curve, one_where
from anchorplan.solver.kernels.lanes import (
    WIDTH,
    any_lane,
    counted_from,
    load,
    magnitude,
    root,
    store,
    where,
)
from anchorplan.solver.kernels.range_errors import add_range_errors
from anchorplan.solver.kernels.scan_lines import TILE_COLUMNS, Window, span_of, wedges_in
from anchorplan.solver.kernels.separate_paths import add_separate
from anchorplan.solver.overlap.overlapping_paths import Overlap, add_overlapping


class Regions(NamedTuple):
    """Convex regions with their boxes. `owner` is a wedge's beam, or a shadow's face."""

    sides: np.ndarray
    boxes: np.ndarray
    owner: np.ndarray


class Source(NamedTuple):
    """`given` is each beam's measured information."""

    beams: np.ndarray
    given: np.ndarray
    wedges: Regions
    shadows: Regions
    faces: np.ndarray
    vertical_paths: np.ndarray
    losses: Losses
    curves: Curves
    clutter: Clutter


class Scratch(NamedTuple):
    row: Row
    spans: np.ndarray
    near_wedges: np.ndarray
    near_shadows: np.ndarray


class Echo(NamedTuple):
    """`nudge` is a source's nudge, on top of the cell's own."""

    obstacles: Obstacles
    work: Workspace
    echoes: np.ndarray
    nudge_x: float
    nudge_y: float


@kernel
def fill_block(
    terms: Terms,
    source: Source,
    window: Window,
    active: np.ndarray,
    scratch: Scratch,
    echo: Echo | None,
    overlap: Overlap | None,
    block: Block,
    stop_flag: np.ndarray,
) -> int:
    """Write the link at the cells where `active` is 1. Gives the count of groups, or what ran out.

    With `echo` or `overlap` None, that part is not compiled.
    """
    row, group_count = scratch.row, 0
    wedge_count = wedges_in(source.wedges.sides, source.wedges.boxes, window, scratch.near_wedges)
    shadow_count = wedges_in(
        source.shadows.sides, source.shadows.boxes, window, scratch.near_shadows
    )
    for line in range(window.rows):
        if stop_flag[0]:
            break
        if echo is None:
            spans = _wedge_spans(terms, source, window, line, active, scratch, wedge_count)
            if spans < 0:
                return spans
            if spans == 0:
                continue
            _start_row(terms, source, window, line, scratch, shadow_count)
            world = (
                source.beams,
                source.faces,
                source.vertical_paths,
                source.losses,
                source.curves,
            )
            count = add_bundles(terms, world, scratch.spans, spans, window, line, row, 0)
        else:
            _start_row(terms, source, window, line, scratch, shadow_count)
            count = _echo_bundles(terms, source, window, line, active, scratch, echo, stop_flag)
        if count < 0:
            return count
        if overlap is None:
            shortage = add_separate(terms, source.curves, row, count)
        else:
            shortage = add_overlapping(terms, source.curves.inr, overlap, row, count, stop_flag)
        if shortage:
            return shortage
        if terms.range_planes:
            add_range_errors(terms, source.curves, source.clutter, window, line, row, count)
        group_count = _keep_groups(row.sums, active, line, block, group_count)
    return group_count


@step
def _keep_groups(sums: np.ndarray, active: np.ndarray, line: int, block: Block, count: int) -> int:
    planes = block.values.shape[1]
    for column in range(0, TILE_COLUMNS, WIDTH):
        wanted = load(active, line * TILE_COLUMNS + column) > 0
        if any_lane(wanted & (load(sums, PATH_COUNT * TILE_COLUMNS + column) > 0)):
            for plane in range(planes):
                value = where(wanted, load(sums, plane * TILE_COLUMNS + column), 0.0)
                store(block.values, (count * planes + plane) * WIDTH, value)
            block.groups[count] = line * ROW_GROUPS + column // WIDTH
            count += 1
    return count


@step
def _start_row(
    terms: Terms, source: Source, window: Window, line: int, scratch: Scratch, shadow_count: int
) -> None:
    """The straight line to each cell, what it crosses, and the diffuse power that is left."""
    cells = scratch.row.cells
    for at in range(0, terms.plane_count * TILE_COLUMNS, WIDTH):
        store(scratch.row.sums, at, 0.0)
    dy, rise_m = window.y + line * window.step_m - terms.source_y, source.vertical_paths[0].rise_m
    for column in range(0, TILE_COLUMNS, WIDTH):
        dx = counted_from(column) * window.step_m + (window.x - terms.source_x)
        straight = root(dx * dx + (dy * dy + rise_m * rise_m))
        store(cells, STRAIGHT_M + column, straight * (0.0 if terms.echo else 1.0))
        store(cells, DIFFUSE_SCALE + column, 1.0)
        store(cells, PASSED + column, 1.0)
        for field in (CROSSED, WALL_VARIANCE, WALL_DELAY, WALL_OBSTACLES):
            store(cells, field + column, 0.0)
    for number in range(shadow_count):
        if scratch.near_shadows[number, 1] <= line < scratch.near_shadows[number, 2]:
            _cross_face(terms, source, window, line, scratch.near_shadows[number, 0], cells)
    for column in range(0, TILE_COLUMNS if terms.scaled_diffuse else 0, WIDTH):
        passed, stopped = load(cells, PASSED + column), load(cells, CROSSED + column) >= _STOPPED
        spreading = on_curve(source.curves.distance_factor, load(cells, STRAIGHT_M + column))
        store(cells, DIFFUSE_SCALE + column, spreading * where(stopped, 1.0, passed))


# Counted among the crossings of a face that lets nothing through.
_STOPPED = 1e6


@inlined
def _cross_face(
    terms: Terms, source: Source, window: Window, line: int, shadow: int, cells: np.ndarray
) -> None:
    first, last = span_of(source.shadows.sides, shadow, window, line)
    face, losses = source.faces[source.shadows.owner[shadow]], source.losses
    kind = losses.kind[source.shadows.owner[shadow]]
    gap_m = abs(face.offset - face.nx * terms.source_x - face.ny * terms.source_y)
    dy = window.y + line * window.step_m - terms.source_y
    for column in range(first - first % WIDTH, last, WIDTH):
        place = counted_from(column)
        across = magnitude(
            (place * window.step_m + (window.x - terms.source_x)) * face.nx + dy * face.ny
        )
        crosses = (place >= first) & (place < last)
        if face.height < np.inf:
            height_m = terms.source_height_m + source.vertical_paths[0].rise_m * gap_m / across
            crosses = crosses & (height_m < face.height)
        cosine = across / load(cells, STRAIGHT_M + column)
        passed = by_cosine(losses.transmitted, kind, cosine)
        store(cells, PASSED + column, load(cells, PASSED + column) * where(crosses, passed, 1.0))
        for field, added in (
            (CROSSED, _STOPPED if losses.opaque[kind] else 1.0),
            (WALL_VARIANCE, losses.variance_m2[kind]),
        ):
            add_to(cells, field + column, one_where(crosses) * added)
        if terms.range_planes:
            add_to(cells, WALL_DELAY + column, one_where(crosses) * losses.delay_m[kind])
            obstacles = by_cosine(losses.obstacles, kind, cosine)
            add_to(cells, WALL_OBSTACLES + column, where(crosses, obstacles, 0.0))


@step
def _wedge_spans(
    terms: Terms,
    source: Source,
    window: Window,
    line: int,
    active: np.ndarray,
    scratch: Scratch,
    wedge_count: int,
) -> int:
    """Spans are cut to the row's active stretch; within it, solving is cheaper than skipping."""
    start, end = 0, window.columns
    while start < end and not active[line, start]:
        start += 1
    while start < end and not active[line, end - 1]:
        end -= 1
    spans, count = scratch.spans, 0
    if terms.through_walls and start < end:
        count = _put_span(spans, 0, 0, (start, end), source.given[0], -1)
    for number in range(wedge_count if start < end else 0):
        if scratch.near_wedges[number, 1] <= line < scratch.near_wedges[number, 2]:
            wedge = scratch.near_wedges[number, 0]
            first, last = span_of(source.wedges.sides, wedge, window, line)
            first, last, beam = max(first, start), min(last, end), source.wedges.owner[wedge]
            if first >= last:
                continue
            if count == len(spans):
                return MORE_BUNDLES
            # Neighbouring wedges of one beam make one span.
            before = spans[max(count - 1, 0)]
            if (
                count
                and before.beam == beam
                and before.retraced == 0
                and (before.last == first or before.first == last)
            ):
                before.first, before.last = min(before.first, first), max(before.last, last)
            else:
                count = _put_span(spans, count, beam, (first, last), source.given[beam], 0)
    return count


@inlined
def _put_span(
    spans: np.ndarray, index: int, beam: int, columns: tuple[int, int], given: float, retraced: int
) -> int:
    span = spans[index]
    span.beam, span.given, span.retraced = beam, given, retraced
    span.first, span.last = columns
    return index + 1


@step
def _echo_bundles(
    terms: Terms,
    source: Source,
    window: Window,
    line: int,
    active: np.ndarray,
    scratch: Scratch,
    echo: Echo,
    stop_flag: np.ndarray,
) -> int:
    world = (echo.work.beams, source.faces, source.vertical_paths, source.losses, source.curves)
    count = 0
    for column in range(window.columns):
        if not active[line, column]:
            continue
        x, y = window.x + column * window.step_m, window.y + line * window.step_m
        apex = x + window.nudge_x, y + window.nudge_y
        nudged = apex, (apex[0] + echo.nudge_x, apex[1] + echo.nudge_y)
        found = find_echoes(
            echo.obstacles, (x, y), nudged, terms.max_order, echo.work, echo.echoes, stop_flag
        )
        if found < 0 or found > len(scratch.spans):
            return MORE_BEAMS if found < 0 else MORE_BUNDLES
        for number in range(found):
            path = echo.echoes[number]
            _put_span(
                scratch.spans,
                number,
                path.beam,
                (column, column + 1),
                terms.unlisted,
                int(path.own_reverse),
            )
        count = add_bundles(terms, world, scratch.spans, found, window, line, scratch.row, count)
        if count < 0:
            break
    return count
