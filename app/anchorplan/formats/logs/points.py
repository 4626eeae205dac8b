"""Lists of test points, in the axes that the positioning system uses."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from anchorplan.formats.logs.columns import SPOT
from anchorplan.formats.storeys import same_storey
from anchorplan.formats.tables import FLOOR, Column, TableAccount, read_table, write_table
from anchorplan.formats.tables.account import on_floor
from anchorplan.formats.tables.lengths import (
    LENGTH_UNITS,
    fitting_unit,
    length,
    length_m,
    stated_unit,
    with_grouped_thousands,
)
from anchorplan.formats.tables.sheets import RowLimit
from anchorplan.plan.acceptance import MAX_POINTS, PointKind, TestPoint
from anchorplan.plan.cells import plan_bounds
from anchorplan.plan.document import Plan
from anchorplan.plan.drawing import as_point
from anchorplan.plan.edits.reframing import system_axes
from anchorplan.storage import PathLike

_COLUMNS = (
    replace(SPOT, synonyms=(*SPOT.synonyms, "name", "id", "label", "no", "nr"), required=True),
    Column("x", ("east", "easting", "Rechtswert"), like=r"\bx\b", units=LENGTH_UNITS),
    Column("y", ("north", "northing", "Hochwert"), like=r"\by\b", units=LENGTH_UNITS),
    Column("z", ("height", "h", "Höhe"), False, r"\bz\b|height", units=LENGTH_UNITS),
    Column("kind", required=False, text=True),
)
_KINDS: dict[str, PointKind] = {"zone": "zone", "weak": "weak"}


def read_points(path: PathLike, plan: Plan) -> tuple[Sequence[TestPoint], TableAccount]:
    """In a building, a list that names floors gives the points of the one on show, if any."""
    limit = RowLimit(MAX_POINTS, f"{MAX_POINTS:,} test points")
    floor, columns = plan.storey.name, (*_COLUMNS, *[FLOOR] * bool(plan.other_floors))
    table = read_table(on_floor(path, floor), columns, identity=("spot",), limit=limit)
    listed = table.floor or table.text(table.rows[0], FLOOR.key)
    if listed and not same_storey([listed], floor):
        return [], table.account()
    table = with_grouped_thousands(table, "xy", "z")
    spans = np.ptp([[length(table, row, a)[0] or 0 for a in "xy"] for row in table.rows], axis=0)
    across_m = np.ptp(np.reshape(plan_bounds(plan) or (0, 0, 100, 100), (2, 2)), axis=0).max()
    fitting = fitting_unit([spans.max()], ("m", "cm", "mm"), 0, 5 * across_m)
    units = dict.fromkeys("xyz", stated_unit(table, "x", "y") or fitting)
    if heights := [z for row in table.rows if (z := length(table, row, "z")[0])]:
        units["z"] = fitting_unit(heights, (units["x"], "m", "cm", "mm"), 0.05, 20)
    points: dict[str, TestPoint] = {}
    for row in table.rows:
        name, has_height = table.text(row, "spot"), length(table, row, "z")[0] is not None
        if not name or name in points:
            raise table.error(row, f'"{name}" is there twice.' if name else "the spot has no name.")
        place = [length_m(table, row, axis, units[axis]) for axis in "xy"]
        height_m = round(length_m(table, row, "z", units["z"]), 6) if has_height else None
        if not 0 <= (height_m or 0) <= 1000 or max(map(abs, place)) > 1e8:
            raise table.error(row, "the place is out of bounds. Heights count from the floor.")
        kind = _KINDS.get(table.text(row, "kind").casefold(), "even")
        points[name] = TestPoint(name, as_point(system_axes(plan).to_plan(place)), height_m, kind)
    return list(points.values()), table.account().assuming(units)


def write_points(path: PathLike, plan: Plan) -> None:
    def row(point: TestPoint) -> list[object]:
        x, y = system_axes(plan).from_plan(point.position).round(3)
        usual_m = plan.tag_height_m if plan.heights else None
        return [point.name, x, y, usual_m if point.height_m is None else point.height_m, point.kind]

    write_table(path, ["spot", "x_m", "y_m", "z_m", "kind"], map(row, plan.acceptance.points))
