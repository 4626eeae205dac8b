from dataclasses import replace

import ezdxf
from pytest import approx

from anchorplan.plan.file import save
from anchorplan.plan.items import Zone
from drawing_samples import imported, room_dxf, run, saved, written


def test_the_export_lies_over_the_customers_drawing(tmp_path):
    drawing = saved(room_dxf(1000, units=4, shift=(50_000, 20_000)), tmp_path)
    anchors = written(tmp_path, "a.csv", "name,x,y\nTür,51,22")
    flags = ("--origin", "50000,20000", "--rotate", "90", "--layers", "Walls=brick")
    plan, _ = imported(drawing, *flags, "--anchors", anchors)
    assert plan.anchors[0].position == (-2, 1)
    save(replace(plan, zones=(Zone("Desk", ((0, 0), (0, 1), (-1, 1))),)), tmp_path / "p.plan.json")
    assert run("export", tmp_path / "p.plan.json", "-o", tmp_path / "back.dxf")[0] == 0

    document = ezdxf.readfile(tmp_path / "back.dxf")
    space = document.modelspace()
    assert (document.units, document.audit().has_errors) == (4, False)
    assert space.query("POINT")[0].dxf.location.xyz == approx((51_000, 22_000, 0))
    assert list(space.query("LWPOLYLINE")[0].vertices())[1] == approx((51_000, 20_000))
    assert {text.dxf.text for text in space.query("TEXT")} == {"Tür", "Desk"}
    assert imported(tmp_path / "back.dxf", *flags[:4])[0].walls == plan.walls
