"""The cheapest ways for a cable: in trays, else along walls, else across the open ceiling."""

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import Delaunay

from anchorplan.geometry.floor import floor_of
from anchorplan.geometry.racks import rack_area, rack_walls
from anchorplan.plan.cells import wall_ends
from anchorplan.plan.document import Plan

# What a metre costs: in a tray, along a wall, straight to either, and otherwise in the open.
_PRICES = (1.0, 1.5, 4.0, 4.5)
_STEP_M = 1.0
_MOST_POINTS = 20_000
_SHORTEST_WALL_M = 0.3


class CableRoutes:
    """From each switch to each of the `places`.

    Trays and walls are cut into short steps, and a triangulation of all the points joins them.
    """

    def __init__(self, plan: Plan, places: np.ndarray) -> None:
        devices = np.vstack([[switch.position for switch in plan.switches], places])
        self._origin = devices[0]
        trays = [shapely.LineString(np.subtract(t.points, self._origin)) for t in plan.trays]
        noded = shapely.get_parts(shapely.node(shapely.MultiLineString(trays)))
        local = devices - self._origin
        tray_steps, to_trays = _steps(_pieces(noded), local)
        wall_steps, to_walls = _steps(_carrying_walls(plan) - self._origin, local)
        drawn = np.vstack([tray_steps, wall_steps, to_trays, to_walls])
        every = np.vstack([local, drawn.reshape(-1, 2)])
        unique, index = np.unique(np.round(every, 4) @ (1, 1j), return_inverse=True)
        self._points = np.c_[unique.real, unique.imag]
        self._ends = index[len(plan.switches) : len(devices)]
        steps = np.vstack([index[len(devices) :].reshape(-1, 2), _neighbours(self._points)])
        counts = len(tray_steps), len(wall_steps), len(to_trays) + len(to_walls)
        prices = np.repeat(_PRICES, (*counts, len(steps) - len(drawn)))
        prices[_outdoors(plan, self._points[steps] + self._origin) & (prices > _PRICES[1])] *= 10
        # A step that is listed twice keeps its first price, which is the lowest.
        steps = np.sort(steps, axis=1).astype(np.int64)
        first = np.unique(steps @ (len(unique), 1), return_index=True)[1]
        starts, ends = steps[first].T
        costs = abs(unique[starts] - unique[ends]) * prices[first]
        graph = coo_array((costs, (starts, ends)), (len(unique),) * 2).tocsr()
        self._previous = dijkstra(graph, False, index[: len(plan.switches)], True)[1]

    @property
    def lengths_m(self) -> np.ndarray:
        """(switch, place), as seen from above."""
        switches = np.arange(len(self._previous))[:, None]
        at = np.tile(self._ends, (len(switches), 1))
        lengths_m, points = np.zeros(at.shape), self._points @ (1, 1j)
        while (going := (before := self._previous[switches, at]) >= 0).any():
            before = np.where(going, before, at)
            lengths_m, at = lengths_m + abs(points[before] - points[at]), before
        return lengths_m

    def route(self, switch: int, place: int) -> np.ndarray:
        """(corner, x or y), from the place to the switch."""
        passed = [self._ends[place]]
        while (before := self._previous[switch, passed[-1]]) >= 0:
            passed.append(before)
        line = shapely.linestrings(self._points[[*passed, passed[-1]]])
        return shapely.get_coordinates(shapely.simplify(line, 1e-3)) + self._origin


def _carrying_walls(plan: Plan) -> np.ndarray:
    """Those that reach the ceiling and stay put."""
    ends = wall_ends(plan.walls)
    carrying = [
        (wall.height_m is None or wall.height_m >= plan.ceiling_m)
        and not plan.materials[wall.material].racking
        for wall in plan.walls
    ]
    lengths_m = np.hypot(*(ends[:, 1] - ends[:, 0]).T) * carrying
    longest = np.argsort(-lengths_m, kind="stable")[: _MOST_POINTS // 2]
    return ends[longest[lengths_m[longest] >= _SHORTEST_WALL_M]]


def _pieces(lines: np.ndarray) -> np.ndarray:
    points, owner = shapely.get_coordinates(lines, return_index=True)
    pieces = np.stack([points[:-1], points[1:]], axis=1)[owner[:-1] == owner[1:]]
    return pieces[(pieces[:, 0] != pieces[:, 1]).any(axis=1)]


def _steps(pieces: np.ndarray, devices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The pieces cut evenly and where a device is nearest, and the way there from each device.

    Both are (step, start or end, x or y).
    """
    if not len(pieces):
        return pieces, pieces
    lines, spots = shapely.linestrings(pieces), shapely.points(devices)
    lengths_m = shapely.length(lines)
    counts = np.ceil(lengths_m / max(_STEP_M, 2 * lengths_m.sum() / _MOST_POINTS)).astype(int)
    owner = np.repeat(np.arange(len(pieces)), counts + 1)
    shares = (np.arange(len(owner)) - np.searchsorted(owner, owner)) / counts[owner]
    nearest = shapely.STRtree(lines).nearest(spots)
    owner = np.r_[owner, nearest]
    shares = np.r_[shares, shapely.line_locate_point(lines[nearest], spots, normalized=True)]
    points = pieces[owner, 0] + (pieces[owner, 1] - pieces[owner, 0]) * shares[:, None]
    order = np.lexsort((shares, owner))
    along = np.stack([points[order[:-1]], points[order[1:]]], axis=1)[np.diff(owner[order]) == 0]
    return along, np.stack([devices, points[-len(devices) :]], axis=1)


def _neighbours(points: np.ndarray) -> np.ndarray:
    """(pair, 2). A far frame lets points that are all in one line be triangulated."""
    frame = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * (10 * abs(points).max() + 1)
    mesh = Delaunay(np.vstack([points, frame]))
    sides = mesh.simplices[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
    sides = np.vstack([sides[sides[:, 0] < sides[:, 1]], mesh.coplanar[:, [0, 2]]])
    return sides[(sides < len(points)).all(axis=1)]


def _outdoors(plan: Plan, steps: np.ndarray) -> np.ndarray:
    """Long steps whose middle is over neither floor nor rack."""
    far = np.hypot(*(steps[:, 1] - steps[:, 0]).T) > 2 * _STEP_M
    x, y = steps[far].mean(axis=1).T
    far[far] = ~(
        floor_of(plan).contains(x, y) | shapely.contains_xy(rack_area(rack_walls(plan)), x, y)
    )
    return far
