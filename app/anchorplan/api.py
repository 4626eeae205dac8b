"""What `import anchorplan` offers. A plan built in Python is checked as a file would be."""

# ruff: noqa: F401
from collections.abc import Collection

import numpy as np

from anchorplan.bound import explanation, point
from anchorplan.bound.explanation import Explanation
from anchorplan.bound.point import PathKey, PointBound
from anchorplan.errors import InputError
from anchorplan.expected import point as expected
from anchorplan.expected.point import ExpectedError
from anchorplan.plan import file
from anchorplan.plan.building.floors import floors_of
from anchorplan.plan.document import Plan
from anchorplan.plan.file import load
from anchorplan.plan.items import Antenna, Node, Wall, Zone
from anchorplan.plan.presets import new_plan
from anchorplan.plan.settings import (
    Diffuse,
    Grid,
    Heights,
    Material,
    Radio,
    Requirement,
    Scenario,
    Site,
)
from anchorplan.plan.validation import validate
from anchorplan.plan.values import Point
from anchorplan.solver import engine
from anchorplan.solver.accuracy_map import AccuracyMap
from anchorplan.storage import PathLike


def floors(plan: Plan) -> dict[str, Plan]:
    """By name and from the lowest up: the same building, showing each of its floors."""
    return {floor.storey.name: floor for floor in floors_of(plan)}


def solve(plan: Plan, step_m: float | None = None) -> AccuracyMap:
    """The bound at every cell of the plan's grid, or of a grid with cells `step_m` wide."""
    return engine.solve(validate(plan), step_m)


def probe(plan: Plan, at: Point, *, without: Collection[PathKey] = ()) -> PointBound:
    """The bound at one point, as if the paths with the keys `without` were not there."""
    return point.probe(validate(plan), at, without=without)


def explain(plan: Plan, at: Point) -> Explanation:
    """The bound at one point, with what limits it and why anchors go unused."""
    return explanation.explain(validate(plan), at)


def expected_error(plan: Plan, at: Point) -> ExpectedError:
    """The error to expect at one point, for a plan with a site and a first-path receiver."""
    return expected.expected_error(validate(plan), at)


def layer(accuracy: AccuracyMap, key: str) -> np.ndarray:
    """The values of a layer, such as "hdop", on the map's grid. Some layers solve again."""
    from anchorplan.presentation.layers import layer_of

    return layer_of(key, accuracy).values


def save(plan: Plan, path: PathLike) -> None:
    """Write a plan file. If that fails, the old file stays whole and `InputError` says why."""
    file.save(plan, path, keep_previous=False)


def with_sinr_table(plan: Plan, path: PathLike) -> Plan:
    """The plan with the measured SINRs of a CSV, TSV or XLSX file in use."""
    from anchorplan.measured import sinr_file

    return sinr_file.with_sinr_table(validate(plan), path)
