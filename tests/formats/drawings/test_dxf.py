import math
import os
import sys

import ezdxf
import numpy as np
import pytest
import shapely
from ezdxf import disassemble
from ezdxf import path as ezpath
from ezdxf.xclip import XClip
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from anchorplan.errors import Cancelled
from anchorplan.formats.drawings.reading import read_drawing
from anchorplan.geometry.floor import floor_of
from anchorplan.jobs import Job
from anchorplan.plan.cells import plan_bounds
from drawing_samples import (
    ROOM,
    WALLS,
    apart,
    imported,
    lines_of,
    refusal,
    room_dxf,
    saved,
    size_of,
    written,
)

FLIPPED = WALLS | {"extrusion": (0, 0, -1)}


@pytest.fixture
def document():
    return ezdxf.new("R2010", units=6)


@pytest.fixture
def space(document):
    return document.modelspace()


@pytest.fixture
def walls_of(tmp_path):
    return lambda document, *flags: imported(saved(document, tmp_path), "--units", "m", *flags)[0]


@pytest.mark.parametrize("version", ["R12", "R2000", "R2007", "R2018"])
@pytest.mark.parametrize("form", ["asc", "bin"])
def test_every_version_reads_as_text_and_binary(tmp_path, version, form):
    plan, _ = imported(saved(room_dxf(version=version), tmp_path, fmt=form))
    assert (len(plan.walls), plan_bounds(plan)) == (4, (0, 0, 10, 8))


def test_a_polyline_in_a_mirrored_block(document, space, walls_of):
    document.blocks.new("B").add_lwpolyline([(1, 0, 0), (5, 0, 1), (5, 4, 0)], format="xyb")
    space.add_blockref("B", (20, 0), dxfattribs=WALLS | {"xscale": -1})
    assert plan_bounds(walls_of(document, "--layers", "Walls")) == approx((13, 0, 19, 4))


def test_a_flipped_extrusion_mirrors_an_arc_but_not_a_line(document, space, walls_of):
    space.add_arc((5, 0), 2, 0, 90, dxfattribs=FLIPPED)
    space.add_line((5, 5), (9, 5), dxfattribs=FLIPPED)
    plan = walls_of(document)
    assert plan_bounds(plan) == approx((-7, 0, 9, 5))
    assert {(5, 5), (9, 5), (-5, 2)} <= {end for w in plan.walls for end in (w.start, w.end)}


def test_two_touching_outlines_of_which_one_is_not_flagged_closed(document, space, walls_of):
    space.add_lwpolyline(ROOM, close=True, dxfattribs=WALLS)
    space.add_lwpolyline([(10, 0), (16, 0), (16, 8), (10, 8), (10, 0)], dxfattribs=WALLS)
    plan = walls_of(document)
    assert len(plan.walls) == 5
    assert floor_of(plan).area.area == approx(128)


def _hatch_with_edges(space):
    edges = space.add_hatch(dxfattribs=WALLS).paths.add_edge_path()
    edges.add_line((-3, 0), (3, 0))
    edges.add_arc((0, 0), 3, 0, 180)


def _bulged_hatch(space):
    space.add_hatch(dxfattribs=WALLS).paths.add_polyline_path([(-3, 0, 0), (3, 0, 1)])


@pytest.mark.parametrize(
    ("draw", "bounds", "length"),
    [
        (lambda s: s.add_circle((1, 1), 3, WALLS), (-2, -2, 4, 4), 6 * math.pi),
        (lambda s: s.add_arc((0, 0), 3, 270, 90, dxfattribs=WALLS), (0, -3, 3, 3), 3 * math.pi),
        (lambda s: s.add_ellipse((0, 0), (0, 4), 0.5, dxfattribs=WALLS), (-2, -4, 2, 4), 19.377),
        (lambda s: s.add_open_spline([(0, 0), (2, 4), (4, 0)], 2), (0, 0, 4, 2), 5.916),
        (lambda s: s.add_solid([(0, 0), (4, 0), (0, 3), (4, 3)], WALLS), (0, 0, 4, 3), 14),
        (lambda s: s.add_polyline3d([(0, 0, 1), (3, 4, 2)]), (0, 0, 3, 4), 5),
        (lambda s: s.add_mline([(0, 0), (6, 0)]), (0, -1, 6, 0), 12),
        (lambda s: s.add_lwpolyline([(0, 0, -1), (6, 0, 0)], "xyb"), (0, 0, 6, 3), 3 * math.pi),
        (_hatch_with_edges, (-3, 0, 3, 3), 6 + 3 * math.pi),
        (_bulged_hatch, (-3, 0, 3, 3), 6 + 3 * math.pi),
    ],
)
def test_each_kind_of_entity(document, space, walls_of, draw, bounds, length):
    draw(space)
    plan = walls_of(document)
    assert plan_bounds(plan) == approx(bounds, abs=0.021)
    assert lines_of(plan).length == approx(length, rel=0.01)


