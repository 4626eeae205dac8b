"""Plans and files that many tests share."""

import itertools
from dataclasses import replace
from pathlib import Path

import pytest

from anchorplan.plan.document import Plan
from anchorplan.plan.items import Node, Wall
from anchorplan.plan.settings import Grid, Material, Scenario

TESTS = Path(__file__).parent
REFERENCE = TESTS / "data" / "reference"
BENCHMARK = TESTS / "benchmarks" / "plans"

RECTANGLE = [(0, 0), (10, 0), (10, 6), (0, 6)]
L_SHAPE = [(0, 0), (11, 0), (11, 8), (4, 8), (4, 4), (0, 4)]


def real_file(name):
    """A file of other people's, which the project does not ship; skips the test without it."""
    path = TESTS.parents[1] / "shared" / "real" / name
    if not path.exists():
        pytest.skip(f"{name} is other people's data and is not on this machine")
    return path


def ring(corners):
    return list(itertools.pairwise([*corners, corners[0]]))


def plan_of(segments, anchors=(), step_m=0.25, **scenario):
    """A plan with the paper's radio, walls W1… and anchors A1…"""
    return Plan(
        materials={"reference": Material(reflection_loss_db=3.0)},
        walls=tuple(Wall(f"W{n}", a, b, "reference") for n, (a, b) in enumerate(segments, 1)),
        anchors=tuple(Node(f"A{n}", at) for n, at in enumerate(anchors, 1)),
        scenario=Scenario(**scenario),
        grid=Grid(step_m),
    )


def changed(plan, **sections):
    """`changed(plan, radio={"pulse_ns": 2})` replaces keys inside sections."""
    return replace(plan, **{k: replace(getattr(plan, k), **v) for k, v in sections.items()})
