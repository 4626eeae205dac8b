"""Patches of cells that are alike, so that one sample serves each.

A patch is small against its links' length, and its cells hear the same anchors through about the
same walls. What is sampled is its shape: the percentiles over the error of least squares. A cell
takes that shape, tilted towards the neighbouring patches', times its own least-squares error.
"""

from typing import Any

import numpy as np

from anchorplan.compiled import inlined, kernel
from anchorplan.solver.expected import arrays as a
from anchorplan.solver.expected.expected_map import PERCENTS
from anchorplan.solver.kernels.lanes import WIDTH
from anchorplan.solver.kernels.scan_lines import TILE_COLUMNS, TILE_ROWS

CELLS = TILE_ROWS * TILE_COLUMNS
SLOT_BITS = 13
# `middle` is the cell that is sampled, `miss` its distance from the centre, and `sample` its row of
# shapes. The last five are the normal equations of the shape's slope.
PATCH = np.dtype(
    [
        *(
            (name, "i8")
            for name in ("cells", "rows", "columns", "middle", "miss", "lender", "sample")
        ),
        *((name, "f8") for name in ("xx", "xy", "yy")),
        *((name, "f8", len(PERCENTS)) for name in ("by_x", "by_y")),
    ]
)
# With more links than this, no one of them matters much, and a sliver may borrow its shape.
_MANY_LINKS = 7
_CELLS_A_LINK = 2
_MOST_TILT = 0.3
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


