"""No command destroys a file."""

import shutil

import pytest

from anchorplan.storage import RESOURCES, atomic_path
from drawing_samples import room_dxf, run, saved, written

TABLE = "anchor,path,sinr_db\nA1,LOS,20\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(RESOURCES / "examples" / "paper-room.plan.json", "a.plan.json")
    written(tmp_path, "t.csv", TABLE)
    saved(room_dxf(), tmp_path, "site.dxf")


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


@pytest.mark.parametrize(
    "command",
    [
        "map a.plan.json --sinr-table t.csv -o ./t.csv",
        "survey a.plan.json t.csv -o t.csv",
        "survey a.plan.json t.csv -o x.png --plot x.png",
        "sinr-template a.plan.json -o a.plan.json",
        "import site.dxf -o site.dxf",
        "import site.dxf --anchors t.csv -o link.csv",
    ],
)
def test_an_input_is_never_written_over(tmp_path, command):
    (tmp_path / "link.csv").hardlink_to("t.csv")
    before = contents(tmp_path)
    code, _, said = run(*command.split())
    assert (code, contents(tmp_path)) == (2, before)
    assert "would be overwritten" in said


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("import site.dxf", "a.plan.json"),
        ("sinr-template a.plan.json", "t.csv"),
        ("export a.plan.json", "site.dxf"),
    ],
)
def test_what_is_replaced_is_kept(tmp_path, command, name):
    before = contents(tmp_path)[name]
    code, said, _ = run(*command.split(), "-o", name)
    assert (code, contents(tmp_path)[f"{name}.bak"]) == (0, before)
    assert f"kept as {name}.bak" in said


def test_the_first_version_and_the_last_two_stay(tmp_path):
    for text in "123455":
        with atomic_path("t.csv") as scratch:
            scratch.write_text(text)
    kept = {file.suffix: file.read_text() for file in tmp_path.glob("t.csv*")}
    assert kept == {".csv": "5", ".bak": "4", ".bak2": "3", ".orig": TABLE}


def test_a_customers_pdf_is_kept_but_not_an_earlier_report(tmp_path):
    for text in ("%PDF the drawing", "%PDF Anchorplan 1", "%PDF Anchorplan 2"):
        with atomic_path("site.pdf") as scratch:
            scratch.write_text(text)
    assert [file.read_text() for file in tmp_path.glob("site.pdf.*")] == ["%PDF the drawing"]
