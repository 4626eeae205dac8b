import itertools
from dataclasses import replace

import matplotlib
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from anchorplan.errors import InputError
from anchorplan.plan.assumptions import assumptions_line
from anchorplan.presentation.layer_image import peb_layer, ticks, to_rgba
from anchorplan.presentation.layers import layer_of
from anchorplan.report.map_pictures import ShownMap, layer_picture, pictures_of
from anchorplan.report.page.fonts import missing_font_notes, width_of, wrapped
from anchorplan.report.page.label_placement import place_names
from anchorplan.report.page.sheet import Box, drawing
from anchorplan.report.picture_size import PictureSize
from anchorplan.report.pictures import sheet_of, write_picture
from anchorplan.solver.engine import solve
from report_samples import NAMES, named_room, pdf_pages, room, svg_texts
from samples import RECTANGLE, plan_of, ring

SMALL = PictureSize(dpi=60)


def showing(plan, **choices):
    accuracy = solve(plan)
    return ShownMap(accuracy, peb_layer(accuracy), **choices)


def test_a_map_carries_title_colour_bar_scale_bar_names_and_assumptions(tmp_path):
    plan = room(name="Depot")
    write_picture(layer_picture(showing(plan)), tmp_path / "map.svg", SMALL)
    texts = svg_texts(tmp_path / "map.svg")
    assert {"Position error bound", "Depot", "A1", "A2", "A3", "2 m", "2 cm"} <= set(texts)
    assert assumptions_line(plan) in " ".join(texts)


def test_a_layer_of_a_variant_states_the_variants_assumptions():
    plan = room()
    plan = replace(plan, radio=replace(plan.radio, receiver="first-path"))
    accuracy = solve(plan)
    picture = layer_picture(ShownMap(accuracy, layer_of("with-reflections", accuracy)))
    assert "reflections to order" in picture.footnote


def test_a_crowded_colour_bar_keeps_the_label_of_its_end():
    shown = showing(room())
    layer = replace(shown.layer, limits=(0.05, 0.2))
    with drawing():
        sheet = sheet_of(layer_picture(replace(shown, layer=layer)), PictureSize(100))
    assert ticks(layer)[-1][1] in sheet.texts


def test_names_come_out_as_typed_in_svg_and_pdf(tmp_path):
    picture = layer_picture(showing(named_room(NAMES)))
    write_picture(picture, tmp_path / "map.svg", SMALL)
    write_picture(picture, tmp_path / "map.pdf", SMALL)
    assert set(NAMES) <= set(svg_texts(tmp_path / "map.svg"))
    text = pdf_pages(tmp_path / "map.pdf")[0]
    assert [name for name in NAMES if name not in text and not missing_font_notes([name])] == []


def test_a_character_that_no_font_has_is_named(tmp_path):
    picture = layer_picture(showing(named_room(["A\U0010fffd", "B\x07"])))
    (note,) = write_picture(picture, tmp_path / "map.svg", SMALL)
    assert "No font on this computer has U+10FFFD" in note
    assert "A\U0010fffd" in svg_texts(tmp_path / "map.svg")


def test_the_size_is_the_chosen_one_whatever_matplotlib_is_set_to(tmp_path):
    picture = layer_picture(showing(room()))
    with matplotlib.rc_context({"savefig.bbox": "tight", "text.usetex": True}):
        write_picture(picture, tmp_path / "map.png", PictureSize(127, 101.6, 100))
        assert matplotlib.rcParams["svg.fonttype"] == "path"
    assert Image.open(tmp_path / "map.png").size == (500, 400)


def test_a_poster_has_larger_lettering_and_still_the_chosen_size():
    picture = layer_picture(showing(room()))
    with drawing():
        usual, poster = (sheet_of(picture, size) for size in (SMALL, PictureSize(1200, 900)))
    assert poster.figure.get_size_inches() * 25.4 == pytest.approx((1200, 900))
    titles = [sheet.figure.axes[0].texts[0].get_fontsize() for sheet in (usual, poster)]
    assert titles[1] == pytest.approx(2 * titles[0])


def test_a_figure_stays_on_one_line_with_its_unit():
    with drawing():
        assert wrapped("within 12 cm", width_of("within 12 c", 9), 9) == ["within", "12 cm"]


