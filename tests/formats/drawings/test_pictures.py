import base64

import numpy as np
import pytest
import shapely
from PIL import Image, ImageDraw
from pytest import approx

from anchorplan.formats.drawings import pictures
from anchorplan.geometry.floor import floor_of
from anchorplan.plan.cells import plan_bounds
from drawing_samples import floor_picture, imported, lines_of, refusal, written


def stored(plan):
    content = base64.b64decode(plan.drawing.underlay.image_base64)
    return np.asarray(pictures.decode_picture(content).convert("L"), float)


def _photograph(path):
    exif = Image.Exif()
    exif[0x0112] = 6
    floor_picture().rotate(90, expand=True).save(path.with_suffix(".jpg"), exif=exif, quality=95)


def _transparent(path):
    ink = Image.new("RGBA", (600, 500))
    ink.putalpha(floor_picture().point(lambda grey: 255 - grey))
    ink.save(path.with_suffix(".png"))


def _sixteen_bits(path):
    Image.fromarray(np.asarray(floor_picture()).astype(np.uint16) * 257).save(
        path.with_suffix(".png")
    )


@pytest.mark.parametrize("save", [_photograph, _transparent, _sixteen_bits])
def test_a_picture_is_stored_upright_on_white(tmp_path, save):
    save(tmp_path / "scan")
    plan, _ = imported(next(tmp_path.iterdir()), "--distance", "50,50,550,50,10")
    assert (plan.walls, plan.drawing.underlay.metres_per_pixel) == ((), 0.02)
    assert np.abs(stored(plan) - np.asarray(floor_picture())).mean() < 1


@pytest.fixture
def png(tmp_path):
    floor_picture().save(tmp_path / "scan.png", dpi=(127, 127))
    return tmp_path / "scan.png"


def test_a_cropped_picture_stays_in_place(png):
    plan, _ = imported(png, "--scale", "1:100", "--crop", "100,300,300,480")
    assert plan.drawing.underlay.lower_left == (2, 6)
    assert (stored(plan) == np.asarray(floor_picture())[20:200, 100:300]).all()


def test_a_reduced_picture_keeps_its_true_size(png, monkeypatch):
    monkeypatch.setattr(pictures, "MAX_UNDERLAY_SIDE", 300)
    plan, _ = imported(png, "--scale", "0.02")
    assert (stored(plan).shape, plan.drawing.underlay.metres_per_pixel) == ((250, 300), 0.04)


def test_thick_walls_are_traced_as_faces_without_the_lettering(png):
    plan, _ = imported(png, "--scale", "0.02", "--trace")
    assert len(plan.walls) == 12
    assert plan_bounds(plan) == approx((1, 1, 11, 9), abs=0.005)
    assert not floor_of(plan).contains(4.1, 7)
    assert floor_of(plan).contains(4.1, 3)


def test_thin_walls_are_traced_along_their_middle(tmp_path):
    image = Image.new("L", (600, 500), 255)
    corners = [(50, 60), (540, 40), (550, 450), (60, 400), (50, 60)]
    ImageDraw.Draw(image).line(corners, fill=0, width=2)
    image.save(tmp_path / "thin.png")
    plan, _ = imported(tmp_path / "thin.png", "--scale", "0.02", "--trace")
    drawn = shapely.LineString([(x * 0.02, (500 - y) * 0.02) for x, y in corners])
    assert len(plan.walls) == 4
    assert lines_of(plan).hausdorff_distance(drawn) < 0.05


def test_picture_faults_are_named(png, tmp_path, monkeypatch):
    assert "does not state its scale" in refusal(png)
    assert "cut off" in refusal(written(tmp_path, "cut.png", png.read_bytes()[:400]))
    assert "outside the picture" in refusal(png, "--scale", "0.02", "--crop", "700,0,900,100")
    monkeypatch.setattr(pictures, "MAX_PIXELS", 1000)
    assert "limit of 1,000 pixels" in refusal(png)


@pytest.fixture
def occupancy(tmp_path):
    """A room of 5 × 4 m with a block in its upper left, a speck, and an unexplored east side."""
    cells = np.full((120, 140), 205, np.uint8)
    cells[19:101, 19:120] = 0
    cells[20:100, 20:120] = 254
    cells[30:50, 30:50] = cells[70, 70] = 0
    Image.fromarray(cells).save(tmp_path / "map.pgm")

    def with_origin(origin):
        text = f"image: /home/robot/map.pgm\nresolution: 0.05\norigin: {origin}\nfree_thresh: 0.25"
        return written(tmp_path, "map.yaml", text)

    return with_origin


@pytest.mark.parametrize(
    ("setting", "greys"), [("negate: 1", (50, 255, 1)), ("mode: Raw", (255, 100, 0))]
)
def test_other_encodings_of_an_occupancy_map(tmp_path, setting, greys):
    unknown, occupied, free = greys
    cells = np.full((120, 140), unknown, np.uint8)
    cells[18:102, 18:122] = occupied
    cells[20:100, 20:120] = free
    Image.fromarray(cells).save(tmp_path / "map.pgm")
    text = f"image: map.pgm\nresolution: 0.05\nfree_thresh: 0.25\n{setting}"
    plan, _ = imported(written(tmp_path, "map.yaml", text))
    assert plan_bounds(plan) == approx((1, 1, 6, 5), abs=0.02)


def test_an_occupancy_map_gives_walls_and_floor(occupancy):
    plan, _ = imported(occupancy([-1, -1, 0]))
    assert len(plan.walls) == 7
    assert plan_bounds(plan) == approx((0, 0, 5, 4), abs=0.02)
    assert floor_of(plan).area.area == approx(19, abs=0.1)
    assert not floor_of(plan).contains(1, 3)


@pytest.mark.parametrize("yaw", ["-nan", ".NaN", "-nan(ind)"])
def test_an_unset_yaw_is_zero(occupancy, yaw):
    assert plan_bounds(imported(occupancy(f"[-1, -1, {yaw}]"))[0]) == approx((0, 0, 5, 4), abs=0.02)


@pytest.mark.parametrize(("mode", "opacity"), [("scale", 0), ("Scale", 200), ("trinary", 0)])
def test_transparent_cells_are_unknown(tmp_path, mode, opacity):
    cells = np.full((120, 140, 2), (255, opacity), np.uint8)
    cells[18:102, 18:122] = 0, 255
    cells[20:100, 20:120] = 255
    Image.fromarray(cells).save(tmp_path / "map.png")
    file = written(tmp_path, "map.yaml", f"image: map.png\nresolution: 0.05\nmode: {mode}")
    assert floor_of(imported(file)[0]).area.area == approx(20, abs=0.1)


def test_an_occupancy_map_may_be_turned(occupancy):
    plan, _ = imported(occupancy([0, 0, np.pi / 2]))
    assert plan_bounds(plan) == approx((-5, 1, -1, 6), abs=0.02)
    assert plan.drawing.underlay.rotation_deg == approx(90)


def test_an_occupancy_map_without_its_picture(occupancy, tmp_path):
    (tmp_path / "map.pgm").unlink()
    assert "map.pgm is missing" in refusal(occupancy([0, 0, 0]))
