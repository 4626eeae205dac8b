"""Compares an imported plan with what its drawing is known to show."""

import numpy as np
import shapely

from anchorplan.geometry.floor import floor_of
from anchorplan.plan.cells import wall_ends


def faults_of(plan, truth):
    """`truth` holds points and segments in metres; each fault is named in a few words."""
    floor, lines = floor_of(plan), shapely.linestrings(wall_ends(plan.walls))
    is_door = np.array([wall.kind == "door" for wall in plan.walls])

    def met(segment):
        return shapely.intersects(lines, shapely.LineString(segment))

    def materials(segment):
        return {plan.walls[index].material for index in np.flatnonzero(met(segment))}

    area, length = floor.area.area, shapely.length(lines[~is_door]).sum()
    doors = len(shapely.get_parts(shapely.union_all(shapely.buffer(lines[is_door], 0.2))))
    tests = {
        "floor": floor.holds,
        "not_floor": lambda point: not floor.holds(point),
        "blocked": lambda segment: (met(segment) & ~is_door).any(),
        "clear": lambda segment: not met(segment).any(),
        "doorways": lambda segment: met(segment).any() and is_door[met(segment)].all(),
        "materials": lambda case: materials(case["across"]) == {case["material"]},
    }
    faults = [
        f"{key} {x}" for key, holds in tests.items() for x in truth.get(key, ()) if not holds(x)
    ]
    faults += [f"{area:.0f} m² of floor"] * (abs(area / truth["floor_m2"] - 1) > 0.06)
    faults += [f"{length:.0f} m of wall"] * int(length > truth["max_wall_length_m"])
    return faults + [f"{doors} doors"] * (doors != truth.get("doors", doors))
