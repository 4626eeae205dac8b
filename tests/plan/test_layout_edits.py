from dataclasses import replace

import pytest

from anchorplan.errors import InputError
from anchorplan.plan.edits.layout_edits import keep_layout, rename_layout, use_layout
from anchorplan.plan.file import load, save
from anchorplan.plan.items import Node
from anchorplan.plan.settings import Heights
from planning_samples import CORNERS, hall

PLAN = hall(CORNERS)
KEPT = keep_layout(keep_layout(PLAN, "Two", PLAN.anchors[:2]), " Four ", PLAN.anchors)


def test_layouts_survive_the_file(tmp_path):
    save(KEPT, tmp_path / "kept.plan.json")
    plan = load(tmp_path / "kept.plan.json")
    assert [layout.name for layout in plan.layouts] == ["Two", "Four"]
    assert use_layout(plan, plan.layouts[0]).anchors == PLAN.anchors[:2]


@pytest.mark.parametrize(("name", "message"), [("Four", "already"), (" ", "needs a name")])
def test_a_layout_needs_a_name_of_its_own(name, message):
    with pytest.raises(InputError, match=message):
        rename_layout(KEPT, 0, name)


def test_an_old_layout_fits_a_plan_that_has_changed():
    kept = keep_layout(PLAN, "High", (Node("T1", (1, 1), 5.0),))
    plan = replace(kept, heights=Heights(), agents=(Node("T1", (3, 3)),))
    (anchor,) = use_layout(plan, plan.layouts[0]).anchors
    assert anchor.height_m == plan.ceiling_m
    assert anchor.name != "T1"
