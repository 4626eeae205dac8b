"""Anchors out: as a table, or as a positioning system takes them."""

from pathlib import Path

import numpy as np

from anchorplan.errors import InputError
from anchorplan.formats import earth, vendor_anchors
from anchorplan.formats.tables import write_table
from anchorplan.formats.tables.account import quoted
from anchorplan.formats.vendor_anchors import Placed
from anchorplan.plan.document import Plan
from anchorplan.plan.drawing import METRES_PER_UNIT, Axes, Frame
from anchorplan.plan.edits.identities import details_table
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
    plan: Plan, path: PathLike, frame: Frame | Axes, unit: str | None = None
) -> list[str]:
    """The anchors that are switched on. Returns what the user must know of the file."""
    nodes, suffix = plan.active_anchors, Path(path).suffix.lower()
    if not nodes:
        raise InputError("The plan has no anchors that are switched on.")
    convert = frame.from_plan if isinstance(frame, Axes) else frame.to_drawing_m
    places_m = convert([node.position for node in nodes])
    usual_m = plan.heights.anchor_m if plan.heights else None
    anchors = [
        Placed(node, x, y, usual_m if node.height_m is None else node.height_m)
        for node, (x, y) in zip(nodes, places_m.tolist(), strict=True)
    ]
    if suffix not in VENDORS:
        _write_table(anchors, places_m, path, frame, unit or "m")
        return []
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
    return notes


def _write_table(
    anchors: list[Placed], places_m: np.ndarray, path: PathLike, frame: Frame | Axes, unit: str
) -> None:
    def rounded(metres: float | None) -> float | None:
        return metres and round(metres / METRES_PER_UNIT[unit], 1 if unit == "mm" else 4) + 0.0

    header = ["name", *(axis if unit == "m" else f"{axis} [{unit}]" for axis in "xyz")]
    rows = [[node.name, *map(rounded, place)] for node, *place in anchors]
    if isinstance(frame, Frame) and frame.lon_lat:
        header += ["longitude", "latitude"]
        for row, degrees in zip(rows, earth.to_lon_lat(places_m, frame.lon_lat), strict=True):
            row += degrees.round(9).tolist()
    headings, details = details_table([anchor.node for anchor in anchors])
    write_table(path, header + headings, [r + more for r, more in zip(rows, details, strict=True)])
