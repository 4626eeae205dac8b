"""Proposes where to measure: evenly over the floor and its zones, and at the worst spots."""

import math

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from anchorplan.errors import InputError
from anchorplan.jobs import Job
from anchorplan.plan.acceptance import MAX_POINTS, PointKind, TestPoint
from anchorplan.plan.document import Plan
from anchorplan.plan.edits.acceptance_edits import changed, points_of_spots
from anchorplan.plan.names import fresh_names
from anchorplan.planning.areas import areas_of
from anchorplan.solver.engine import Solver
from anchorplan.solver.scheduling.tiling import require_floor

AREA_A_POINT_M2 = 50.0
LEAST_POINTS = 20

# A tripod needs room, and points that stand closer see the same errors.
_CLEARANCE_M, _APART_M = 0.4, 0.8
_WEAK_APART_M = 3.0
_MOST_CANDIDATES = 20_000
_PREFIXES: dict[PointKind, str] = {"even": "P", "zone": "P", "weak": "B"}


def spread_out(places: np.ndarray, count: int, taken: np.ndarray, apart_m: float) -> list[int]:
    """Indices of up to `count` of `places` (…, 2), each the farthest from all before it."""
    from_middle_m = np.hypot(*(places - places.mean(axis=0)).T)
    gaps_m = cKDTree(taken).query(places)[0] if len(taken) else 1e6 + from_middle_m
    chosen: list[int] = []
    while len(chosen) < count and gaps_m.max() >= apart_m:
        chosen.append(int(gaps_m.argmax()))
        gaps_m = np.minimum(gaps_m, np.hypot(*(places - places[chosen[-1]]).T))
    return chosen


def _evenly(places: np.ndarray, count: int, taken: np.ndarray) -> np.ndarray:
    """Lloyd's steps give each point an equal share of the area; farthest points hug the walls."""
    if len(places) > _MOST_CANDIDATES:
        places = places[np.random.default_rng(0).choice(len(places), _MOST_CANDIDATES, False)]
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
    depth_m = ndimage.distance_transform_edt(np.pad(accuracy.floor, 1))[1:-1, 1:-1].ravel()
    roomy = (depth_m - 0.5) * cells.step_m >= _CLEARANCE_M
    kept = [p for p in plan.acceptance.points if not p.proposed or p.name in logged.values()]
    found: list[tuple[PointKind, np.ndarray]] = [(p.kind, np.array(p.position)) for p in kept]

    def cell_of(place: np.ndarray) -> int:
        index = cells.index_of((place[0], place[1]))
        return index[0] * cells.columns + index[1] if index else -1

    for area in areas_of(plan, cells):
        if not len(area.members):
            continue
        members = area.members[roomy[area.members]] if roomy[area.members].any() else area.members
        places = np.column_stack(
            [cells.x[members % cells.columns], cells.y[members // cells.columns]]
        )
        judged, size_m2 = area.requirement or not area.zone, len(area.members) * cells.step_m**2
        wanted = max(math.ceil(size_m2 / area_m2), least) if judged else 1
        if len(found) + wanted > MAX_POINTS:
            raise InputError(f"That would pass the limit of {MAX_POINTS:,} test points.")
        inside = np.isin([cell_of(place) for _, place in found], area.members)
        own = [each for each, is_inside in zip(found, inside, strict=True) if is_inside]
        taken = np.reshape([place for kind, place in own if kind != "weak"], (-1, 2))
        filling: PointKind = "zone" if area.zone else "even"
        found += [(filling, place) for place in _evenly(places, wanted - len(taken), taken)]
        weak = [place for kind, place in own if kind == "weak"]
        badness = np.minimum(accuracy.judged_m.flat[members], 1e6) + 1e-6 * depth_m[members]
        for number in range((3 if not area.zone else 1) if judged else 0):
            if number == len(weak) and badness.max() > -1:
                weak.append(places[badness.argmax()])
                found.append(("weak", weak[-1]))
            for place in weak[number : number + 1]:
                badness[np.hypot(*(places - place).T) < _WEAK_APART_M] = -1
    return changed(
        plan, points=(*kept, *_named(found[len(kept) :], {*logged, *(p.name for p in kept)}))
    )


def _named(found: list[tuple[PointKind, np.ndarray]], taken: set[str]) -> list[TestPoint]:
    """Numbered along a walk that goes to and fro in bands, with the weak points last."""
    places = np.reshape([place for _, place in found], (-1, 2))
    band_m = max(math.sqrt(np.ptp(places, axis=0).prod() / len(found)), 1) if found else 1

    def along_the_walk(entry: tuple[PointKind, np.ndarray]) -> tuple[bool, int, float]:
        kind, (x, y) = entry
        band = round((y - places[:, 1].min()) / band_m)
        return kind == "weak", band, -x if band % 2 else x

    names = {prefix: fresh_names(prefix, taken) for prefix in _PREFIXES.values()}
    return [
        TestPoint(next(names[_PREFIXES[kind]]), (round(x, 2), round(y, 2)), None, kind, True)
        for kind, place in sorted(found, key=along_the_walk)
        for x, y in [place.tolist()]
    ]
