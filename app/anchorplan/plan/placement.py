"""Where anchors may go, and the layouts kept for comparison."""

from dataclasses import dataclass

from anchorplan.plan.items import Node
from anchorplan.plan.values import NonNegative, Point, Value


@dataclass(frozen=True)
class Placement(Value):
    """Anchors may also go in `mount` zones, and never in `keep-out` zones."""

    on_walls: bool = True
    stand_off_m: NonNegative = 0.15
    on_ceiling: bool = True
    points: tuple[Point, ...] = ()
    min_spacing_m: NonNegative = 1.0


@dataclass(frozen=True)
class Layout(Value):
    name: str
    anchors: tuple[Node, ...] = ()
