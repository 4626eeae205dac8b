import numpy as np
import pytest

from anchorplan.jobs import Job
from anchorplan.plan.file import load
from anchorplan.plan.presets import new_plan
from anchorplan.solver.engine import solve
from anchorplan.solver.point_by_point import coarse_map, interpreter
from anchorplan.storage import RESOURCES


@pytest.fixture(scope="module")
def process():
    child = interpreter()
    yield child
    child.stop()


@pytest.mark.parametrize("name", ["flat", "paper-room"])
def test_the_interpreted_map_is_the_solvers(process, name):
    plan = load(RESOURCES / "examples" / f"{name}.plan.json")
    ours = coarse_map(plan, 20, process, Job())
    theirs = solve(plan, ours.cells.step_m)
    assert ours.floor.sum() > 10
    np.testing.assert_allclose(ours.peb, theirs.peb, rtol=0.01)
    np.testing.assert_allclose(ours.covariance[0], theirs.covariance[0], rtol=0.02)
    np.testing.assert_array_equal(ours.path_count, theirs.path_count)
    if name == "flat":
        # Both sides sample their percentiles.
        np.testing.assert_allclose(ours.expected.ce95_m, theirs.expected.ce95_m, rtol=0.15)
        np.testing.assert_array_equal(ours.expected.links, theirs.expected.links)
    assert not process.call(eval, "'numba' in __import__('sys').modules")


def test_an_empty_plan_has_an_empty_map(process):
    assert coarse_map(new_plan(), 20, process, Job()).peb.shape == (0, 0)
