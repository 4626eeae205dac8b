from dataclasses import replace

import ezdxf
import numpy as np
import pytest
from pytest import approx

from anchorplan.plan.cells import plan_bounds
from anchorplan.plan.drawing import turned
from anchorplan.plan.edits.reframing import customer_frame, reframed
from anchorplan.plan.file import save
from anchorplan.plan.items import Node, Wall, Zone
from drawing_samples import WALLS, imported, room_dxf, saved

OUTLINE = [(0, 0), (20, 0), (20, 7), (12, 7), (12, 12), (0, 12), (0, 0)]


def drawing(folder, partition_x, angle_deg=0, shift=(0, 0)):
    document = ezdxf.new(units=6)
    for line in (OUTLINE, [(partition_x, 0), (partition_x, 5)]):
        document.modelspace().add_lwpolyline(turned(line, angle_deg) + shift, dxfattribs=WALLS)
    return saved(document, folder)


@pytest.fixture
def old(tmp_path):
    plan, _ = imported(drawing(tmp_path, 5))
    walls = [replace(wall, material="metal") if 12 in wall.start else wall for wall in plan.walls]
    plan = replace(
        plan,
        walls=(*walls, Wall("Counter", (2, 8), (4, 8), "wood", height_m=1.1)),
        anchors=(Node("A1", (0.15, 6)), Node("A2", (5.15, 3))),
        zones=(Zone("Dock", ((1, 1), (3, 1), (3, 3))),),
    )
    save(plan, tmp_path / "old.plan.json")
    return plan


@pytest.mark.parametrize(("angle_deg", "shift"), [(0, (0, 0)), (90, (500, -30)), (207.3, (4, 9))])
def test_a_revised_drawing_lines_up_and_keeps_the_users_work(old, tmp_path, angle_deg, shift):
    file = drawing(tmp_path, 8, angle_deg, shift)
    plan, said = imported(file, "--revise", tmp_path / "old.plan.json")
    assert plan_bounds(plan) == approx((0, 0, 20, 12), abs=1e-4)
    assert (plan.anchors, plan.zones) == (old.anchors, old.zones)
    before, after = ({(wall.name, wall.material) for wall in x.walls} for x in (old, plan))
    assert len(before - after) == len(after - before) == 1
    assert customer_frame(plan).to_drawing_m((0, 0)) == approx(np.array(shift), abs=1e-4)
    assert "5.0 m of wall are new and 5.0 m are gone" in said
    assert "off the floor now: A2." in said


def test_another_building_is_questioned(old, tmp_path):
    other = saved(room_dxf(3.1, shift=(100, 0)), tmp_path)
    assert "line up with" in imported(other, "--revise", tmp_path / "old.plan.json")[1]


def test_walls_that_the_user_drew_stay(old, tmp_path):
    own = Wall("Own", (15, 0), (15, 7), "glass")
    save(
        reframed(replace(old, walls=(*old.walls, own)), rotation_deg=90),
        path := tmp_path / "a.plan.json",
    )
    for partition_x in (8, 9):
        plan, said = imported(drawing(tmp_path, partition_x), "--revise", path)
        assert Wall("Own", (0, 15), (-7, 15), "glass") in plan.walls and "moved them: Own." in said
        assert len(plan.walls) == len(old.walls) + 1
        save(plan, path)
    save(replace(plan, drawing=None), path)
    assert "which of its walls you drew" in imported(drawing(tmp_path, 9), "--revise", path)[1]
