"""Drawing a route for the tracker."""

from anchorplan.gui.tools.chain import ChainTool
from anchorplan.plan import edits
from anchorplan.plan.edits import Ref
from anchorplan.plan.items import Route
from anchorplan.plan.values import Point


class RouteTool(ChainTool):
    name = "Route"
    icon = "mdi6.map-marker-path"
    shortcut = "U"
    hint = "Click the way that a tag walks, for the tracker. End with Enter or a double click."

    def finish(self, points: list[Point]) -> None:
        plan = edits.add(self.document.settled, "routes", [Route("", tuple(points))])
        self.document.apply(plan, "Draw route", select=[Ref("routes", plan.routes[-1].name)])
        self.context.say("Analyse > Track along a route runs the tracker on it.")
