"""The expected error on a tile, from the blocks of its links."""

import threading

import numpy as np

from anchorplan.expected.aisles import aisle_zones
from anchorplan.geometry.scene import Scene, scene_of
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Zone
from anchorplan.recent import by_value
from anchorplan.solver.expected import arrays as a
from anchorplan.solver.expected.expected_map import PERCENTS
from anchorplan.solver.expected.fixes import WORK_FIELDS, describe_fixes
from anchorplan.solver.expected.patches import CELLS, PATCH, SLOT_BITS, find_patches, write_cells
from anchorplan.solver.expected.sampling import DRAWS, ROUGH_DRAWS, squared_errors
from anchorplan.solver.kernels.arrays import RANGE_PLANES, TILE_GROUPS, Block, aligned
from anchorplan.solver.kernels.lanes import WIDTH
from anchorplan.solver.kernels.scan_lines import TILE_COLUMNS
from anchorplan.solver.scheduling.tiling import Tile, Tiling

AnchorBlocks = list[tuple[tuple[float, float, float], Block]]

_ROWS, _COLUMNS = np.divmod(np.arange(CELLS, dtype=float), TILE_COLUMNS)
_GROUPS = np.arange(TILE_GROUPS)
_BATCH = 128
# A percentile is a mean over the draws this many percent around it, which is steadier than one.
_HALF_WIDTHS = np.array([3, 5, 5, 3.5, 2.3, 0.6])
_WINDOWS = (PERCENTS + np.outer((-1, 1), _HALF_WIDTHS)).T / 100
_ROUGH_PATCHES = 3.0


class ExpectedTiles:
    """Writes tiles into `planes`, which are those of an `ExpectedMap`."""

    def __init__(self, plan: Plan, tiling: Tiling, planes: np.ndarray, rough: bool) -> None:
        self._setting, self._planes = a.setting_of(plan, tiling), planes
        self._scene, self._aisles = scene_of(plan), aisle_zones(plan)
        self._draws = ROUGH_DRAWS if rough else DRAWS
        self._setting = self._setting._replace(patch_scale=_ROUGH_PATCHES if rough else 1.0)
        self._own = threading.local()

    def finish(self, tile: Tile, blocks: AnchorBlocks) -> None:
        """Each block comes with its anchor's row of `Links.anchors`."""
        if not hasattr(self._own, "buffers"):
            self._own.buffers = aligned(TILE_GROUPS, a.FIX_FIELDS, WIDTH), np.empty(CELLS, PATCH)
        fixes, patches = self._own.buffers
        setting, links = self._setting, _links_of(blocks)
        spots = _spots_of(self._scene, self._aisles, tile)
        work = aligned(len(blocks) + 1, WORK_FIELDS, WIDTH)
        describe_fixes(setting, links, spots, _GROUPS, work, fixes)
        owners, chosen = np.empty((2, CELLS), np.int64)
        count = find_patches(fixes, np.full(1 << SLOT_BITS, -1), patches, owners, chosen)
        shapes = np.empty((count, len(PERCENTS)))
        for first in range(0, count, _BATCH):
            cells = chosen[first : min(first + _BATCH, count)]
            errors_m = _percentiles(
                squared_errors(setting, links, spots, fixes, cells, self._draws)
            )
            shapes[first : first + _BATCH] = (
                errors_m / fixes[cells // WIDTH, a.SCALE, cells % WIDTH, None]
            )
        write_cells(fixes, patches, owners, shapes, setting.floor, tile.corner, self._planes)


@by_value(32)
def _spots_of(scene: Scene, aisles: tuple[Zone, ...], tile: Tile) -> np.ndarray:
    """Kept for the few tiles that a drag solves again and again."""
    x, y, step_m, *_ = tile.window
    return a.spots_at(scene, aisles, x + _COLUMNS * step_m, y + _ROWS * step_m)


def _links_of(blocks: AnchorBlocks) -> a.Links:
    entries = np.full((TILE_GROUPS, len(blocks)), -1, np.int32)
    values = aligned(sum(len(block.groups) for _, block in blocks), RANGE_PLANES, WIDTH)
    first = 0
    for anchor, (_, block) in enumerate(blocks):
        last = first + len(block.groups)
        entries[block.groups, anchor] = np.arange(first, last)
        values[first:last], first = block.values[:, -RANGE_PLANES:], last
    return a.Links(values, entries, np.array([row for row, _ in blocks], float).reshape(-1, 3))


def _percentiles(squares_m2: np.ndarray) -> np.ndarray:
    """In a long tail 1 / error² is nearly linear in the rank, so its mean has no bias."""
    squares_m2.sort()
    windows = np.round(_WINDOWS * squares_m2.shape[1]).astype(int)
    sums = np.add.reduceat(1 / (squares_m2 + np.float32(1e-12)), windows.ravel(), axis=1)[:, ::2]
    return np.sqrt(np.diff(windows).T / sums)
