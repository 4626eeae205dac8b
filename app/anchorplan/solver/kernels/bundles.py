"""Length, gradient and SNR of paths along a row of cells, as `radio.link` has them at a point."""

from typing import Any, NamedTuple

import numpy as np

from anchorplan.compiled import inlined, step
from anchorplan.geometry.paths import SHORTEST_PATH_M
from anchorplan.radio.pulse import LIGHT_M_PER_NS
from anchorplan.solver.kernels.arrays import (
    BUNDLE,
    CROSSED,
    EXCESS_NS,
    GIVEN,
    GRADIENT,
    IN_SIGHT,
    MORE_BUNDLES,
    PASSED,
    PATH_COUNT,
    SNR,
    STRAIGHT_M,
    STRONGEST,
    VARIANCE,
    WALL_VARIANCE,
    Curves,
    Losses,
    Row,
    Terms,
)
from anchorplan.solver.kernels.curves import Lanes, by_cosine, on_curve, one_where
from anchorplan.solver.kernels.lanes import (
    WIDTH,
    any_lane,
    counted_from,
    larger,
    load,
    magnitude,
    root,
    rounded,
    spread,
    store,
    where,
)
from anchorplan.solver.kernels.scan_lines import TILE_COLUMNS, Window
from anchorplan.solver.kernels.shifts import note_shifts

# One beam on a run of columns. `given` is its measured information, if any.
SPAN = np.dtype(
    [("given", "f8"), *((name, "i4") for name in ("beam", "first", "last")), ("retraced", "i4")]
)
# The beams, the faces, the vertical paths, the losses and the curves.
World = tuple[np.ndarray, np.ndarray, np.ndarray, Losses, Curves]


class _Path(NamedTuple):
    """A span with one of the vertical paths. `gain` is all that is the same in every cell."""

    span: Any
    vertical: int
    direct: bool
    gain: float
    varies: bool


@step
def add_bundles(
    terms: Terms,
    world: World,
    spans: np.ndarray,
    span_count: int,
    window: Window,
    line: int,
    row: Row,
    count: int,
) -> int:
    """Append the spans' bundles to the `count` in `row`; gives the new count, or what ran out.

    The row's path counts and strengths are updated too.
    """
    beams, faces, vertical_paths, losses, _ = world
    for number in range(span_count):
        span = spans[number]
        fixed_gain, varies = _fixed_gain(beams, span.beam, faces, losses, terms.echo)
        for vertical_index in range(len(vertical_paths)):
            vertical = vertical_paths[vertical_index]
            order = beams[span.beam].order + vertical.floors + vertical.ceilings
            # Through walls, the direct path has a span of its own, which serves nothing else.
            crossing = span.retraced < 0
            if order > terms.max_order or (crossing and order):
                break
            if not order and (
                terms.echo or not terms.line_of_sight or terms.through_walls != crossing
            ):
                continue
            echoed = vertical.retraced_amplitude if span.retraced else 2.0
            gain = terms.snr_at_1m * fixed_gain * (echoed * echoed if terms.echo else 1.0)
            path = _Path(span, vertical_index, not order, gain, varies)
            for column in range(span.first - span.first % WIDTH, span.last, WIDTH):
                if count == len(row.columns):
                    return MORE_BUNDLES
                count = _add_bundle(terms, world, path, window, (line, column), row, count)
    return count


@inlined
def _add_bundle(
    terms: Terms,
    world: World,
    path: _Path,
    window: Window,
    cell: tuple[int, int],
    row: Row,
    count: int,
) -> int:
    """The path at eight cells from `cell` on, if it reaches any. Gives the new count."""
    (line, column), span = cell, path.span
    beam, vertical, place = world[0][span.beam], world[2][path.vertical], counted_from(column)
    dx = place * window.step_m + (window.x - beam.image_x)
    dy = window.y + line * window.step_m - beam.image_y
    square = dx * dx + (dy * dy + vertical.rise_m * vertical.rise_m)
    # Dividing by the square need not wait for the root.
    length, spreading = root(square), 1.0 / larger(square, SHORTEST_PATH_M**2)
    inverse = length * spreading
    leaving = beam.rxx * dx + beam.ryx * dy, beam.rxy * dx + beam.ryy * dy
    snr = _gain(terms, world, path, leaving, inverse) * spreading
    variance, clear = spread(terms.floor_variance), spread(1.0)
    known = spread(terms.unlisted if path.vertical else span.given)
    if span.retraced < 0:
        snr *= load(row.cells, PASSED + column)
        variance += load(row.cells, WALL_VARIANCE + column)
        clear = one_where(load(row.cells, CROSSED + column) < 0.5)
        known = where(clear > 0, known, terms.unlisted)
    heard = snr - terms.threshold
    if terms.measured:
        heard = where(known < 0, heard, where(snr > terms.least_snr, known, 0.0))
    exists = (place >= span.first) & (place < span.last) & (length >= SHORTEST_PATH_M) & (heard > 0)
    if not any_lane(exists):
        return count
    at, row.columns[count] = count * BUNDLE, column
    excess_m = larger(length - load(row.cells, STRAIGHT_M + column), 0.0)
    store(row.bundles, at + EXCESS_NS, excess_m * (0.0 if path.direct else 1 / LIGHT_M_PER_NS))
    store(row.bundles, at + SNR, where(exists, snr, 0.0))
    store(row.bundles, at + VARIANCE, variance)
    store(row.bundles, at + GIVEN, known)
    _store_gradient(terms, row.bundles, at + GRADIENT, (dx, dy), leaving, vertical, inverse)
    if terms.shifted:
        direction = leaving[0] * inverse, leaving[1] * inverse
        note_shifts(terms, world[0], world[1], span.beam, direction, row, count)
    add_to(row.sums, column + PATH_COUNT * TILE_COLUMNS, one_where(exists))
    strongest = column + STRONGEST * TILE_COLUMNS
    store(row.sums, strongest, larger(where(exists, snr, 0.0), load(row.sums, strongest)))
    if path.direct:
        add_to(row.sums, column + IN_SIGHT * TILE_COLUMNS, where(exists, clear, 0.0))
    return count + 1


