"""What the user decides about an import, and what those decisions select in a sketch."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from anchorplan.errors import InputError
from anchorplan.formats.drawings.sketch import Layer, Sketch
from anchorplan.formats.drawings.strokes import Strokes
from anchorplan.formats.importing.segments import clipped
from anchorplan.formats.importing.units import Cues, UnitCheck, check_unit, measure_cues
from anchorplan.formats.importing.views import separate_views
from anchorplan.plan.cells import Bounds
from anchorplan.plan.values import Point

MAX_WALL_LINES = 400_000
DEFAULT_TOLERANCE_M = 0.02
TOLERANCE_RANGE_M = (0.001, 0.5)


@dataclass(frozen=True)
class Choices:
    """`materials` names the wall layers, each with its material.

    `crop` and `origin` are in drawing units. Without `metres_per_unit`, the file's own unit is
    used if it passes the check.
    """

    materials: Mapping[str, str] = field(default_factory=dict)
    metres_per_unit: float | None = None
    crop: Bounds | None = None
    origin: Point = (0.0, 0.0)
    rotation_deg: float = 0.0
    tolerance_m: float = DEFAULT_TOLERANCE_M
    centre_lines: bool = False
    backdrop: bool = True

    def wall_layers(self, sketch: Sketch) -> list[Layer]:
        return [layer for layer in sketch.layers if layer.name in self.materials]

    def rough_walls(self, sketch: Sketch) -> Strokes:
        return Strokes.joined(layer.strokes.rough for layer in self.wall_layers(sketch))

    def cropped(self, strokes: Strokes) -> np.ndarray:
        segments = strokes.segments()
        return clipped(segments, self.crop)[0] if self.crop else segments


@dataclass(frozen=True)
class Survey:
    """A first look at the chosen walls, before the unit is settled."""

    cues: Cues
    unit: UnitCheck
    views: list[Bounds]


def refuse_past(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(
            f"The wall layers give {count:,} {what}, past the limit of {limit:,}. "
            "Choose fewer layers, or crop the drawing."
        )


def survey(sketch: Sketch, choices: Choices) -> Survey:
    chosen = choices.rough_walls(sketch)
    walls = choices.cropped(chosen)
    refuse_past(len(walls), MAX_WALL_LINES, "lines")
    if len(walls):
        cues, views = measure_cues(walls, sketch.layers), separate_views(sketch, walls)
    elif len(chosen):
        (left, bottom), (right, top) = chosen.points.min(axis=0), chosen.points.max(axis=0)
        raise InputError(
            f"No wall lies inside the crop box. In the drawing's own units the walls reach from "
            f"{left:.8g}, {bottom:.8g} to {right:.8g}, {top:.8g}."
        )
    elif sketch.picture:
        left, bottom, right, top = choices.crop or sketch.bounds()
        cues, views = Cues(right - left, top - bottom), []
    else:
        raise InputError("No layer is chosen as walls.")
    return Survey(cues, check_unit(sketch, cues), views)
