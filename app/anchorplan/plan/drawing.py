"""What a plan keeps of the customer's drawing."""

from dataclasses import dataclass, field

from anchorplan.plan.values import Number, Point, Positive, Value


@dataclass(frozen=True)
class Frame(Value):
    """How the plan lies in the customer's drawing."""

    origin: tuple[Number, Number] = (0.0, 0.0)
    rotation_deg: Number = 0.0
    metres_per_unit: Positive = 1.0


@dataclass(frozen=True)
class Underlay(Value):
    """A picture to trace over, stored in the plan."""

    image_base64: str
    lower_left: Point = (0.0, 0.0)
    metres_per_pixel: Positive = 0.01
    rotation_deg: Number = 0.0


@dataclass(frozen=True)
class Drawing(Value):
    frame: Frame = field(default_factory=Frame)
    backdrop: tuple[tuple[Point, ...], ...] = ()
    underlay: Underlay | None = None
