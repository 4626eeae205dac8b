"""Tracing keeps walls, doors and windows, and leaves out all else that a sheet shows."""

import numpy as np
import pytest
import shapely
from PIL import Image, ImageDraw, ImageFont

from anchorplan.formats.drawings.reading import read_drawing
from anchorplan.formats.drawings.sketch import Picture, Sketch
from anchorplan.formats.drawings.tracing import traced
from anchorplan.jobs import Job
from samples import real_file

OUTLINE = shapely.box(300, 350, 1300, 900)
PARTITIONS = [[(x, 900), (x, 600)] for x in (550, 800, 1050)]


def sheet(outer, inner):
    """Four rooms on a corridor, with swings, a dimension chain and large lettering."""
    image = Image.new("L", (1600, 1200), 255)
    draw = ImageDraw.Draw(image)
    draw.rectangle((300, 300, 1300, 850), outline=0, width=outer)
    draw.line((300, 600, 1300, 600), 0, inner)
    draw.line((285, 230, 1315, 230), 0, 2)
    for x in (300, 550, 800, 1050, 1300):
        draw.line((x, 300, x, 600), 0, inner if 300 < x < 1300 else 1)
        draw.line((x, 215, x, 298), 0, 2)
        draw.line((x - 8, 238, x + 8, 222), 0, 2)
    for x in (420, 670, 920, 1170):
        draw.rectangle((x, 590, x + 45, 610), 255)
        draw.line((x, 600, x, 555), 0, 2)
        draw.arc((x - 45, 555, x + 45, 645), 270, 360, 0, 2)
        if outer > 2:
            draw.rectangle((x, 295, x + 80, 320), 255)
            draw.line((x, 307, x + 80, 307), 0, 2)
            draw.rectangle((x, 400, x + 70, 440), outline=0, width=2)
    draw.text((500, 660), "WAREHOUSE", 0, ImageFont.load_default(70), stroke_width=1)
    draw.text((400, 900), "GROUND FLOOR", 0, ImageFont.load_default(100), stroke_width=3)
    return image


@pytest.mark.parametrize(("outer", "inner", "turn"), [(16, 6, 17), (12, 4, 0), (2, 2, 0)])
def test_only_the_building_is_traced(outer, inner, turn):
    image = sheet(outer, inner).rotate(turn, Image.BICUBIC, fillcolor=255)
    ImageDraw.Draw(image).rectangle((20, 20, 1580, 1180), outline=0, width=min(outer, 7))
    layers = traced(Sketch("a.png", picture=Picture(image)), Job()).layers
    found = {
        layer.name: shapely.affinity.rotate(
            shapely.multilinestrings(layer.strokes.lines()), -turn, (800, 600)
        )
        for layer in layers
        if layer.is_wall
    }
    everything = shapely.union_all(list(found.values()))
    true = OUTLINE.boundary | shapely.MultiLineString([*PARTITIONS, [(300, 600), (1300, 600)]])
    assert (everything - true.buffer(outer + 5)).length == 0
    assert (true - everything.buffer(outer / 2 + 4)).length < 0.01 * true.length
    assert len(found["traced doors"].geoms) == 4
    assert ("traced windows" in found) == (outer > 2)


def test_a_real_scan_loses_its_dimensions_and_boundary_line():
    layers = traced(read_drawing(real_file("other/office.png")), Job()).layers
    kept = {layer.name: layer.strokes for layer in layers if layer.is_wall}
    assert set(kept) == {"traced thin lines", "traced doors"}
    points = kept["traced thin lines"].points
    assert np.ptp(points, axis=0) == pytest.approx((2560, 1310), abs=30)
