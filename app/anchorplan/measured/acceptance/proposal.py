"""Proposes where to measure: evenly over the floor and its zones, and at the worst spots."""

import math

import numpy as np
import shapely
from scipy.spatial import cKDTree

from anchorplan.errors import InputError
from anchorplan.jobs import Job
from anchorplan.network.walking_order import walking_order
from anchorplan.plan.acceptance import PointKind, TestPoint
from anchorplan.plan.cells import Cells, wall_ends
from anchorplan.plan.document import Plan
from anchorplan.plan.drawing import as_point
from anchorplan.plan.edits.acceptance_edits import changed, points_of_spots
from anchorplan.plan.items import Node
from anchorplan.plan.names import fresh_names
from anchorplan.planning.areas import areas_of
from anchorplan.solver.engine import Solver
from anchorplan.solver.scheduling.tiling import require_floor

AREA_A_POINT_M2 = 50.0
LEAST_POINTS = 20

# A tripod needs room, and points that stand closer see the same errors.
_CLEARANCE_M, _APART_M = 0.4, 0.8
_WEAK_APART_M = 3.0
_MOST_CANDIDATES, _MOST_PROPOSED = 20_000, 2000


def spread_out(places: np.ndarray, count: int, taken: np.ndarray, apart_m: float) -> list[int]:
    """Indices of up to `count` of `places` (…, 2), each the farthest from all before it."""
    from_middle_m = np.hypot(*(places - places.mean(axis=0)).T)
    gaps_m = cKDTree(taken).query(places)[0] if len(taken) else 1e6 + from_middle_m
    chosen: list[int] = []
    while len(chosen) < count and gaps_m.max() >= apart_m:
        chosen.append(int(gaps_m.argmax()))
        gaps_m = np.minimum(gaps_m, np.hypot(*(places - places[chosen[-1]]).T))
    return chosen


def _candidates(
    members: np.ndarray, cells: Cells, walls: shapely.STRtree
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Cells with room around them, their centres, and their distances from the walls."""
    members = np.random.default_rng(0).permutation(members)[:_MOST_CANDIDATES]
    places = np.column_stack([cells.x[members % cells.columns], cells.y[members // cells.columns]])
    room_m = np.full(len(places), 10.0)
    near, gaps_m = walls.query_nearest(shapely.points(places), 10, True, all_matches=False)
    room_m[near[0]] = gaps_m
    roomy = room_m >= min(_CLEARANCE_M, room_m.max() / 2)
    return members[roomy], places[roomy], room_m[roomy]


def _evenly(places: np.ndarray, count: int, taken: np.ndarray) -> np.ndarray:
    """Lloyd's steps give each point an equal share of the area; farthest points hug the walls."""

    points, tree = places[spread_out(places, count, taken, _APART_M)], cKDTree(places)
    for _ in range(20 if len(points) else 0):
        owner = cKDTree(np.vstack([points, taken])).query(places)[1]
        sums = [np.bincount(owner, w, len(points))[: len(points)] for w in (*places.T, None)]
        points = np.where(sums[2] > 0, np.array(sums[:2]) / np.maximum(sums[2], 1), points.T).T
    return places[np.unique(tree.query(points)[1])]


def with_proposed_points(
    plan: Plan, area_m2: float = AREA_A_POINT_M2, least: int = LEAST_POINTS, job: Job | None = None
) -> Plan:
    """One point in `area_m2`; at least `least` on the floor and in each zone with a requirement.

    Other zones get one. Earlier proposals give way; points with readings and the user's own stay.
    """
    require_floor(plan)
    accuracy = Solver().solve(plan, job=job)
    cells, logged = accuracy.cells, points_of_spots(plan)
    walls = shapely.STRtree(shapely.linestrings(wall_ends(plan.walls)))
    kept = [p for p in plan.acceptance.points if not p.proposed or p.name in logged.values()]
    found: list[tuple[PointKind, np.ndarray]] = [(p.kind, np.array(p.position)) for p in kept]

    def cell_of(place: np.ndarray) -> int:
        index = cells.index_of((place[0], place[1]))
        return index[0] * cells.columns + index[1] if index else -1

    for area in areas_of(plan, cells):
        if not len(area.members):
            continue
        members, places, room_m = _candidates(area.members, cells, walls)
        judged, size_m2 = area.requirement or not area.zone, len(area.members) * cells.step_m**2
        wanted = max(math.ceil(size_m2 / area_m2), least) if judged else 1
        if len(found) + wanted > _MOST_PROPOSED:
            raise InputError(f"That makes over {_MOST_PROPOSED:,} points. Give each a larger area.")
        inside = np.isin([cell_of(place) for _, place in found], area.members)
        own = [each for each, is_inside in zip(found, inside, strict=True) if is_inside]
        taken = np.reshape([place for kind, place in own if kind != "weak"], (-1, 2))
        filling: PointKind = "zone" if area.zone else "even"
        found += [(filling, place) for place in _evenly(places, wanted - len(taken), taken)]
        weak = [place for kind, place in own if kind == "weak"]
        badness = np.minimum(accuracy.judged_m.flat[members], 1e6) + 1e-3 * room_m
        for number in range((3 if not area.zone else 1) if judged else 0):
            if number == len(weak) and badness.max() > -1:
                weak.append(places[badness.argmax()])
                found.append(("weak", weak[-1]))
            for place in weak[number : number + 1]:
                badness[np.hypot(*(places - place).T) < _WEAK_APART_M] = -1
    return changed(
        plan, points=(*kept, *_named(plan, found[len(kept) :], {*logged, *(p.name for p in kept)}))
    )


def _named(
    plan: Plan, found: list[tuple[PointKind, np.ndarray]], taken: set[str]
) -> list[TestPoint]:
    """Numbered along one walk. The weak points have a letter of their own."""
    kinds = {str(number): kind for number, (kind, _) in enumerate(found)}
    stops = [Node(str(n), as_point(place.round(2))) for n, (_, place) in enumerate(found)]
    usual, weak = fresh_names("P", taken), fresh_names("B", taken)
    return [
        TestPoint(next(weak if kind == "weak" else usual), stop.position, None, kind, True)
        for stop in walking_order(plan, stops)
        for kind in [kinds[stop.name]]
    ]