@inlined
def _gain(
    terms: Terms, world: World, path: _Path, leaving: tuple[Lanes, Lanes], inverse: Lanes
) -> Lanes:
    """The SNR at 1 m, before the walls that it passes through."""
    _, _, vertical_paths, losses, curves = world
    gain, vertical = spread(path.gain), vertical_paths[path.vertical]
    if path.varies:
        gain *= _varying_gain(terms, world, path.span.beam, vertical.rise_m, leaving, inverse)
    if path.vertical:
        gain *= _level_gain(losses, vertical, inverse * abs(vertical.rise_m))
    if terms.directional:
        gain *= _pattern(terms, curves, leaving)
    return gain


@step
def chain_by_group(row: Row, count: int) -> None:
    """Each group's bundles by their delay at one lane, which nearly sorts the other lanes."""
    for group in range(len(row.heads)):
        row.heads[group] = -1
    delay = EXCESS_NS + WIDTH // 2
    for bundle in range(count):
        group, own_ns = row.columns[bundle] // WIDTH, row.bundles[bundle * BUNDLE + delay]
        before, after = -1, row.heads[group]
        while after >= 0 and row.bundles[after * BUNDLE + delay] < own_ns:
            before, after = after, row.following[after]
        row.following[bundle] = after
        if before < 0:
            row.heads[group] = bundle
        else:
            row.following[before] = bundle


@inlined
def add_to(array: np.ndarray, index: int, value: Lanes) -> None:
    store(array, index, load(array, index) + value)


@inlined
def _store_gradient(
    terms: Terms,
    bundles: np.ndarray,
    at: int,
    arriving: tuple[Lanes, float],
    leaving: tuple[Lanes, Lanes],
    vertical: Any,
    inverse: Lanes,
) -> None:
    both_move = 1.0 if terms.echo else 0.0
    store(bundles, at, (arriving[0] - both_move * leaving[0]) * inverse)
    store(bundles, at + WIDTH, (arriving[1] - both_move * leaving[1]) * inverse)
    if terms.height_index:
        store(
            bundles,
            at + terms.height_index * WIDTH,
            vertical.height_gradient * vertical.rise_m * inverse,
        )
    if terms.offset_index:
        store(bundles, at + terms.offset_index * WIDTH, 1.0)
    if terms.source_index:
        store(bundles, at + terms.source_index * WIDTH, 0.0 - leaving[0] * inverse)
        store(bundles, at + (terms.source_index + 1) * WIDTH, 0.0 - leaving[1] * inverse)


@inlined
def _fixed_gain(
    beams: np.ndarray, index: int, faces: np.ndarray, losses: Losses, echo: bool
) -> tuple[float, bool]:
    """The product of the fixed reflections, and whether anything else depends on the cell."""
    gain, varies = 1.0, False
    while beams[index].parent >= 0:
        gate = beams[index]
        fixed = losses.fixed[losses.kind[gate.face]]
        varies |= fixed < 0 or (faces[gate.face].height < np.inf and not echo)
        gain *= 1.0 if gate.passes or fixed < 0 else fixed
        index = gate.parent
    return gain, varies


@inlined
def _varying_gain(
    terms: Terms,
    world: World,
    index: int,
    rise_m: float,
    leaving: tuple[Lanes, Lanes],
    inverse: Lanes,
) -> Lanes:
    """Loss by angle; and 0 where the path is on the wrong side of a low obstacle's top."""
    beams, faces, _, losses, _ = world
    gain = spread(1.0)
    while beams[index].parent >= 0:
        gate = beams[index]
        kind, top_m = losses.kind[gate.face], faces[gate.face].height
        across = magnitude(leaving[0] * gate.gate_x + leaving[1] * gate.gate_y)
        if not gate.passes and losses.fixed[kind] < 0:
            gain *= by_cosine(losses.reflected, kind, across * inverse)
        if top_m < np.inf and not terms.echo:
            unfolded = terms.source_height_m + rise_m * gate.near / larger(across, 1e-12)
            storeys = rounded(unfolded * (0.5 / terms.ceiling_m))
            height = magnitude(unfolded - 2 * terms.ceiling_m * storeys)
            gain = where(height >= top_m if gate.passes else height < top_m, gain, 0.0)
        index = gate.parent
    return gain


@inlined
def _level_gain(losses: Losses, vertical: Any, cosine: Lanes) -> Lanes:
    gain = spread(1.0)
    for kind, bounces in (
        (len(losses.fixed) - 2, vertical.floors),
        (len(losses.fixed) - 1, vertical.ceilings),
    ):
        for _ in range(bounces):
            gain *= by_cosine(losses.reflected, kind, cosine)
    return gain


@inlined
def _pattern(terms: Terms, curves: Curves, leaving: tuple[Lanes, Lanes]) -> Lanes:
    """The pattern is tabulated by the tangent of half the angle off the heading."""
    ahead = leaving[0] * terms.heading_x + leaving[1] * terms.heading_y
    aside = magnitude(leaving[1] * terms.heading_x - leaving[0] * terms.heading_y)
    flat = root(ahead * ahead + aside * aside)
    return on_curve(
        curves.pattern, where(ahead > 0, aside / (flat + ahead), (flat - ahead) / aside)
    )
