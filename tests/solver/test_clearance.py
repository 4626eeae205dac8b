from dataclasses import replace

import numpy as np
import pytest

from anchorplan.plan.file import load
from anchorplan.plan.settings import Heights
from anchorplan.solver import grid_link
from anchorplan.solver.engine import solve
from anchorplan.storage import RESOURCES
from random_plans import any_plan
from samples import changed


def assert_trimming_loses_nothing(plan, step_m, monkeypatch):
    trimmed = solve(plan, step_m)
    monkeypatch.setattr(grid_link, "trimmed", lambda fan, *_: (fan.wedges, fan.sides))
    whole = solve(plan, step_m)
    np.testing.assert_array_equal(trimmed.path_count, whole.path_count)
    np.testing.assert_allclose(1 / trimmed.peb, 1 / whole.peb, rtol=1e-6, atol=1e-4)


@pytest.mark.parametrize("seed", range(30))
def test_among_low_obstacles(seed, monkeypatch):
    plan = changed(any_plan(seed, overlap=False), radio={"receiver": "multipath"})
    tag_m = (0.0, 1.05, 1.7, 2.5, 3.0)[seed % 5]
    plan = replace(plan, heights=Heights(tag_m, 2.5, 3, "concrete", "metal"), agents=())
    assert_trimming_loses_nothing(changed(plan, scenario={"mode": "sync"}), 0.1, monkeypatch)


def test_among_the_racks_of_a_warehouse(monkeypatch):
    plan = load(RESOURCES / "examples" / "warehouse.plan.json")
    plan = changed(replace(plan, anchors=plan.anchors[::9]), radio={"receiver": "multipath"})
    assert_trimming_loses_nothing(plan, 1.0, monkeypatch)
