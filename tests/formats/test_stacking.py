from pytest import approx
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas

from anchorplan.plan.building.floors import floors_of
from anchorplan.plan.cells import plan_bounds
from anchorplan.plan.file import save
from building_samples import three_floors
from drawing_samples import imported, refusal, written
from exchange_samples import two_floor_esx


def pages(folder, *sheets):
    """Each shows a room of 16 × 10 m, by its title, scale and place on the paper."""
    page = Canvas(str(folder / "set.pdf"), pagesize=(420 * mm, 297 * mm))
    for title, scale, left in sheets:
        page.drawString(20, 20, title)
        if scale:
            page.rect(left * mm, 40 * mm, 16_000 / scale * mm, 10_000 / scale * mm)
        page.showPage()
    page.save()
    return folder / "set.pdf"


def test_pages_are_named_ordered_scaled_and_lined_up(tmp_path):
    sheets = ("Cover", 0, 0), ("Level 2, 1:50", 50, 60), ("Ground floor 1:100", 100, 20)
    plan, said = imported(pages(tmp_path, *sheets), "--all-floors")
    lower, upper = floors_of(plan)
    assert (lower.storey.name, upper.storey.name, upper.storey.elevation_m) == (
        "Ground floor",
        "Level 2",
        6.5,
    )
    assert plan_bounds(upper) == approx(plan_bounds(lower), abs=0.01)
    assert "Left out page 1" in said


def test_pages_without_titles_or_scales_say_what_was_assumed(tmp_path):
    path = pages(tmp_path, ("1:100", 100, 20), ("", 100, 20))
    plan, said = imported(path, "--all-floors", "--origin", "20,40", "--rotate", "90")
    assert [x.storey.name for x in floors_of(plan)] == ["Page 1", "Page 2"]
    assert [plan_bounds(x) for x in floors_of(plan)] == [approx((-10, 0, 0, 16), abs=0.01)] * 2
    assert "in which order" in said and "Page 2 has no sure scale" in said


def test_an_anchor_list_goes_to_its_floors(tmp_path):
    anchors = written(
        tmp_path, "a.csv", "name,x,y,floor\nA,3,4,Entrance\nB,3,4,Upper\nC,3,4,Roof\n"
    )
    plan, said = imported(two_floor_esx().saved(tmp_path), "--all-floors", "--anchors", anchors)
    assert [[(x.name, x.position) for x in floor.anchors] for floor in floors_of(plan)] == [
        [("A", (3, 4))],
        [("B", (3, 4))],
    ]
    assert "lacks these floors of a.csv: Roof" in said


def test_a_revision_replaces_one_floor(tmp_path):
    save(three_floors(), old := tmp_path / "old.plan.json")
    path = pages(tmp_path, ("1:100", 100, 20))
    plan = imported(path, "--revise", old, "--floor", "First")[0]
    assert [bool(x.drawing) for x in floors_of(plan)] == [False, False, True]
    assert "one floor" in refusal(path, "--revise", old, "--all-floors")
