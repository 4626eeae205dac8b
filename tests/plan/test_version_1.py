"""The promise that a saved plan opens whole in every later release."""

import dataclasses
import json
from pathlib import Path

import pytest

import anchorplan
from anchorplan.plan.file import to_text
from samples import changed

FIXTURE = Path(__file__).parents[1] / "data" / "version-1.plan.json"
DEFAULTS = FIXTURE.with_name("version-1-defaults.json")
PEB_M = 0.069128


def values_in(value):
    """The value and every dataclass below it."""
    if dataclasses.is_dataclass(value):
        yield value
        value = tuple(vars(value).values())
    if isinstance(value, dict | tuple):
        for part in value.values() if isinstance(value, dict) else value:
            yield from values_in(part)


def plain_defaults(plan):
    return {
        f"{type(value).__name__}.{field.name}": json.loads(json.dumps(field.default))
        for value in values_in(plan)
        for field in dataclasses.fields(value)
        if field.default is not dataclasses.MISSING
    }


def test_it_opens_and_saves_with_nothing_lost():
    saved = json.loads(to_text(anchorplan.load(FIXTURE)))
    assert saved == json.loads(FIXTURE.read_text("utf-8"))


def test_it_sets_every_key_away_from_its_default():
    plan = anchorplan.load(FIXTURE)
    used = {
        f"{type(value).__name__}.{field.name}"
        for value in values_in(plan)
        for field in dataclasses.fields(value)
        if getattr(value, field.name) != field.default
    }
    assert json.loads(DEFAULTS.read_text()).keys() <= used


def test_no_default_has_changed():
    """Defaults are not written, so a changed one would change every saved plan."""
    released = json.loads(DEFAULTS.read_text())
    now = plain_defaults(anchorplan.load(FIXTURE))
    assert {key: now[key] for key in released} == released


def test_it_keeps_its_meaning():
    plan = anchorplan.load(FIXTURE)
    assert anchorplan.probe(plan, (3.05, 2.05)).path_count == 0
    plan = changed(plan, radio={"receiver": "multipath"}, scenario={"line_of_sight": True})
    assert anchorplan.probe(plan, (3.05, 2.05)).peb_m == pytest.approx(PEB_M, rel=1e-4)
    assert anchorplan.solve(plan).peb_at((3.05, 2.05)) == pytest.approx(PEB_M, rel=1e-2)
