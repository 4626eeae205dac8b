"""Reads a drawing for the dialog. This runs on a worker thread."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from anchorplan.formats.drawings.reading import read_drawing
from anchorplan.formats.drawings.sketch import Layer, Sketch
from anchorplan.formats.importing.layer_names import suggest_wall_layers
from anchorplan.gui.features.importing.painting import Pyramid
from anchorplan.jobs import Job
from anchorplan.plan.cells import Bounds
from anchorplan.plan.drawing import box_around


@dataclass(frozen=True)
class Loaded:
    """`bounds` is the part worth looking at first."""

    sketch: Sketch
    suggested: list[Layer]
    picture: Pyramid | None
    bounds: Bounds


def load(path: Path, job: Job, page: str | None = None, trace: bool = False) -> Loaded:
    sketch = read_drawing(path, page, job)
    if trace and sketch.picture:
        from anchorplan.formats.drawings.tracing import traced

        sketch = traced(sketch, job)
    suggested, bounds = suggest_wall_layers(sketch.layers), sketch.bounds()
    if suggested and not (sketch.printed and sketch.picture):
        bounds = box_around(np.vstack([layer.strokes.rough.points for layer in suggested]))
    picture = Pyramid(np.asarray(sketch.picture.image.convert("RGB"))) if sketch.picture else None
    return Loaded(sketch, suggested, picture, bounds)
