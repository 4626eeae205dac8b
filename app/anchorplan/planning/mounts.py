"""Where new anchors may go, and what kind of anchor they are."""

import math
from collections import Counter
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from anchorplan.errors import InputError
from anchorplan.geometry.floor import floor_of, zone_shape
from anchorplan.geometry.racks import outlines, rack_walls
from anchorplan.plan.cells import wall_ends
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Node, ZoneKind

# Positions are rounded to a millimetre, which must not put one on the wall's other side.
_DECIMALS = 3
_ROUNDING_M = 1e-3
_LEAST_STAND_OFF_M = 0.005
# A drawing may show a doorway or a window as a mere gap, so a new ceiling anchor keeps this far
# from every wall and from the floor's edge. One on a wall keeps the second from doors and glass.
_CEILING_CLEARANCE_M, _OPENING_CLEARANCE_M = 0.6, 0.3
_DEEPEST_REVEAL_M, _WIDEST_GAP_M = 1.0, 2.5
_RECESS_M = 0.3
_ABOVE_RACK_M = 0.5
_FINEST_PITCH_M = 0.05
_FINE_SPOTS = 3000
_MOST_LATTICE_POINTS = 400_000
_WALL_TURNS_DEG = (0.0, -45.0, 45.0)
_CEILING_TURNS_DEG = (0.0, 90.0, 180.0, 270.0)
_HEADING_SCATTER_DEG = 20.0


def staying_anchors(plan: Plan) -> tuple[Node, ...]:
    """Locked, switched off or mounted already, or tied to their place by measured SINRs."""
    measured = {row.anchor for row in plan.measured_sinr.rows} if plan.measured_sinr else set()
    return tuple(
        a
        for a in plan.anchors
        if a.locked or not a.enabled or a.status != "planned" or a.name in measured
    )


def model_anchor(plan: Plan) -> Node:
    """An unnamed anchor with the height, gain and pattern that most of the plan's have."""
    kinds = Counter(
        Node(
            "",
            (0.0, 0.0),
            anchor.height_m,
            gain_dbi=anchor.gain_dbi,
            antenna=anchor.antenna and replace(anchor.antenna, heading_deg=0.0),
        )
        for anchor in plan.active_anchors
    )
    return kinds.most_common(1)[0][0] if kinds else Node("", (0.0, 0.0))


def positions_of(nodes: list[Node]) -> np.ndarray:
    return np.array([node.position for node in nodes], float).reshape(-1, 2)


