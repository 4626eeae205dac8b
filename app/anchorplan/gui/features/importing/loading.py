"""Reads a drawing for the dialog. This runs on a worker thread."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from anchorplan.formats.drawings.reading import first_with_lines, open_drawing, with_tracing
from anchorplan.formats.drawings.sketch import Layer, Pages, Sketch
from anchorplan.formats.importing.layer_names import suggest_wall_layers
from anchorplan.formats.stacking import OtherPages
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
    pages: Pages
    others: OtherPages


def load(path: Path, job: Job) -> Loaded:
    return load_page(open_drawing(path, job), job)


def load_page(pages: Pages, job: Job, page: str | None = None, trace: bool = False) -> Loaded:
    sketch = pages(page, job) if page else first_with_lines(pages, job)
    others = OtherPages(with_tracing(pages) if trace and sketch.picture else pages)
    sketch = others.pages(page, job) if trace else sketch
    suggested, bounds = suggest_wall_layers(sketch.layers), sketch.bounds()
    if suggested and not (sketch.printed and sketch.picture):
        bounds = box_around(np.vstack([layer.strokes.rough.points for layer in suggested]))
    picture = Pyramid(np.asarray(sketch.picture.image.convert("RGB"))) if sketch.picture else None
    return Loaded(sketch, suggested, picture, bounds, pages, others)