def test_sizes_past_the_limits_are_refused_and_nothing_is_written(tmp_path):
    picture = layer_picture(showing(room(name="A long name " * 40)))
    with pytest.raises(InputError, match=r"at least \d+ mm high"):
        write_picture(picture, tmp_path / "map.png", PictureSize(80, 80))
    with pytest.raises(InputError, match="million pixels"):
        write_picture(picture, tmp_path / "map.png", PictureSize(2000, 2000, 1200))
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("offset", [(0, 0), (500_000, 5_400_000)])
def test_each_cell_lies_where_the_scale_says_in_the_windows_colours(offset):
    corners = [(x + offset[0], y + offset[1]) for x, y in RECTANGLE]
    anchors = [(offset[0] + x, offset[1] + 0.2) for x in (0.3, 2)]
    shown = showing(plan_of(ring(corners), anchors, step_m=1.0))
    with drawing():
        sheet = sheet_of(layer_picture(shown), SMALL)
        canvas = FigureCanvasAgg(sheet.figure)
        canvas.draw()
    pixels, axes = np.asarray(canvas.buffer_rgba())[::-1], sheet.figure.axes[0]
    ticks = {text.get_text(): text.get_position() for text in axes.texts}
    left, right = (ticks[f"{offset[0] + x}"][0] for x in (8, 10))
    top = axes.images[0].get_extent()[3]
    per_m = (right - left) / 2
    for row, column in ((5, 9), (3, 4), (4, 0)):
        at = left + (column + 0.5 - 8) * per_m, top + (5.5 - row) * per_m
        x, y = axes.transData.transform(at).astype(int)
        assert list(pixels[y, x]) == list(to_rgba(shown.layer)[row, column])


@pytest.mark.parametrize("size", [(3, 2), (200, 3), (3, 90)])
def test_no_text_collides_or_leaves_the_sheet(size):
    width, height = size
    outline = [(0, 0), (width, 0), (width, height), (0, height)]
    anchors = [(width * (n % 6 + 0.5) / 6, height * (n // 6 + 0.5) / 5) for n in range(30)]
    plan = plan_of(ring(outline), anchors, step_m=min(size) / 6, max_order=0)
    with drawing():
        sheet = sheet_of(layer_picture(showing(plan)), SMALL)
        renderer = FigureCanvasAgg(sheet.figure).get_renderer()
        boxes = [t.get_window_extent(renderer).padded(-0.5) for t in sheet.figure.axes[0].texts]
    assert {anchor.name for anchor in plan.anchors} <= set(sheet.texts)
    assert not [pair for pair in itertools.combinations(boxes, 2) if pair[0].overlaps(pair[1])]
    assert all(sheet.figure.bbox.contains(*corner) for box in boxes for corner in box.corners())


def test_a_pinned_point_adds_its_rays_and_a_delay_plot_for_each_anchor(tmp_path):
    pictures = pictures_of(showing(room(), pinned=(3.0, 2.0), contours=True, ellipses=True))
    assert list(pictures)[2:] == [
        "Paths at the pinned point",
        *(f"Delay plot: A{n}" for n in "123"),
    ]
    write_picture(pictures["Delay plot: A2"], tmp_path / "delay.svg", SMALL)
    assert {"LOS", "W1", "Noise floor", "Delay (ns)"} <= set(svg_texts(tmp_path / "delay.svg"))
    write_picture(pictures["Map"], tmp_path / "map.svg", SMALL)
    texts = svg_texts(tmp_path / "map.svg")
    assert "Contour line" in texts
    assert any(text.startswith("Ellipses: ") for text in texts)


def test_a_plan_with_no_fix_anywhere_says_so(tmp_path):
    pictures = pictures_of(showing(replace(room(), anchors=())))
    write_picture(pictures["Map"], tmp_path / "map.svg", SMALL)
    write_picture(pictures["Distribution (CDF)"], tmp_path / "cdf.svg", SMALL)
    assert "No fix" in svg_texts(tmp_path / "map.svg")
    assert "no fix: 100 %" in " ".join(svg_texts(tmp_path / "cdf.svg"))


@given(st.lists(st.tuples(st.floats(0, 100), st.floats(0, 60)), min_size=1, max_size=30))
def test_placed_names_cover_neither_each_other_nor_a_mark(marks):
    count = len(marks)
    sizes, radii = np.full((count, 2), (20.0, 8.0)), np.full(count, 3.0)
    places = [box for box in place_names(np.array(marks), sizes, radii, Box(0, 0, 100, 60)) if box]
    assert places
    for a, b in itertools.combinations(places, 2):
        assert a.right <= b.left or b.right <= a.left or a.bottom <= b.top or b.bottom <= a.top
    for box, (x, y) in itertools.product(places, marks):
        assert not (box.left < x < box.right and box.top < y < box.bottom)


@given(st.text("iW .-Жé", max_size=80), st.floats(30, 200))
def test_wrapping_keeps_every_character_within_the_width(text, width):
    with drawing():
        lines = wrapped(text, width, 9)
        # The padding of a table's cell takes what kerning across pieces adds.
        assert all(width_of(line, 9) <= width + 4 for line in lines)
    assert "".join(lines).replace(" ", "") == text.replace(" ", "")