@inlined
def _of(fixes: np.ndarray, cell: int, field: int) -> Any:
    return fixes[np.uint64(cell // WIDTH), field, np.uint64(cell % WIDTH)]


@inlined
def _neighbour(cell: int, upwards: int) -> int:
    """The cell to the right or above; the cell itself at the tile's edge."""
    other = cell + (TILE_COLUMNS if upwards else 1)
    return other if other < CELLS and (upwards or other % TILE_COLUMNS) else cell


@kernel
def find_patches(
    fixes: np.ndarray,
    slots: np.ndarray,
    patches: np.ndarray,
    owners: np.ndarray,
    chosen: np.ndarray,
) -> int:
    """Write each cell's patch, or -1, and the cells to sample. Gives the count of those.

    `slots` is an empty hash table.
    """
    count = 0
    for cell in range(CELLS):
        owners[cell] = -1
        if _of(fixes, cell, a.NO_FIX):
            continue
        key = _of(fixes, cell, a.SIGNATURE) + _of(fixes, cell, a.SQUARE)
        slot = np.int64(np.uint64(key * 1e9) * _GOLDEN >> np.uint64(64 - SLOT_BITS))
        while slots[slot] >= 0:
            other = patches[slots[slot]].middle
            if _of(fixes, other, a.SIGNATURE) + _of(fixes, other, a.SQUARE) == key:
                break
            slot = (slot + 1) % len(slots)
        if slots[slot] < 0:
            slots[slot] = count
            _start(patches[count], cell)
            count += 1
        owners[cell] = slots[slot]
        patch = patches[owners[cell]]
        patch.cells += 1
        patch.rows += cell // TILE_COLUMNS
        patch.columns += cell % TILE_COLUMNS
    for cell in range(CELLS):
        if owners[cell] >= 0:
            _try_as_middle(patches[owners[cell]], cell)
            for upwards in range(2):
                _lend(fixes, patches, owners, cell, _neighbour(cell, upwards))
                _lend(fixes, patches, owners, _neighbour(cell, upwards), cell)
    samples = 0
    for number in range(count):
        patches[number].sample, chosen[samples] = samples, patches[number].middle
        samples += patches[number].lender < 0
    return samples


@inlined
def _start(patch: Any, cell: int) -> None:
    patch.cells, patch.rows, patch.columns = 0, 0, 0
    patch.middle, patch.miss, patch.lender = cell, 1 << 60, -1
    patch.xx, patch.xy, patch.yy = 0.0, 0.0, 0.0
    for number in range(len(PERCENTS)):
        patch.by_x[number], patch.by_y[number] = 0.0, 0.0


@inlined
def _try_as_middle(patch: Any, cell: int) -> None:
    up = cell // TILE_COLUMNS * patch.cells - patch.rows
    right = cell % TILE_COLUMNS * patch.cells - patch.columns
    if up * up + right * right < patch.miss:
        patch.miss, patch.middle = up * up + right * right, cell


@inlined
def _lend(fixes: np.ndarray, patches: np.ndarray, owners: np.ndarray, cell: int, to: int) -> None:
    if owners[cell] != owners[to] and min(owners[cell], owners[to]) >= 0:
        lender, sliver = patches[owners[cell]], patches[owners[to]]
        if _is_sliver(fixes, sliver) and not _is_sliver(fixes, lender):
            sliver.lender = owners[cell]


@inlined
def _is_sliver(fixes: np.ndarray, patch: Any) -> bool:
    return patch.cells < _CELLS_A_LINK * (_of(fixes, patch.middle, a.LINKS) - _MANY_LINKS)


@kernel
def write_cells(
    fixes: np.ndarray,
    patches: np.ndarray,
    owners: np.ndarray,
    shapes: np.ndarray,
    floor: np.ndarray,
    corner: tuple[int, int],
    planes: np.ndarray,
) -> None:
    """`shapes` is (sample, percent). The tile's first cell is at `corner` of the grid."""
    for cell in range(CELLS):
        for upwards in range(2):
            other = _neighbour(cell, upwards)
            if owners[cell] == owners[other] or min(owners[cell], owners[other]) < 0:
                continue
            if _of(fixes, cell, a.SIGNATURE) == _of(fixes, other, a.SIGNATURE):
                _add_slope(patches[owners[cell]], patches[owners[other]], shapes)
                _add_slope(patches[owners[other]], patches[owners[cell]], shapes)
    for row in range(min(TILE_ROWS, floor.shape[0] - corner[0])):
        for column in range(min(TILE_COLUMNS, floor.shape[1] - corner[1])):
            if floor[corner[0] + row, corner[1] + column]:
                values = planes[corner[0] + row, corner[1] + column]
                _write_cell(fixes, patches, owners, shapes, row * TILE_COLUMNS + column, values)


@inlined
def _offset(cell: int, start: int) -> tuple[int, int]:
    return cell % TILE_COLUMNS - start % TILE_COLUMNS, cell // TILE_COLUMNS - start // TILE_COLUMNS


@inlined
def _add_slope(patch: Any, other: Any, shapes: np.ndarray) -> None:
    if max(patch.lender, other.lender) < 0:
        x, y = _offset(other.middle, patch.middle)
        patch.xx, patch.xy, patch.yy = patch.xx + x * x, patch.xy + x * y, patch.yy + y * y
        for number in range(len(PERCENTS)):
            change = shapes[other.sample, number] / shapes[patch.sample, number] - 1
            patch.by_x[number] += x * change
            patch.by_y[number] += y * change


@inlined
def _write_cell(
    fixes: np.ndarray,
    patches: np.ndarray,
    owners: np.ndarray,
    shapes: np.ndarray,
    cell: int,
    values: np.ndarray,
) -> None:
    values[len(PERCENTS)] = _of(fixes, cell, a.LINKS)
    values[len(PERCENTS) + 1] = _of(fixes, cell, a.NO_FIX)
    if owners[cell] < 0:
        for number in range(len(PERCENTS)):
            values[number] = np.inf
        return
    lender = patches[owners[cell]].lender
    patch, scale_m = patches[owners[cell] if lender < 0 else lender], _of(fixes, cell, a.SCALE)
    # The ridge leaves a direction level in which the patch has no neighbour.
    ridge = 0.05 * (patch.xx + patch.yy) + 1.0
    xx, yy, (x, y) = patch.xx + ridge, patch.yy + ridge, _offset(cell, patch.middle)
    inverse = 1 / (xx * yy - patch.xy * patch.xy)
    along_x, along_y = (yy * x - patch.xy * y) * inverse, (xx * y - patch.xy * x) * inverse
    error_m = 0.0
    for number in range(len(PERCENTS)):
        tilt = along_x * patch.by_x[number] + along_y * patch.by_y[number]
        shape = shapes[patch.sample, number] * (1 + min(max(tilt, -_MOST_TILT), _MOST_TILT))
        error_m = max(shape * scale_m, 1.01 * error_m)
        values[number] = error_m
