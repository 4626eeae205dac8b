"""Drawing a route for the tracker."""

from anchorplan.gui.tools.chain import ChainTool
from anchorplan.plan.items import Route
from anchorplan.plan.values import Point


class RouteTool(ChainTool):
    name = "Route"
    icon = "mdi6.map-marker-path"
    shortcut = "U"
    hint = "Click the way that a tag walks, for the tracker. End with Enter or a double click."

    def finish(self, points: list[Point]) -> None:
        self.add_item("routes", Route("", tuple(points)), "Draw route")
        self.context.say("Analyse > Track along a route runs the tracker on it.")
