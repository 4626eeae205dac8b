import ezdxf
import numpy as np
import pytest
from pytest import approx

from anchorplan.formats.drawings.sketch import Layer
from anchorplan.formats.drawings.strokes import Strokes
from anchorplan.formats.importing.layer_names import suggest_material, suggest_wall_layers
from anchorplan.plan.presets import library_materials
from drawing_samples import WALLS, imported, refusal, room_dxf, saved, size_of

WALL_NAMES = (
    "A-WALL,A-WALL-PRHT,site|A-Wall,x$0$A-WALL,ExteriorWalls,01_Außenwand,WÄNDE,Mauerwerk,"
    "MURS_PORTEURS,Cloisons,A_Muros,Paredes,PARETI,Binnenmuren,Väggar,Ściany,Стены,墙体,外壁,벽체,"
    "A-EF_25_10-M,S-COLS,A-GLAZ,Indoor walls,Architektur_Massivwand,Elevator walls,Frame wall"
)
OTHER_NAMES = (
    "0,A-DOOR,A-WALL-PATT,A-WALL-IDEN,A-WALL-DEMO,S-STEM-WALL,wall-plan$0$A-FURN,Wandtext Text,"
    "Wall dimensions,Wallpaper,Mural,Colour,Furniture,Defpoints,Rooms,Растения"
)


def suggested(names):
    return [x.name for x in suggest_wall_layers([Layer(n, Strokes()) for n in names.split(",")])]


def test_wall_layers_in_many_languages_and_schemes():
    assert suggested(f"{OTHER_NAMES},{WALL_NAMES}") == WALL_NAMES.split(",")


def test_without_wall_names_rooms_serve_and_then_whatever_may_be_built():
    assert suggested("Raum_1,Tueren,Treppen") == ["Raum_1"]
    assert suggested("0,Layer1,Text,Furniture") == ["0", "Layer1"]


@pytest.mark.parametrize("layer", ["1", "2"])
def test_floor_tiles_are_no_walls(tmp_path, layer):
    document = ezdxf.new(units=6)
    space = document.modelspace()
    space.add_lwpolyline(
        [(0, 0), (12, 0), (12, 12), (0, 12)], close=True, dxfattribs={"layer": "1"}
    )
    for at in np.arange(0.6, 11.9, 0.6):
        space.add_line((at, 0), (at, 12), {"layer": layer})
        space.add_line((0, at), (12, at), {"layer": layer})
    plan, said = imported(saved(document, tmp_path))
    assert (len(plan.walls), size_of(plan), "tiles" in said) == (4, (12, 12), True)


@pytest.mark.parametrize(
    ("name", "material"),
    [
        ("Wand_Stahlbeton", "concrete"),
        ("A-GLAZ", "glass"),
        ("Drywall", "plasterboard"),
        ("W", "usual"),
    ],
)
def test_a_name_suggests_a_material(name, material):
    assert suggest_material(Layer(name, Strokes()), library_materials(), "usual") == material


def test_a_room_whose_header_says_inches_is_questioned_with_both_sizes(tmp_path):
    file = saved(room_dxf(units=1), tmp_path)
    message = refusal(file)
    assert all(part in message for part in ("0.25 × 0.2 m", "10.0 × 8.0 m in metres", "--units"))
    assert size_of(imported(file, "--units", "m")[0]) == (10, 8)
    assert size_of(imported(file, "--units", "in")[0]) == approx((0.254, 0.2032))


@pytest.mark.parametrize(
    ("scale", "units", "width_m"),
    [
        (1, 6, 10),
        (0.3, 6, 3),
        (18, 6, 180),
        (1000, 4, 10),
        (100, 5, 10),
        (40, 1, 10.16),
        (3, 2, 9.144),
    ],
)
def test_a_sound_header_is_believed_without_a_warning(tmp_path, scale, units, width_m):
    plan, said = imported(saved(room_dxf(scale, units), tmp_path))
    assert size_of(plan)[0] == approx(width_m)
    assert "warning" not in said


@pytest.mark.parametrize(("scale", "units"), [(1000, 6), (1, 4), (100, 6), (100, 4), (1000, 2)])
def test_a_header_that_gives_no_building_is_questioned(tmp_path, scale, units):
    assert "doubtful" in refusal(saved(room_dxf(scale, units), tmp_path))


def test_doors_expose_a_header_that_the_size_would_pass(tmp_path):
    document = room_dxf(3, units=6)
    for x in (3, 12):
        document.modelspace().add_arc((x, 0), 3, 0, 90, dxfattribs={"layer": "A-DOOR"})
    document.modelspace().add_lwpolyline([(0.5, 0.5), (29.5, 0.5), (29.5, 23.5)], dxfattribs=WALLS)
    assert "doors 3 m wide. That is" in imported(saved(document, tmp_path))[1]


@pytest.mark.parametrize(("scale", "unit"), [(1, "metres"), (1000, "milli"), (100, "centi")])
def test_a_missing_unit_is_guessed_aloud(tmp_path, scale, unit):
    plan, said = imported(saved(room_dxf(scale, version="R12"), tmp_path))
    assert size_of(plan) == approx((10, 8))
    assert f"warning: The file does not state its unit; it was read in {unit}" in said


def test_other_views_on_the_wall_layer_are_offered_as_crop_boxes(tmp_path):
    document = room_dxf()
    document.modelspace().add_lwpolyline([(15, 0), (25, 0), (25, 3), (15, 3)], dxfattribs=WALLS)
    file = saved(document, tmp_path)
    first_box = imported(file)[1].split("--crop: ")[1].split()[0]
    assert size_of(imported(file, "--crop", first_box)[0]) == (10, 8)


def test_blocks_stand_in_for_layers_when_there_is_only_one(tmp_path):
    document = ezdxf.new()
    for name, size in (("Paving", 20), ("Hall", 10)):
        document.blocks.new(name).add_lwpolyline([(0, 0), (size, 0), (size, size)])
        document.modelspace().add_blockref(name, (0, 0))
    file = saved(document, tmp_path)
    assert size_of(imported(file, "--layers", "0")[0]) == (20, 20)
    assert size_of(imported(file, "--layers", "0 / Hall")[0]) == (10, 10)