class Mounts:
    """The allowed places. Points are (point, x or y); methods return unnamed anchors.

    `turn` takes a point to coordinates along and across the building's main axis.
    """

    def __init__(self, plan: Plan) -> None:
        self._model, self._rules, self._floor = model_anchor(plan), plan.placement, floor_of(plan)
        self.stand_off_m = max(plan.placement.stand_off_m, _LEAST_STAND_OFF_M)
        self._keep_out, self._zones = _zones_of(plan, "keep-out"), _zones_of(plan, "mount")
        ends, height_m = wall_ends(plan.walls), plan.height_of(self._model)
        real = (ends[:, 0] != ends[:, 1]).any(axis=1)
        tall = real & np.array(
            [(wall.height_m or math.inf) > height_m for wall in plan.walls], bool
        )
        solid = np.array(
            [wall.kind == "wall" and "glass" not in wall.material.lower() for wall in plan.walls],
            bool,
        )
        self._walls = shapely.STRtree(shapely.linestrings(ends[tall]))
        openings = shapely.linestrings(ends[real & ~solid])
        self._openings = shapely.STRtree(openings)
        # A window is drawn at its glass, which lies behind the wall's face.
        self._recesses = shapely.STRtree(shapely.buffer(openings, _RECESS_M, cap_style="flat"))
        carrying = ends[tall & solid & plan.placement.on_walls]
        self._rails, self._normals = _rails(carrying, self.stand_off_m)
        mountable = ~_in_reveals(self._rails, self._normals, ends[tall])
        self._rails, self._normals = self._rails[mountable], self._normals[mountable]
        self._rail_tree = shapely.STRtree(shapely.linestrings(self._rails))
        low_racks = [
            shape
            for shape, walls in outlines(rack_walls(plan))
            if all((wall.height_m or math.inf) + _ABOVE_RACK_M <= height_m for wall in walls)
        ]
        self._under_roof = shapely.union_all(
            [self._floor.area, *shapely.buffer(low_racks, 1e-3, join_style="mitre")]
        )
        clearance_m = max(self.stand_off_m, _CEILING_CLEARANCE_M)
        self._ceiling = shapely.buffer(self._under_roof, -clearance_m, join_style="mitre")
        if self._ceiling.is_empty or not plan.placement.on_walls:
            self._ceiling, clearance_m = self._under_roof, self.stand_off_m
        self._clearance_m, self.turn = clearance_m, _main_axes(ends[real])

    @property
    def movable(self) -> bool:
        """False if there are only listed points."""
        return len(self._rails) > 0 or self._rules.on_ceiling or not self._zones.is_empty

    def spread(self, count: int) -> tuple[list[Node], float]:
        """About `count` spots over all allowed places, and the distance between neighbours."""
        pitch_m = max(math.sqrt(self._floor.area.area / count), _FINEST_PITCH_M)
        for _ in range(4):
            found = len(self._spots_at(pitch_m))
            if not found or 0.8 < found / count < 1.2:
                break
            pitch_m = max(pitch_m * (found / count) ** 0.6, _FINEST_PITCH_M)
        listed = np.array(self._rules.points, float).reshape(-1, 2)
        listed = listed[~self._kept_out(listed)]
        spots = self._spots_at(pitch_m) + self._nodes(listed, None)
        if not spots:
            raise InputError(
                "There is no place where an anchor may go. Allow walls or the ceiling, draw a "
                "mounting zone or list points, and check the stand-off and the keep-out zones."
            )
        return list(dict.fromkeys(spots)), pitch_m

    def nearest(self, points: np.ndarray, reach_m: float, like: Node | None = None) -> list[Node]:
        """An anchor at each point, or at the nearest allowed place within reach of it.

        Directional ones face as `like` does, or else the middle of the floor.
        """
        points = points.round(_DECIMALS)
        places = np.where(self._in_the_open(points)[:, None], points, np.inf)
        lacking = np.flatnonzero(np.isinf(places[:, 0]))
        if len(lacking):
            walled, fit = self._on_nearest_wall(points[lacking])
            other = self._fine_spots.data[self._fine_spots.query(points[lacking])[1]]
            ways_m = [np.hypot(*(each - points[lacking]).T) for each in (walled, other)]
            places[lacking] = np.where(
                (fit & (ways_m[0] < ways_m[1] + 0.5))[:, None], walled, other
            )
        places = places[np.hypot(*(places - points).T) <= reach_m]
        nodes = [replace(like or self._model, position=(x, y)) for x, y in places.tolist()]
        if like or self._model.antenna is None:
            return nodes
        x, y = (shapely.get_coordinates(self._floor.area.centroid) - places).T
        return list(map(_facing, nodes, np.degrees(np.arctan2(y, x))))

    @cached_property
    def _fine_spots(self) -> Any:
        from scipy.spatial import KDTree

        return KDTree(np.unique(positions_of(self.spread(_FINE_SPOTS)[0]), axis=0))

    def around(
        self, node: Node, radius_m: float, count: int, rng: np.random.Generator
    ) -> list[Node]:
        """Up to `count` allowed spots near the anchor."""
        angles = math.tau * (np.arange(count) + rng.random()) / count
        reach_m = radius_m * rng.uniform(0.25, 1, count)
        tried = node.position + reach_m[:, None] * np.c_[np.cos(angles), np.sin(angles)]
        points = tried.round(_DECIMALS)
        free = self._in_the_open(points)
        walled, fit = self._on_nearest_wall(tried[~free])
        points = [*points[free], *walled[fit]]
        spots = [replace(node, position=(float(x), float(y))) for x, y in points]
        if node.antenna:
            spots = [
                _facing(spot, node.antenna.heading_deg + rng.normal(0, _HEADING_SCATTER_DEG))
                for spot in (*spots, node, node)
            ]
        return spots

    def allows(self, points: np.ndarray) -> np.ndarray:
        on_rail = _near(self._rail_tree, points, 2 * _ROUNDING_M) & self._fit_for_wall(points)
        listed = np.array([tuple(point) in self._rules.points for point in points.tolist()], bool)
        # Where the user has put an anchor, the stand-off is clearance enough.
        on_ceiling = self._rules.on_ceiling & self._fit_for_wall(points)
        return self._in_the_open(points) | on_ceiling | on_rail | (listed & ~self._kept_out(points))

    def _spots_at(self, pitch_m: float) -> list[Node]:
        regions = [self._under_roof] if self._rules.on_ceiling else shapely.get_parts(self._zones)
        zone_centres = shapely.point_on_surface(shapely.get_parts(self._zones))
        points = np.concatenate(
            [
                shapely.get_coordinates(zone_centres),
                *(_lattice(each, pitch_m, self.turn) for each in regions),
            ]
        ).round(_DECIMALS)
        return self._along_walls(pitch_m) + self._nodes(points[self._in_the_open(points)], None)

    def _along_walls(self, pitch_m: float) -> list[Node]:
        """One spot for each side of a wall in each square of the pitch, corners by preference."""
        start, run = self._rails[:, 0], self._rails[:, 1] - self._rails[:, 0]
        length_m, every = np.hypot(*run.T), np.arange(len(start))
        pieces = np.ceil(2 * length_m / pitch_m).astype(int)
        cut = np.repeat(every, pieces)
        between = (np.arange(len(cut)) - (np.cumsum(pieces) - pieces)[cut] + 0.5) / pieces[cut]
        corner = np.minimum(self.stand_off_m / length_m, 0.5)
        rail = np.concatenate([every, every, every, every, cut])
        share = np.concatenate([0 * corner, 0 * corner + 1, corner, 1 - corner, between])
        points = (start[rail] + share[:, None] * run[rail]).round(_DECIMALS)
        fit = self._fit_for_wall(points)
        points, facing_deg = points[fit], np.degrees(np.arctan2(*self._normals[rail[fit]].T[::-1]))
        squares = np.c_[np.floor(points / pitch_m), np.round(facing_deg / 90) % 4]
        first = np.sort(np.unique(squares, axis=0, return_index=True)[1])
        return self._nodes(points[first], facing_deg[first])

    def _on_nearest_wall(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each point moved to the stand-off from a wall, and whether it may be there."""
        if not len(self._rails) or not len(points):
            return points, np.zeros(len(points), bool)
        spots = shapely.points(points)
        rails = self._rail_tree.geometries[self._rail_tree.nearest(spots)]
        landed = shapely.get_coordinates(shapely.shortest_line(rails, spots))[::2].round(_DECIMALS)
        return landed, self._fit_for_wall(landed)

    def _nodes(self, points: np.ndarray, facing_deg: np.ndarray | None) -> list[Node]:
        nodes = [replace(self._model, position=(x, y)) for x, y in points.tolist()]
        if self._model.antenna is None:
            return nodes
        if facing_deg is None:
            return [_facing(node, turn) for node in nodes for turn in _CEILING_TURNS_DEG]
        pairs = zip(nodes, facing_deg, strict=True)
        return [_facing(node, ahead + turn) for node, ahead in pairs for turn in _WALL_TURNS_DEG]

    def _in_the_open(self, points: np.ndarray) -> np.ndarray:
        """On the ceiling, clear of the walls, or anywhere on the floor of a mounting zone."""
        in_zone = shapely.contains_xy(self._zones, *points.T)
        in_zone &= ~_near(self._walls, points, _LEAST_STAND_OFF_M)
        on_ceiling = self._rules.on_ceiling & shapely.contains_xy(self._ceiling, *points.T)
        on_ceiling &= ~_near(self._walls, points, self._clearance_m - _ROUNDING_M)
        on_ceiling &= ~_near(self._openings, points, _CEILING_CLEARANCE_M - _ROUNDING_M)
        allowed = on_ceiling | (in_zone & shapely.contains_xy(self._under_roof, *points.T))
        return allowed & ~self._kept_out(points)

    def _fit_for_wall(self, points: np.ndarray) -> np.ndarray:
        before_opening = _near(
            self._openings, points, max(self.stand_off_m + _ROUNDING_M, _OPENING_CLEARANCE_M)
        )
        before_opening |= _near(self._recesses, points, _OPENING_CLEARANCE_M - _ROUNDING_M)
        clear = self._clear_of_walls(points) & ~before_opening
        return clear & self._floor.contains(*points.T) & ~self._kept_out(points)

    def _clear_of_walls(self, points: np.ndarray) -> np.ndarray:
        return ~_near(self._walls, points, self.stand_off_m - _ROUNDING_M)

    def _kept_out(self, points: np.ndarray) -> np.ndarray:
        return shapely.intersects_xy(self._keep_out, *points.T)


def _zones_of(plan: Plan, kind: ZoneKind) -> shapely.Geometry:
    return shapely.union_all([zone_shape(zone) for zone in plan.zones if zone.kind == kind])


def _rails(ends: np.ndarray, stand_off_m: float) -> tuple[np.ndarray, np.ndarray]:
    """The lines at the stand-off on both sides of each wall, and their normals away from it."""
    run = ends[:, 1] - ends[:, 0]
    left = run[:, ::-1] * (-1, 1) / np.hypot(*run.T)[:, None]
    normals = np.concatenate([left, -left])
    return np.concatenate([ends, ends]) + stand_off_m * normals[:, None], normals


def _in_reveals(rails: np.ndarray, normals: np.ndarray, walls: np.ndarray) -> np.ndarray:
    """The short rails that face another short wall across a gap: a doorway's or window's sides."""
    short, short_walls = (
        np.hypot(*(e[:, 1] - e[:, 0]).T) < _DEEPEST_REVEAL_M for e in (rails, walls)
    )
    middles = rails.mean(axis=1)
    soundings = shapely.linestrings(np.stack([middles, middles + _WIDEST_GAP_M * normals], axis=1))
    facing = shapely.STRtree(shapely.linestrings(walls[short_walls])).query(soundings, "intersects")
    return short & np.isin(np.arange(len(rails)), facing[0])


def _near(tree: shapely.STRtree, points: np.ndarray, distance_m: float) -> np.ndarray:
    near = np.zeros(len(points), bool)
    near[tree.query(shapely.points(points), "dwithin", distance_m)[0]] = True
    return near


def _main_axes(ends: np.ndarray) -> np.ndarray:
    """The direction, to a right angle, in which the most length of wall runs; then its normal."""
    run = ends[:, 1] - ends[:, 0]
    angles, lengths_m = np.arctan2(run[:, 1], run[:, 0]), np.hypot(*run.T)
    degrees = np.round(np.degrees(angles)).astype(int) % 90
    usual = degrees == np.bincount(degrees, lengths_m, 1).argmax()
    angle = angles[(usual * lengths_m).argmax()] if len(run) else 0.0
    angle = (angle + math.pi / 4) % (math.pi / 2) - math.pi / 4
    return np.array([[math.cos(angle), math.sin(angle)], [-math.sin(angle), math.cos(angle)]])


def _lattice(region: shapely.Geometry, pitch_m: float, turn: np.ndarray) -> np.ndarray:
    if region.is_empty:
        return np.zeros((0, 2))
    corners = shapely.get_coordinates(region) @ turn.T
    low, size = corners.min(axis=0), np.ptp(corners, axis=0)
    pitch_m = max(pitch_m, math.sqrt(size.prod() / _MOST_LATTICE_POINTS))
    u, v = (np.arange(pitch_m / 2, side, pitch_m) for side in size)
    return (low + np.stack(np.meshgrid(u, v), axis=-1).reshape(-1, 2)) @ turn


def _facing(node: Node, heading_deg: float) -> Node:
    assert node.antenna is not None
    return replace(node, antenna=replace(node.antenna, heading_deg=float(round(heading_deg) % 360)))
