"""Walls, anchors and zones as DXF layers that lie exactly over the customer's drawing."""

import re
from collections.abc import Sequence
from typing import Any

import ezdxf
import numpy as np
from ezdxf import zoom

from anchorplan.formats.drawings.dxf import METRES_PER_DXF_UNIT
from anchorplan.plan.cells import wall_ends
from anchorplan.plan.document import Plan
from anchorplan.plan.drawing import Frame
from anchorplan.plan.edits.identities import details_table
from anchorplan.plan.values import Point
from anchorplan.storage import PathLike, atomic_path

_MARK_RADIUS_M = 0.15
_TEXT_HEIGHT_M = 0.25
# AutoCAD's colour numbers.
_COLOURS = {"Walls": 7, "Doors": 30, "Windows": 4, "Anchors": 1, "Zones": 3, "Names": 8}
_COLOURS |= {"Details": 8, "Trays": 6, "Switches": 6}


def write_dxf(plan: Plan, path: PathLike, frame: Frame) -> None:
    sheet = _Sheet(frame)
    for wall, (start, end) in zip(plan.walls, sheet.placed(wall_ends(plan.walls)), strict=True):
        sheet.space.add_line(start, end, sheet.on(f"{wall.kind.title()}s", wall.material))
    for zone in plan.zones:
        for ring in (zone.outline, *zone.holes):
            layer = sheet.on("Zones", zone.kind)
            sheet.space.add_lwpolyline(sheet.placed(ring), close=True, dxfattribs=layer)
        sheet.label(zone.name, zone.outline[0])
    headings, rows = details_table(plan.active_anchors)
    for node, details in zip(plan.active_anchors, rows, strict=True):
        centre = sheet.placed(node.position)
        sheet.space.add_point(centre, sheet.on("Anchors"))
        sheet.space.add_circle(centre, _MARK_RADIUS_M / frame.metres_per_unit, sheet.on("Anchors"))
        sheet.label(node.name, node.position)
        lines = (f"{h}: {text}" for h, text in zip(headings, details, strict=True) if text)
        for below, line in enumerate(lines, 1):
            sheet.label(line, node.position, "Details", below)
    for tray in plan.trays:
        sheet.space.add_lwpolyline(sheet.placed(tray.points), dxfattribs=sheet.on("Trays"))
    for switch in plan.switches:
        sheet.space.add_point(sheet.placed(switch.position), sheet.on("Switches"))
        sheet.label(switch.name, switch.position)
    zoom.extents(sheet.space, factor=1.1)
    with atomic_path(path) as scratch:
        sheet.document.saveas(scratch)


class _Sheet:
    def __init__(self, frame: Frame) -> None:
        self._frame = frame
        codes = METRES_PER_DXF_UNIT.items()
        same = (code for code, size in codes if np.isclose(size, frame.metres_per_unit, 1e-9, 0))
        self.document = ezdxf.new("R2010", units=next(same, 0))
        self.space = self.document.modelspace()

    def placed(self, points: np.ndarray | Point | Sequence[Point]) -> list[Any]:
        return (self._frame.to_drawing_m(points) / self._frame.metres_per_unit).round(7).tolist()

    def on(self, group: str, detail: str = "") -> dict[str, Any]:
        wanted = "-".join(filter(None, ("Anchorplan", group, detail[:100].strip())))
        name = re.sub(r'[<>/\\":;?*|=`,\x00-\x1f]', "_", wanted)
        if name not in self.document.layers:
            self.document.layers.add(name, color=_COLOURS[group])
        return {"layer": name}

    def label(self, text: str, at: Point, group: str = "Names", lines_below: int = 0) -> None:
        unit_m = self._frame.metres_per_unit
        # CAD programs take %% and ^ for the start of a code.
        plain = " ".join(text.split()).replace("%%", "%%%%%%").replace("^", "^ ")
        label = self.space.add_text(
            plain, height=_TEXT_HEIGHT_M / unit_m, dxfattribs=self.on(group)
        )
        offset_m = _MARK_RADIUS_M - np.array([0, 1.5 * _TEXT_HEIGHT_M * lines_below])
        label.set_placement((self.placed(at) + offset_m / unit_m).tolist())
