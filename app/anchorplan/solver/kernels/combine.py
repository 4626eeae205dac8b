"""Adds the links of a tile and inverts the sum, as `bound.fisher` does at a point."""

from typing import NamedTuple

import numpy as np

from anchorplan.bound.no_fix import LARGEST_BOUND_M, ROUNDING_SHARE
from anchorplan.compiled import inlined, kernel, step
from anchorplan.solver.kernels.arrays import (
    IN_SIGHT,
    INFORMATION,
    PATH_COUNT,
    ROW_GROUPS,
    STRONGEST,
    triangle,
)
from anchorplan.solver.kernels.curves import Lanes, one_where
from anchorplan.solver.kernels.lanes import (
    WIDTH,
    larger,
    load,
    magnitude,
    root,
    spread,
    store,
    where,
)
from anchorplan.solver.kernels.scan_lines import TILE_COLUMNS, TILE_ROWS

# The fields of a finished group of eight cells.
_PEB, _XX, _XY, _YY, _VERTICAL = (field * WIDTH for field in range(5))
RESULT_FIELDS = 5


class Maps(NamedTuple):
    """The whole grid's results; `bounds` is (PEB, xx, xy, yy and perhaps vertical; row; column).

    `expected` holds the planes of an `ExpectedMap`, or none.
    """

    bounds: np.ndarray
    path_count: np.ndarray
    anchors_in_sight: np.ndarray
    expected: np.ndarray


@kernel
def rank_block(
    values: np.ndarray, groups: np.ndarray, link: int, strengths: np.ndarray, links: np.ndarray
) -> None:
    """Enter a link in each cell's list of its strongest; both lists are (group, rank, lane)."""
    ranks = strengths.shape[1]
    for number in range(len(groups)):
        group = groups[number]
        for lane in range(WIDTH):
            strength, place = np.float32(values[number, STRONGEST, lane]), ranks
            while place and strength > strengths[group, place - 1, lane]:
                place -= 1
                if place + 1 < ranks:
                    strengths[group, place + 1, lane] = strengths[group, place, lane]
                    links[group, place + 1, lane] = links[group, place, lane]
            if place < ranks:
                strengths[group, place, lane], links[group, place, lane] = strength, link


@kernel
def add_block(
    values: np.ndarray,
    groups: np.ndarray,
    entries: np.ndarray,
    own_offset: bool,
    ranking: np.ndarray,
    link: int,
    stale: np.ndarray,
    total: np.ndarray,
) -> None:
    """Add a link's block to the tile's `total`, which is (group, plane, lane) over all unknowns.

    Each row of `entries` is (plane of the block, plane of the total, factor). With `own_offset`,
    the link's last unknown is removed first. A `ranking` with ranks says where the link is used.
    """
    planes, ranks = values.shape[1], ranking.shape[1]
    last = int(np.sqrt(2.0 * (planes - INFORMATION))) - 1
    for number in range(len(groups)):
        if not stale[groups[number]]:
            continue
        source, target = number * planes * WIDTH, groups[number] * total.shape[1] * WIDTH
        used = spread(0.0 if ranks else 1.0)
        for rank in range(ranks):
            listed = load(ranking, (groups[number] * ranks + rank) * WIDTH)
            used += one_where(magnitude(listed - link) < 0.5)
        for entry in range(len(entries)):
            plane, at = entries[entry, 0], target + entries[entry, 1] * WIDTH
            value = load(values, source + plane * WIDTH)
            if own_offset and plane >= INFORMATION:
                value = _without_offset(
                    values, source + INFORMATION * WIDTH, plane - INFORMATION, last
                )
            store(
                total,
                at,
                load(total, at)
                + (value if plane == IN_SIGHT else value * used) * entries[entry, 2],
            )


@inlined
def _without_offset(values: np.ndarray, at: int, entry: int, offset: int) -> Lanes:
    one = int((np.sqrt(8.0 * entry + 1) - 1) / 2)
    other = entry - triangle(one, 0)
    coupling = at + triangle(offset, 0) * WIDTH
    inverse = 1.0 / larger(load(values, coupling + offset * WIDTH), 1e-300)
    before = left = spread(0.0)
    for axis in range(2):
        own, coupled = (
            load(values, at + triangle(axis, axis) * WIDTH),
            load(values, coupling + axis * WIDTH),
        )
        before, left = before + own, left + own - coupled * (coupled * inverse)
    taken = load(values, coupling + one * WIDTH) * (
        load(values, coupling + other * WIDTH) * inverse
    )
    return where(left > ROUNDING_SHARE * before, load(values, at + entry * WIDTH) - taken, 0.0)


