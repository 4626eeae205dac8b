"""Placing switches and drawing cable trays."""

from dataclasses import replace

from anchorplan.gui.tools.chain import ChainTool
from anchorplan.plan.items import Switch, Tray
from anchorplan.plan.values import Point


class SwitchTool(ChainTool):
    name = "Network switch"
    icon = "mdi6.server-network-outline"
    hint = "Click to place a PoE switch, or type x, Tab, y, Enter. It is like the last one."
    min_points = max_points = 1

    def finish(self, points: list[Point]) -> None:
        last = (Switch("", points[0]), *self.document.settled.switches)[-1]
        self.add_item("switches", replace(last, name="", position=points[0]), "Add switch")


class TrayTool(ChainTool):
    name = "Cable tray"
    icon = "mdi6.vector-polyline"
    hint = "Click along the tray. End with Enter or a double click. Trays that meet are joined."

    def finish(self, points: list[Point]) -> None:
        self.add_item("trays", Tray("", tuple(points)), "Draw tray")
