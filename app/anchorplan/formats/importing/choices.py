"""What the user decides about an import, and what those decisions select in a sketch."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from anchorplan.errors import InputError
from anchorplan.formats.drawings.sketch import Layer, Sketch
from anchorplan.formats.drawings.strokes import Strokes
from anchorplan.formats.importing.layer_names import suggest_wall_layers
from anchorplan.formats.importing.segments import clipped, lengths
from anchorplan.formats.importing.units import Cues, UnitCheck, check_unit, measure_cues
from anchorplan.formats.importing.views import crop_box, separate_views
from anchorplan.plan.cells import Bounds
from anchorplan.plan.values import Point

MAX_WALL_LINES = 400_000
_MOST_MEASURED = 50_000
DEFAULT_TOLERANCE_M = 0.02
TOLERANCE_RANGE_M = (0.001, 0.5)


@dataclass(frozen=True)
class Choices:
    """Unless `automatic`, the layers in `materials` are the walls, and no others.

    Otherwise walls are recognised, but `layers` may take a layer whole or leave it out, and
    `picks` may make a piece a wall, door, window or rack, or "none". An empty material is found
    out. `rooms` holds points in rooms, each with whether that room is floor.

    Boxes and points are in drawing units. Without `metres_per_unit`, the file's own unit is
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
    automatic: bool = False
    layers: Mapping[str, bool] = field(default_factory=dict)
    picks: Mapping[int, str] = field(default_factory=dict)
    rooms: tuple[tuple[Point, bool], ...] = ()

    def takes(self, layer: Layer) -> bool | None:
        """Whether the layer is taken whole or left out; None if its lines are to tell."""
        if not self.automatic:
            return layer.name in self.materials
        return self.layers.get(layer.name, False if layer.hidden else layer.is_wall)

    def wall_layers(self, sketch: Sketch) -> list[Layer]:
        """The layers by which the size and the unit are judged."""
        likely = suggest_wall_layers([x for x in sketch.layers if self.takes(x) is not False])
        return [x for x in sketch.layers if self.takes(x) or x in likely]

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

    def metres_per_unit(self, choices: Choices) -> float:
        """The unit in use, once it is settled."""
        return choices.metres_per_unit or self.unit.metres_per_unit or 1.0


def refuse_past(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(
            f"The wall layers give {count:,} {what}, past the limit of {limit:,}. "
            "Choose fewer layers, or crop the drawing."
        )


def _shown(sketch: Sketch) -> np.ndarray:
    return Strokes.joined(x.strokes.rough for x in sketch.layers if not x.hidden).segments()


def survey(sketch: Sketch, choices: Choices) -> Survey:
    chosen = choices.rough_walls(sketch)
    walls = choices.cropped(chosen)
    if choices.automatic and len(walls) > _MOST_MEASURED:
        # Not all of these will be walls, and the longest tell enough.
        size = lengths(walls)
        is_long = size >= np.partition(size, -_MOST_MEASURED)[-_MOST_MEASURED] * (1 - 1e-6)
        walls = walls[is_long]
    refuse_past(len(walls), MAX_WALL_LINES, "lines")
    if len(walls):
        cues = measure_cues(walls, sketch.layers)
        views = [crop_box(view) for view in separate_views(walls, _shown(sketch))]
    elif len(chosen):
        (left, bottom), (right, top) = chosen.points.min(axis=0), chosen.points.max(axis=0)
        raise InputError(
            f"No wall lies inside the crop box. In the drawing's own units the walls reach from "
            f"{left:.8g}, {bottom:.8g} to {right:.8g}, {top:.8g}."
        )
    elif sketch.may_lack_walls:
        left, bottom, right, top = choices.crop or sketch.bounds()
        cues, views = Cues(right - left, top - bottom), []
    else:
        raise InputError("No layer is chosen as walls.")
    return Survey(cues, check_unit(sketch, cues), views)
