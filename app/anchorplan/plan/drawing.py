"""What a plan keeps of the customer's drawing.

Lines and pictures are held as text, so that a plan with a large drawing is still quick to
compare, hash and save.
"""

import base64
import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike
from pydantic import AfterValidator, Field

from anchorplan.plan.values import Number, Point, Positive, Value

METRES_PER_UNIT = {"mm": 0.001, "cm": 0.01, "m": 1.0, "in": 0.0254, "ft": 0.3048}

LonLat = tuple[Annotated[Number, Field(ge=-360, le=360)], Annotated[Number, Field(ge=-90, le=90)]]

_PICTURE_SIGNATURES = (b"\x89PNG\r\n\x1a\n", b"\xff\xd8\xff")


def turned(points: ArrayLike, angle_deg: float) -> np.ndarray:
    """`points` (…, 2) turned anticlockwise about the origin; right angles are exact."""
    angle = math.radians(angle_deg % 360)
    cos, sin = round(math.cos(angle), 15), round(math.sin(angle), 15)
    return np.asarray(points, float) @ np.array([[cos, sin], [-sin, cos]])


def as_point(position: ArrayLike) -> Point:
    """Rounded to a micrometre, which keeps the noise of a conversion out of the file."""
    x, y = (np.round(np.asarray(position, float), 6) + 0.0).tolist()
    return x, y


def box_around(points: np.ndarray) -> tuple[float, float, float, float]:
    flat = points.reshape(-1, 2)
    (left, bottom), (right, top) = flat.min(axis=0).tolist(), flat.max(axis=0).tolist()
    return left, bottom, right, top


def unit_name(metres_per_unit: float) -> str | None:
    units = METRES_PER_UNIT.items()
    return next((name for name, size in units if math.isclose(size, metres_per_unit)), None)


@dataclass(frozen=True)
class Frame(Value):
    """How the plan lies in the customer's drawing.

    The plan is the drawing in metres, moved so that its point `origin` is at zero and then
    turned anticlockwise. `lon_lat` is where on Earth a map's own zero lies.
    """

    origin: tuple[Number, Number] = (0.0, 0.0)
    rotation_deg: Number = 0.0
    metres_per_unit: Positive = 1.0
    lon_lat: LonLat | None = None

    def to_plan(self, drawing_m: ArrayLike) -> np.ndarray:
        return turned(np.asarray(drawing_m, float) - self.origin, self.rotation_deg)

    def to_drawing_m(self, plan_m: ArrayLike) -> np.ndarray:
        return turned(plan_m, -self.rotation_deg) + self.origin


@dataclass(frozen=True)
class Georeference(Value):
    """The plan's `position` lies at `lon_lat`. East is `east_deg` anticlockwise from its x axis."""

    position: Point
    lon_lat: LonLat
    east_deg: Number = 0.0


def _whole_points(text: str) -> str:
    if len(base64.b64decode(text, validate=True)) % 8:
        raise ValueError("not a list of points")
    return text


def _png_or_jpeg(text: str) -> str:
    if not base64.b64decode(text, validate=True).startswith(_PICTURE_SIGNATURES):
        raise ValueError("not a PNG or JPEG picture")
    return text


@dataclass(frozen=True)
class Backdrop(Value):
    """The drawing's other lines: little-endian float32 x, y pairs, with NaN between lines."""

    points_base64: Annotated[str, AfterValidator(_whole_points)]
    lower_left: Point = (0.0, 0.0)
    scale: Positive = 1.0
    rotation_deg: Number = 0.0

    @classmethod
    def of(cls, points: np.ndarray) -> "Backdrop":
        lower_left = as_point(np.nanmin(points, axis=0))
        packed = (points - lower_left).astype("<f4").tobytes()
        return cls(base64.b64encode(packed).decode(), lower_left)

    def points(self) -> np.ndarray:
        """(point, x or y) in plan coordinates, with a row of NaN between lines."""
        local = np.frombuffer(base64.b64decode(self.points_base64), "<f4").reshape(-1, 2)
        finite = np.where(np.isfinite(local), local, np.nan)
        return turned(finite, self.rotation_deg) * self.scale + self.lower_left


@dataclass(frozen=True)
class Underlay(Value):
    """A PNG or JPEG picture to trace over, turned about its lower left corner."""

    image_base64: Annotated[str, AfterValidator(_png_or_jpeg)]
    lower_left: Point = (0.0, 0.0)
    metres_per_pixel: Positive = 0.01
    rotation_deg: Number = 0.0


@dataclass(frozen=True)
class Axes(Value):
    """The positioning system's axes on the plan. `heading_deg` is that of x, anticlockwise."""

    origin: Point = (0.0, 0.0)
    heading_deg: Number = 0.0
    y_down: bool = False

    def from_plan(self, plan_m: ArrayLike) -> np.ndarray:
        return turned(np.asarray(plan_m, float) - self.origin, -self.heading_deg) * self._signs

    def to_plan(self, system_m: ArrayLike) -> np.ndarray:
        return turned(np.asarray(system_m, float) * self._signs, self.heading_deg) + self.origin

    @property
    def _signs(self) -> tuple[int, int]:
        return 1, -1 if self.y_down else 1


@dataclass(frozen=True)
class TitleBlock(Value):
    """What a report says of itself, beside the plan's name and customer."""

    author: str = ""
    revision: str = ""
    logo_base64: Annotated[str, AfterValidator(_png_or_jpeg)] | None = None


@dataclass(frozen=True)
class Drawing(Value):
    """A picture or a printed page has no coordinates of its own, and so no frame.

    `walls` are the lines that the import gave, by which a revision tells the user's own.
    """

    frame: Frame | None = None
    backdrop: Backdrop | None = None
    underlay: Underlay | None = None
    walls: Backdrop | None = None