@pytest.mark.parametrize("tolerance_m", [0.002, 0.02, 0.1])
def test_curves_keep_to_the_tolerance(document, space, walls_of, tolerance_m):
    space.add_circle((0, 0), 40, WALLS)
    lines = lines_of(walls_of(document, "--tolerance-m", tolerance_m))
    assert tolerance_m / 3 < 40 - lines.distance(shapely.Point(0, 0)) <= tolerance_m


scales = st.sampled_from([-2, -1, 0.5, 1, 3])
placements = st.fixed_dictionaries(
    {"xscale": scales, "yscale": scales, "rotation": st.sampled_from([0, 30, 90, 200])},
    optional={"extrusion": st.just((0, 0, -1))},
)


@given(inner=placements, outer=placements)
def test_nested_blocks_lie_where_their_matrices_put_them(tmp_path, inner, outer):
    document = ezdxf.new()
    leaf = document.blocks.new("leaf", base_point=(1, 1))
    shape = leaf.add_lwpolyline([(0, 0, 0), (2, 0, 0.5), (2, 1, 0)], "xyb", dxfattribs=FLIPPED)
    first = document.blocks.new("branch").add_blockref("leaf", (3, 1), dxfattribs=inner)
    second = document.modelspace().add_blockref("branch", (-2, 5), dxfattribs=outer)
    expected = ezpath.make_path(shape).transform(first.matrix44() @ second.matrix44())
    (layer,) = read_drawing(saved(document, tmp_path)).layers
    found = shapely.multilinestrings(layer.strokes.flattened(1e-3).lines())
    assert apart(found, shapely.LineString([p.vec2 for p in expected.flattening(1e-3)])) < 0.01


def test_an_array_of_inserts(document, space, walls_of):
    document.blocks.new("B").add_line((0, 0), (1, 0))
    insert = space.add_blockref("B", (1, 2), dxfattribs=WALLS | {"rotation": 30, "xscale": 2})
    insert.grid(size=(2, 3), spacing=(4, 5))
    lines = disassemble.recursive_decompose(insert.multi_insert())
    expected = shapely.MultiLineString([(e.dxf.start.vec2, e.dxf.end.vec2) for e in lines])
    assert apart(lines_of(walls_of(document)), expected) < 1e-5


def test_frozen_layers_are_left_out_unless_named(walls_of):
    document = room_dxf()
    document.layers.add("Old walls").freeze()
    document.modelspace().add_line((0, 0), (30, 0), {"layer": "OLD WALLS"})
    document.blocks.new("B").add_line((0, 0), (0, 20), WALLS)
    document.modelspace().add_blockref("B", (0, 0), dxfattribs={"layer": "Old walls"})
    plan = walls_of(document)
    assert (size_of(plan), plan.drawing.backdrop) == ((10, 8), None)
    assert size_of(walls_of(document, "--layers", "old walls")) == (30, 20)


@pytest.mark.parametrize(
    ("name", "version", "encoding"),
    [
        ("Стены", "R2000", "cp1251"),
        ("墙体", "R2000", "gbk"),
        ("壁", "R12", "cp1252"),
        ("Wände", "R2018", "cp1252"),
    ],
)
def test_layer_names_in_any_script(tmp_path, name, version, encoding):
    document = ezdxf.new(version)
    document.encoding = encoding
    document.modelspace().add_polyline2d(ROOM, close=True, dxfattribs={"layer": name})
    document.modelspace().add_line((0, 0), (30, 0), {"layer": "x"})
    file = saved(document, tmp_path)
    assert size_of(imported(file)[0]) == size_of(imported(file, "--layers", name)[0]) == (10, 8)


