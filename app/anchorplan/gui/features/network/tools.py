"""Placing switches and drawing cable trays."""

from anchorplan.gui.tools.chain import ChainTool
from anchorplan.plan import edits
from anchorplan.plan.edits import Ref
from anchorplan.plan.items import Switch, Tray
from anchorplan.plan.values import Point


class SwitchTool(ChainTool):
    name = "Network switch"
    icon = "mdi6.server-network-outline"
    hint = "Click to place a PoE switch, or type x, Tab, y, Enter. It is like the last one."
    min_points = max_points = 1

    def finish(self, points: list[Point]) -> None:
        plan = self.document.settled
        last = (Switch("", points[0]), *plan.switches)[-1]
        switch = Switch("", points[0], last.height_m, last.ports, last.budget_w)
        plan = edits.add(plan, "switches", [switch])
        self.document.apply(plan, "Add switch", select=[Ref("switches", plan.switches[-1].name)])


class TrayTool(ChainTool):
    name = "Cable tray"
    icon = "mdi6.vector-polyline"
    hint = "Click along the tray. End with Enter or a double click. Trays that meet are joined."

    def finish(self, points: list[Point]) -> None:
        plan = edits.add(self.document.settled, "trays", [Tray("", tuple(points))])
        self.document.apply(plan, "Draw tray", select=[Ref("trays", plan.trays[-1].name)])
