"""Adds the links of a tile and inverts the sum, as `bound.fisher` does at a point."""

from typing import NamedTuple

import numpy as np

from anchorplan.bound.limits import LARGEST_BOUND_M, ROUNDING_SHARE
from anchorplan.compiled import inlined, kernel, step
from anchorplan.solver.curves import Lanes
from anchorplan.solver.lanes import WIDTH, larger, load, root, spread, store, where
from anchorplan.solver.layout import IN_SIGHT, INFORMATION, PATH_COUNT, STRONGEST, triangle
from anchorplan.solver.spans import TILE_COLUMNS

# The fields of a finished group of eight cells.
_PEB, _XX, _XY, _YY, _VERTICAL = (field * WIDTH for field in range(5))
RESULT_FIELDS = 5


class Maps(NamedTuple):
    """The whole grid's results; `bounds` is (PEB, xx, xy, yy and perhaps vertical; row; column)."""

    bounds: np.ndarray
    path_count: np.ndarray
    anchors_in_sight: np.ndarray


@kernel
def rank_block(block: np.ndarray, link: int, strengths: np.ndarray, links: np.ndarray) -> None:
    """Enter a link in each cell's list of its strongest; both are (row, column, rank)."""
    for line in range(block.shape[0]):
        for column in range(TILE_COLUMNS):
            strength, place = np.float32(block[line, STRONGEST, column]), strengths.shape[2]
            while place and strength > strengths[line, column, place - 1]:
                place -= 1
                if place + 1 < strengths.shape[2]:
                    strengths[line, column, place + 1] = strengths[line, column, place]
                    links[line, column, place + 1] = links[line, column, place]
            if place < strengths.shape[2]:
                strengths[line, column, place], links[line, column, place] = strength, link


@kernel
def chosen_cells(links: np.ndarray, link: int, chosen: np.ndarray) -> None:
    for line in range(links.shape[0]):
        for column in range(TILE_COLUMNS):
            chosen[line, column] = 0.0
            for place in range(links.shape[2]):
                chosen[line, column] += links[line, column, place] == link


@kernel
def add_block(
    block: np.ndarray, entries: np.ndarray, own_offset: bool, chosen: np.ndarray, total: np.ndarray
) -> None:
    """Add a link's block to the tile's `total`, which has the same layout over all unknowns.

    Each row of `entries` is (plane of the block, plane of the total, factor). With `own_offset`,
    the link's last unknown is removed first. `chosen` is 1 where the link is used.
    """
    planes = block.shape[1] - INFORMATION
    last = int(np.sqrt(2.0 * planes)) - 1
    for line in range(block.shape[0]):
        source, target = line * block.shape[1] * TILE_COLUMNS, line * total.shape[1] * TILE_COLUMNS
        for column in range(0, TILE_COLUMNS, WIDTH):
            used = load(chosen, line * TILE_COLUMNS + column)
            for number in range(len(entries)):
                plane, goal, factor = entries[number, 0], entries[number, 1], entries[number, 2]
                value = load(block, source + plane * TILE_COLUMNS + column)
                if own_offset and plane >= INFORMATION:
                    value = _without_offset(
                        block,
                        source + INFORMATION * TILE_COLUMNS + column,
                        plane - INFORMATION,
                        last,
                    )
                at = target + goal * TILE_COLUMNS + column
                store(
                    total,
                    at,
                    load(total, at) + (value if plane == IN_SIGHT else value * used) * factor,
                )


@inlined
def _without_offset(block: np.ndarray, at: int, entry: int, offset: int) -> Lanes:
    one = int((np.sqrt(8.0 * entry + 1) - 1) / 2)
    other = entry - triangle(one, 0)
    coupling = at + triangle(offset, 0) * TILE_COLUMNS
    inverse = 1.0 / larger(load(block, coupling + offset * TILE_COLUMNS), 1e-300)
    before = left = spread(0.0)
    for axis in range(2):
        own, coupled = (
            load(block, at + triangle(axis, axis) * TILE_COLUMNS),
            load(block, coupling + axis * TILE_COLUMNS),
        )
        before, left = before + own, left + own - coupled * (coupled * inverse)
    taken = load(block, coupling + one * TILE_COLUMNS) * (
        load(block, coupling + other * TILE_COLUMNS) * inverse
    )
    return where(
        left > ROUNDING_SHARE * before, load(block, at + entry * TILE_COLUMNS) - taken, 0.0
    )


@kernel
def finish_tile(
    total: np.ndarray,
    resting: np.ndarray,
    floor: np.ndarray,
    corner: tuple[int, int],
    work: np.ndarray,
    maps: Maps,
) -> None:
    """Write the tile whose first cell is at `corner` into the maps.

    `resting` is the information that is the same in every cell, over all unknowns.
    """
    size, fields = len(resting), len(maps.bounds)
    result, least = triangle(size, 0) * WIDTH, (triangle(size, 0) + RESULT_FIELDS) * WIDTH
    columns = min(TILE_COLUMNS, floor.shape[1] - corner[1])
    for line in range(total.shape[0]):
        for column in range(0, columns, WIDTH):
            at = (line * total.shape[1] + INFORMATION) * TILE_COLUMNS + column
            for one in range(size):
                for other in range(one + 1):
                    entry = triangle(one, other)
                    store(
                        work,
                        entry * WIDTH,
                        load(total, at + entry * TILE_COLUMNS) + resting[one, other],
                    )
                store(
                    work,
                    least + one * WIDTH,
                    ROUNDING_SHARE * load(work, triangle(one, one) * WIDTH),
                )
            _invert(work, size, fields == RESULT_FIELDS, result, least)
            y = corner[0] + line
            for lane in range(min(WIDTH, columns - column)):
                x = corner[1] + column + lane
                on_floor = floor[y, x]
                for field in range(fields):
                    maps.bounds[field, y, x] = (
                        work[result + field * WIDTH + lane] if on_floor else np.nan
                    )
                maps.path_count[y, x] = total[line, PATH_COUNT, column + lane] * on_floor
                maps.anchors_in_sight[y, x] = total[line, IN_SIGHT, column + lane] * on_floor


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