def test_survey_coordinates_keep_their_millimetres(tmp_path):
    document = room_dxf(1000, units=4, shift=(3_456_789_123, 5_432_109_876))
    document.modelspace().add_circle((3_456_791_123, 5_432_111_876), 500, {"layer": "Furniture"})
    plan, _ = imported(saved(document, tmp_path))
    assert plan_bounds(plan) == (3_456_789.123, 5_432_109.876, 3_456_799.123, 5_432_117.876)
    corner = np.nanmin(plan.drawing.backdrop.points(), axis=0)
    assert corner == approx((3_456_790.623, 5_432_111.376), abs=1e-3, rel=0)


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: text.replace("ENTITIES\n", "ENTITIES\nrubbish\n"),
        lambda text: text.replace("  0\nENDSEC\n", "", 1),
        lambda text: text[: text.index("OBJECTS") + 200],
    ],
)
def test_a_damaged_file_is_repaired_and_says_so(tmp_path, damage):
    text = saved(room_dxf(), tmp_path).read_text()
    plan, said = imported(written(tmp_path, "damaged.dxf", damage(text)))
    assert size_of(plan) == (10, 8)
    assert "warning" in said


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_that_an_editor_saved_again(tmp_path, encoding):
    text = saved(room_dxf(1000, units=4), tmp_path).read_text().replace("\n", "\r\n")
    plan, said = imported(written(tmp_path, "again.dxf", text.encode(encoding)))
    assert size_of(plan) == (10, 8)
    assert "warning" not in said


@pytest.mark.parametrize("form", ["asc", "bin"])
def test_a_file_cut_within_its_entities_is_refused(tmp_path, form):
    content = saved(room_dxf(), tmp_path, fmt=form).read_bytes()
    assert "cut off" in refusal(written(tmp_path, "cut.dxf", content[: content.index(b"SEQEND")]))


def test_a_block_that_refers_to_itself(document, space, tmp_path):
    document.blocks.new("A").add_blockref("B", (0, 0))
    document.blocks.new("B").add_blockref("A", (0, 0))
    space.add_blockref("A", (0, 0))
    assert '"A" refers to itself (A > B > A)' in refusal(saved(document, tmp_path))


@pytest.mark.parametrize(("depth", "copies", "cause"), [(70, 1, "nested"), (12, 10, "2,000,000")])
def test_blocks_past_the_limits(document, space, tmp_path, depth, copies, cause):
    document.blocks.new("B0").add_line((0, 0), (1, 0))
    for level in range(depth):
        block = document.blocks.new(f"B{level + 1}")
        for copy in range(copies):
            block.add_blockref(f"B{level}", (copy, 0))
    space.add_blockref(f"B{depth}", (0, 0))
    assert cause in refusal(saved(document, tmp_path))


def test_a_million_wall_lines_are_refused(document, space, tmp_path):
    document.blocks.new("line").add_line((0, 0), (1, 1))
    document.blocks.new("row").add_blockref("line", (0, 0)).grid((1, 1000), (1, 0.01))
    space.add_blockref("row", (0, 0), dxfattribs=WALLS).grid((1000, 1), (0.01, 1))
    assert "limit of 400,000" in refusal(saved(document, tmp_path))


def test_too_many_plain_lines_are_refused_unparsed(tmp_path):
    text = "0\nSECTION\n2\nENTITIES\n" + "0\nLINE\n5\nA\n8\nWalls\n" * 400_001
    assert "400,001 lines, past the limit" in refusal(written(tmp_path, "cut.dxf", text))


def test_a_line_that_ends_nowhere_is_skipped_and_reported(tmp_path):
    document = room_dxf()
    document.modelspace().add_line((0, 0), (math.nan, 1), WALLS)
    plan, said = imported(saved(document, tmp_path))
    assert (len(plan.walls), "Damaged entities that were skipped: 1" in said) == (4, True)


