"""Anchors out: as a table, or as a positioning system takes them."""

from pathlib import Path

from anchorplan.errors import InputError
from anchorplan.formats import earth, vendor_anchors
from anchorplan.formats.tables import write_table
from anchorplan.formats.tables.account import quoted
from anchorplan.formats.vendor_anchors import Placed
from anchorplan.plan.building.floors import floors_of
from anchorplan.plan.document import Plan
from anchorplan.plan.drawing import METRES_PER_UNIT, Axes, Frame, Georeference
from anchorplan.plan.edits.identities import details_table
from anchorplan.plan.lengths import counted
from anchorplan.storage import PathLike, atomic_path

# By extension: the name, the only unit, and the writer.
VENDORS = {
    ".yaml": ("Bitcraze", "m", vendor_anchors.bitcraze),
    ".yml": ("Bitcraze", "m", vendor_anchors.bitcraze),
    ".txt": ("PANS shell", "mm", vendor_anchors.pans_shell),
    ".json": ("PANS MQTT", "m", vendor_anchors.pans_mqtt),
    ".py": ("Pozyx", "mm", vendor_anchors.pozyx),
}


def write_anchor_list(
    plan: Plan,
    path: PathLike,
    frame: Frame | Axes,
    unit: str | None = None,
    all_floors: bool = False,
) -> list[str]:
    """The anchors that are switched on. Returns what the user must know of the file.

    Of all floors, a table names each anchor's; a system gets heights above the ground floor.
    """
    suffix, floors = Path(path).suffix.lower(), floors_of(plan) if all_floors else [plan]
    convert = frame.from_plan if isinstance(frame, Axes) else frame.to_drawing_m
    anchors, floor_names = [], []
    for floor in floors:
        usual_m = floor.heights.anchor_m if floor.heights else None
        base_m = floor.storey.elevation_m if suffix in VENDORS and len(floors) > 1 else 0
        for node in floor.active_anchors:
            height_m = usual_m if node.height_m is None else node.height_m
            x, y = convert(node.position).tolist()
            anchors.append(Placed(node, x, y, None if height_m is None else height_m + base_m))
            floor_names += [floor.storey.name] * (len(floors) > 1)
    if not anchors:
        whole = plan.storey.name if plan.other_floors and not all_floors else "The plan"
        raise InputError(f"{whole} has no anchors that are switched on.")
    others = sum(node.enabled for node in plan.building_anchors) - len(anchors)
    remarks = [f"The file is of {plan.storey.name}; other floors have {counted(others, 'anchor')}."]
    if suffix not in VENDORS:
        tie = plan.georeference
        if isinstance(frame, Frame) and frame.lon_lat:
            tie = earth.georeference_of(plan)
        _write_table(anchors, floor_names, path, tie, unit or "m")
        return remarks * bool(others)
    name, own_unit, writer = VENDORS[suffix]
    if unit not in (None, own_unit):
        raise InputError(f"A {name} list is always in {'metres' if own_unit == 'm' else 'mm'}.")
    text, notes = writer(anchors)
    if flat := [anchor.node.name for anchor in anchors if anchor.z is None]:
        fate = "has no z" if name == "Bitcraze" else "has 0"
        notes.append(f"These have no height, so the file {fate} for them: {quoted(flat)}.")
    if name == "Pozyx" and not (isinstance(frame, Axes) and frame.y_down):
        notes.append("Here y points up the plan. On Pozyx's floor plans it points down by default.")
    with atomic_path(path) as scratch:
        scratch.write_text(text, encoding="utf-8")
    return notes + remarks * bool(others)


def _write_table(
    anchors: list[Placed], floors: list[str], path: PathLike, tie: Georeference | None, unit: str
) -> None:
    def rounded(metres: float | None) -> float | None:
        return metres and round(metres / METRES_PER_UNIT[unit], 1 if unit == "mm" else 4) + 0.0

    header = ["name", *(axis if unit == "m" else f"{axis} [{unit}]" for axis in "xyz")]
    rows = [[node.name, *map(rounded, place)] for node, *place in anchors]
    if floors:
        header += ["floor"]
        rows = [[*row, floor] for row, floor in zip(rows, floors, strict=True)]
    if tie:
        header += ["longitude", "latitude"]
        places = [anchor.node.position for anchor in anchors]
        for row, degrees in zip(rows, earth.lon_lat_of(places, tie), strict=True):
            row += degrees.round(9).tolist()
    headings, details = details_table([anchor.node for anchor in anchors])
    write_table(path, header + headings, [r + more for r, more in zip(rows, details, strict=True)])