@kernel
def finish_tile(
    total: np.ndarray,
    stale: np.ndarray,
    resting: np.ndarray,
    floor: np.ndarray,
    corner: tuple[int, int],
    work: np.ndarray,
    maps: Maps,
) -> None:
    """Write the stale groups of the tile whose first cell is at `corner` into the maps.

    `resting` is the information that is the same in every cell, over all unknowns.
    """
    size, fields = len(resting), len(maps.bounds)
    result, least = triangle(size, 0) * WIDTH, (triangle(size, 0) + RESULT_FIELDS) * WIDTH
    columns = min(TILE_COLUMNS, floor.shape[1] - corner[1])
    for line in range(min(TILE_ROWS, floor.shape[0] - corner[0])):
        for column in range(0, columns, WIDTH):
            group = line * ROW_GROUPS + column // WIDTH
            if not stale[group]:
                continue
            at = (group * total.shape[1] + INFORMATION) * WIDTH
            for one in range(size):
                for other in range(one + 1):
                    entry = triangle(one, other)
                    store(
                        work,
                        entry * WIDTH,
                        load(total, at + entry * WIDTH) + resting[one, other],
                    )
                store(
                    work,
                    least + one * WIDTH,
                    ROUNDING_SHARE * load(work, triangle(one, one) * WIDTH),
                )
            _invert(work, size, fields == RESULT_FIELDS, result, least)
            cell = corner[0] + line, corner[1] + column
            _write(work[result:], total[group], floor, cell, min(WIDTH, columns - column), maps)


@inlined
def _write(
    bounds: np.ndarray,
    counts: np.ndarray,
    floor: np.ndarray,
    cell: tuple[int, int],
    lanes: int,
    maps: Maps,
) -> None:
    y, x = cell
    for field in range(len(maps.bounds)):
        if lanes == WIDTH:
            store(
                maps.bounds,
                field * floor.size + y * floor.shape[1] + x,
                load(bounds, field * WIDTH),
            )
        for lane in range(0 if lanes == WIDTH else lanes):
            maps.bounds[field, y, x + lane] = bounds[field * WIDTH + lane]
    for lane in range(lanes):
        at = np.uint64(y), np.uint64(x + lane)
        maps.path_count[at] = counts[PATH_COUNT, lane] * floor[at]
        maps.anchors_in_sight[at] = counts[IN_SIGHT, lane] * floor[at]
        for field in range(0 if floor[at] else len(maps.bounds)):
            maps.bounds[field][at] = np.nan


@step
def _invert(work: np.ndarray, size: int, vertical: bool, result: int, least: int) -> None:
    for pivot in range(size - 1, 1, -1):
        if vertical and pivot == 2:
            store(work, result + _VERTICAL, _vertical_bound(work, least))
        coupling = triangle(pivot, 0) * WIDTH
        inverse = _inverse(load(work, coupling + pivot * WIDTH), load(work, least + pivot * WIDTH))
        for one in range(pivot):
            share = load(work, coupling + one * WIDTH) * inverse
            for other in range(one + 1):
                at = triangle(one, other) * WIDTH
                store(work, at, load(work, at) - share * load(work, coupling + other * WIDTH))
    xx, xy, yy = load(work, 0), load(work, WIDTH), load(work, 2 * WIDTH)
    floor = larger(load(work, least) + load(work, least + WIDTH), LARGEST_BOUND_M**-2)
    fix = ((xx - floor) * (yy - floor) > xy * xy) & (xx > floor)
    inverse = 1.0 / (xx * yy - xy * xy)
    store(work, result + _PEB, where(fix, root((xx + yy) * inverse), np.inf))
    for field, value in ((_XX, yy), (_XY, 0.0 - xy), (_YY, xx)):
        store(work, result + field, where(fix, value * inverse, np.inf))


@inlined
def _inverse(pivot: Lanes, least: Lanes) -> Lanes:
    """0 for an unknown that nothing determines, so that it costs nothing."""
    return where(pivot > least, 1.0 / pivot, 0.0)


@inlined
def _vertical_bound(work: np.ndarray, least: int) -> Lanes:
    xx, xy, yy = load(work, 0), load(work, WIDTH), load(work, 2 * WIDTH)
    xz, yz, zz = load(work, 3 * WIDTH), load(work, 4 * WIDTH), load(work, 5 * WIDTH)
    by_y = _inverse(yy, load(work, least + WIDTH))
    xx, xz, zz = xx - xy * xy * by_y, xz - xy * yz * by_y, zz - yz * yz * by_y
    zz -= xz * xz * _inverse(xx, load(work, least))
    return where(
        zz > larger(load(work, least + 2 * WIDTH), LARGEST_BOUND_M**-2), 1.0 / root(zz), np.inf
    )
