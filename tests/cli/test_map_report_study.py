import json
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from anchorplan.cli import main
from anchorplan.plan.document import Plan
from anchorplan.plan.file import save
from anchorplan.solver.engine import solve
from report_samples import pdf_pages, room, svg_texts
from samples import L_SHAPE, plan_of, ring

# Direct paths alone leave part of this room with no fix.
PLAN = plan_of(ring(L_SHAPE), [(10, 7), (2, 1), (1, 3)], max_order=0)


@pytest.fixture(autouse=True)
def in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(PLAN, "l.plan.json")
    save(Plan(), "empty.plan.json")


def test_json_is_alone_on_stdout_and_counts_no_fix_as_worst(capsys):
    assert (
        main(["map", "l.plan.json", "-o", "m.PNG", "--json", "--size", "127x127", "--dpi", "60"])
        == 0
    )
    figures, peb = json.loads(capsys.readouterr().out), solve(PLAN).peb
    on_floor = peb[~np.isnan(peb)]
    assert figures["floor_area_m2"] == 72
    assert figures["no_fix_share"] == pytest.approx(np.isinf(on_floor).mean())
    assert figures["median_m"] == np.percentile(on_floor, 50, method="inverted_cdf")
    assert figures["worst_m"] is None
    assert Image.open("m.PNG").size == (300, 300)


def test_grids_hold_the_maps_own_values():
    accuracy = solve(PLAN)
    main(["map", "l.plan.json", "-o", "m.npz"])
    main(["map", "l.plan.json", "-o", "m.csv", "--layer", "paths"])
    with np.load("m.npz") as arrays:
        for name in ("x", "y", "peb"):
            np.testing.assert_array_equal(arrays[name], getattr(accuracy, name))
    table, (rows, columns) = (
        np.genfromtxt("m.csv", delimiter=",", names=True),
        accuracy.floor.nonzero(),
    )
    np.testing.assert_allclose(table["x_m"], accuracy.x[columns])
    np.testing.assert_allclose(table["y_m"], accuracy.y[rows])
    np.testing.assert_allclose(table["peb_m"], accuracy.peb[rows, columns], rtol=1e-6)
    np.testing.assert_array_equal(table["value"], accuracy.path_count[rows, columns])


@pytest.mark.parametrize(
    ("layer", "title"),
    [
        ("in-sight", "Anchors in direct sight"),
        ("sinr:A1:LOS", "SINR of A1, LOS"),
        ("CDF", "Share of the floor"),
    ],
)
def test_a_layer_is_chosen_by_name(layer, title):
    main(["map", "l.plan.json", "-o", "m.svg", "--layer", layer])
    assert title in svg_texts("m.svg")


def test_a_sinr_table_replaces_the_model(tmp_path, capsys):
    (tmp_path / "t.csv").write_text("anchor,path,sinr_db\nA1,LOS,20\n")
    main(["map", "l.plan.json", "--sinr-table", "t.csv", "--json"])
    assert json.loads(capsys.readouterr().out)["no_fix_share"] == 1


def test_the_report_is_a_pdf_or_the_same_pages_as_images(tmp_path):
    save(replace(room(), name=""), "Hall 7.plan.json")
    assert main(["report", "Hall 7.plan.json", "-o", "r.pdf"]) == 0
    assert main(["report", "Hall 7.plan.json", "-o", "r.svg"]) == 0
    pages, images = pdf_pages("r.pdf"), sorted(tmp_path.glob("r-*.svg"))
    assert "Hall 7" in pages[0]
    assert len(images) == len(pages)
    for page, image in zip(pages, images, strict=True):
        assert "".join("".join(svg_texts(image)).split()) == page.replace(" ", "")


def test_the_study_writes_its_figures_and_tables(tmp_path, capsys):
    assert main(["study", "-o", "out/study", "--step-m", "0.4", "--format", "svg"]) == 0
    figures = list(tmp_path.glob("out/study/*.svg"))
    assert len(figures) == 9
    assert all("stand-in" in " ".join(svg_texts(figure)) for figure in figures)
    assert (tmp_path / "out/study/results.md").read_text("utf-8") in capsys.readouterr().out


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("map l.plan.json -o m.jpg", "must end in one of .png"),
        ("map l.plan.json -o nowhere/m.png", "there is no folder nowhere"),
        ("map l.plan.json -o m.png --layer pths", 'Did you mean "paths"'),
        ("map l.plan.json -o m.csv --layer cdf", "The CDF is a picture"),
        ("map l.plan.json -o m.png --size big", '"big" is not a size'),
        ("map l.plan.json -o m.png --size 200x0", "from 80 to 2000 mm"),
        ("map l.plan.json -o m.png --dpi 0", "from 30 to 1200 dpi"),
        ("map empty.plan.json -o m.png", "no floor"),
        ("report empty.plan.json -o r.pdf", "no floor"),
        ("report l.plan.json -o r.docx", "must end in one of .pdf"),
        ("study -o l.plan.json", "Cannot make the folder"),
        ("study -o out --step-m nan", "--step-m must be"),
    ],
)
def test_bad_input_is_one_plain_message(command, message, capsys, tmp_path):
    assert main(command.split()) == 2
    printed = capsys.readouterr()
    assert message in printed.err
    assert (printed.out, printed.err.count("\n")) == ("", 1)
    assert len(list(tmp_path.iterdir())) == 2