def test_a_clip_cuts_its_own_copy_of_a_block(document, space, walls_of):
    document.blocks.new("B", base_point=(1, 0)).add_lwpolyline(ROOM, close=True)
    mirrored = space.add_blockref("B", (30, 0), {"xscale": -1})
    XClip(mirrored).set_block_clipping_path([(0, 0), (5, 4)])
    switched_off = XClip(space.add_blockref("B", (1, 0)))
    switched_off.set_block_clipping_path([(0, 0), (5, 4)])
    switched_off.disable_clipping()
    expected = shapely.MultiLineString([[*ROOM, ROOM[0]], [(26, 0), (31, 0), (31, 4)]])
    assert apart(lines_of(walls_of(document)), expected) < 1e-3


def test_an_inverted_clip_is_reported(document, space, tmp_path):
    document.blocks.new("B").add_lwpolyline(ROOM)
    clip = XClip(space.add_blockref("B", (0, 0)))
    clip.set_block_clipping_path([(1, 1), (5, 5)])
    clip.invert_clipping_path(extents=[(-1, -1), (11, 9)], ignore_acad_compatibility=True)
    assert "inverted clip" in imported(saved(document, tmp_path))[1]


@pytest.mark.parametrize(
    "spoil",
    [
        lambda text: text.replace("\n", "  \n"),
        lambda text: text + "\x1a" + "\0" * 500,
        lambda text: text.replace("Walls", "\\M+5C7BD"),
    ],
    ids=["fixed columns", "padded end", "multibyte escapes"],
)
def test_habits_of_old_programs(tmp_path, spoil):
    text = saved(room_dxf(version="R2000"), tmp_path).read_text()
    file = written(tmp_path, "old.dxf", spoil(text).replace("Walls", "墙"))
    plan, said = imported(file, "--layers", "墙")
    assert (size_of(plan), "warning" in said) == ((10, 8), False)


def test_a_pattern_passes_over_frozen_layers(walls_of):
    document = room_dxf()
    document.layers.add("Walls-old").freeze()
    document.modelspace().add_line((1, 1), (5, 5), {"layer": "Walls-old"})
    assert len(walls_of(document, "--layers", "Walls*").walls) == 4
    assert len(walls_of(document, "--layers", "Walls,*old").walls) == 5


@pytest.mark.parametrize("flags", [[], ["--units", "mm"]])
@pytest.mark.parametrize("box", ["-1000,-1000,11000,9000", "-1,-1,11,9"])
def test_a_crop_box_in_drawing_units_or_plainly_in_metres(tmp_path, box, flags):
    document = room_dxf(1000, units=4)
    document.modelspace().add_line((30_000, 0), (40_000, 0), WALLS)
    plan, said = imported(saved(document, tmp_path), "--crop", box, *flags)
    assert (size_of(plan), "read in metres" in said) == ((10, 8), box == "-1,-1,11,9")


def test_a_crop_box_does_not_hide_a_wrong_header(tmp_path):
    document = room_dxf(units=1)
    document.modelspace().add_line((200, 0), (300, 200), WALLS)
    assert "10.0 × 8.0 m in metres" in refusal(saved(document, tmp_path), "--crop", "-1,-1,11,9")


def test_a_drawing_without_lines_says_what_it_has(document, space, tmp_path):
    space.add_text("Plan")
    document.add_xref_def("elsewhere.dwg", "Site")
    space.add_blockref("Site", (0, 0))
    message = refusal(saved(document, tmp_path))
    assert all(part in message for part in ("no lines", "1 TEXT", "Site"))


def test_reading_stops_when_cancelled(tmp_path):
    job = Job(lambda done, _: done > 0.5 and job.cancel())
    document = room_dxf()
    for x in range(1100):
        document.modelspace().add_line((x, 0), (x, 1))
    with pytest.raises(Cancelled):
        read_drawing(saved(document, tmp_path), job=job)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux allows any bytes in a file's name")
def test_a_file_name_in_a_legacy_code_page(tmp_path):
    name = os.fsdecode(b"B\xfcro")
    assert imported(saved(room_dxf(), tmp_path, f"{name}.dxf"))[0].name == name


def test_doors_that_are_a_little_too_wide_question_the_header(tmp_path):
    document = room_dxf(100, units=1)
    document.modelspace().add_arc((500, 0), 90, 0, 90, dxfattribs={"layer": "Doors"})
    said = imported(saved(document, tmp_path))[1]
    assert "unusual; check the size. Otherwise 10.0 × 8.0 m in centimetres" in said
