"""The grid cut into tiles, with the floor and the diffuse profiles on it."""

from dataclasses import dataclass

import numpy as np
import shapely

from anchorplan.errors import InputError
from anchorplan.geometry.floor import zone_shape
from anchorplan.geometry.scene import Scene, scene_of
from anchorplan.plan.cells import Cells, cells_of
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Zone
from anchorplan.plan.settings import Diffuse
from anchorplan.recent import by_identity
from anchorplan.solver.kernels.scan_lines import TILE_COLUMNS, TILE_ROWS, Window

Parts = tuple[tuple[Diffuse | None, np.ndarray], ...]

_WHOLE_TILE = np.ones((TILE_ROWS, TILE_COLUMNS))


@dataclass(frozen=True, eq=False)
class Tile:
    """`parts` pairs each diffuse profile with the cells that have it; None is the plan's own."""

    index: tuple[int, int]
    corner: tuple[int, int]
    window: Window
    parts: Parts

    @property
    def cells(self) -> tuple[slice, slice]:
        return _cells_from(*self.corner)


@dataclass(frozen=True, eq=False)
class Tiling:
    """Only the tiles that hold floor are listed."""

    cells: Cells
    window: Window
    floor: np.ndarray
    tiles: tuple[Tile, ...]

    @property
    def shape(self) -> tuple[int, int]:
        return -(-self.cells.rows // TILE_ROWS), -(-self.cells.columns // TILE_COLUMNS)


def tiling_of(plan: Plan, cells: Cells) -> Tiling:
    return _tiling(scene_of(plan), cells, tuple(zone for zone in plan.zones if zone.diffuse))


def require_floor(plan: Plan) -> None:
    """For work that has no meaning without a cell on the floor."""
    cells, floor = cells_of(plan), scene_of(plan).floor
    if floor.area.is_empty:
        excluded = " but excluded zones" if floor.excluded else ""
        raise InputError(f"The plan has no floor: its walls enclose nothing{excluded}.")
    if not tiling_of(plan, cells).tiles:
        raise InputError(
            f"The grid has no floor: with cells of {cells.step_m:g} m, no cell's centre lies on "
            "it. Choose smaller cells."
        )


def cells_inside(plan: Plan, shape: shapely.Geometry, cells: Cells) -> np.ndarray:
    """(row, column): whether each cell's centre lies in the polygons, with ties as on the map."""
    return _filled(scene_of(plan), shape, cells)


@by_identity
def _tiling(scene: Scene, cells: Cells, zones: tuple[Zone, ...]) -> Tiling:
    floor = _filled(scene, scene.floor.area, cells)
    profiles = [None, *(zone.diffuse for zone in zones)]
    chosen = np.zeros(floor.shape, np.int16)
    for zone in zones:
        chosen[_filled(scene, zone_shape(zone), cells)] = profiles.index(zone.diffuse)
    whole, tiles = _window(scene, cells), []
    for row in range(0, cells.rows, TILE_ROWS):
        for column in range(0, cells.columns, TILE_COLUMNS):
            place = _cells_from(row, column)
            active = floor[place]
            if not active.any():
                continue
            parts = _parts(active, chosen[place], profiles)
            x, y = whole.x + column * cells.step_m, whole.y + row * cells.step_m
            window = whole._replace(x=x, y=y, rows=active.shape[0], columns=active.shape[1])
            tiles.append(
                Tile((row // TILE_ROWS, column // TILE_COLUMNS), (row, column), window, parts)
            )
    return Tiling(cells, whole, floor, tuple(tiles))


def _cells_from(row: int, column: int) -> tuple[slice, slice]:
    return slice(row, row + TILE_ROWS), slice(column, column + TILE_COLUMNS)


def _parts(active: np.ndarray, chosen: np.ndarray, profiles: list[Diffuse | None]) -> Parts:
    if len(profiles) == 1:
        return ((None, _padded(active)),)
    return tuple((profiles[n], _padded(active & (chosen == n))) for n in np.unique(chosen[active]))


def _padded(active: np.ndarray) -> np.ndarray:
    """Ones and zeros over a whole tile, as the kernels load them."""
    if active.shape == _WHOLE_TILE.shape and active.all():
        return _WHOLE_TILE
    padded = np.zeros(_WHOLE_TILE.shape)
    padded[: active.shape[0], : active.shape[1]] = active
    return padded


def _window(scene: Scene, cells: Cells) -> Window:
    left, bottom = scene.local(cells.lower_left)
    step_m = float(cells.step_m)
    return Window(
        left + step_m / 2,
        bottom + step_m / 2,
        step_m,
        cells.rows,
        cells.columns,
        *scene.receiver_nudge,
    )


def _filled(scene: Scene, shape: shapely.Geometry, cells: Cells) -> np.ndarray:
    """Scan lines: every edge that a row crosses flips the cells to its right."""
    window = _window(scene, cells)
    points, ring = shapely.get_coordinates(
        shapely.get_rings(shapely.get_parts(shape)), return_index=True
    )
    points = (
        points - scene.origin - (window.x + window.nudge_x, window.y + window.nudge_y)
    ) / window.step_m
    start, end = points[:-1][ring[1:] == ring[:-1]], points[1:][ring[1:] == ring[:-1]]
    first, last = np.clip(np.ceil(np.sort([start[:, 1], end[:, 1]], axis=0)), 0, cells.rows).astype(
        int
    )
    edge = np.repeat(np.arange(len(start)), last - first)
    row = np.arange(len(edge)) - np.repeat(np.cumsum(last - first) - last, last - first)
    share = (row - start[edge, 1]) / (end[edge, 1] - start[edge, 1])
    column = np.clip(
        np.ceil(start[edge, 0] + share * (end[edge, 0] - start[edge, 0])), 0, cells.columns
    )
    flips = np.zeros((cells.rows, cells.columns + 1), bool)
    np.logical_xor.at(flips, (row, column.astype(int)), True)
    return np.logical_xor.accumulate(flips[:, :-1], axis=1)
