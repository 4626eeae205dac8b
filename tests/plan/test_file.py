import json
import os
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import anchorplan
from anchorplan import InputError, load, save
from anchorplan.plan.assumptions import assumptions_line
from anchorplan.plan.file import from_text, to_text
from anchorplan.plan.presets import environment_presets, hardware_presets, new_plan
from anchorplan.plan.validation import validate
from random_plans import any_plan
from samples import BENCHMARK, changed

ROOM = (BENCHMARK / "room.plan.json").read_text()


@given(st.integers(0, 999), st.text(max_size=20))
def test_any_plan_survives_saving(seed, name):
    plan = validate(replace(any_plan(seed, overlap=True), name=name))
    assert from_text(to_text(plan)) == plan


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_every_unicode_encoding_reads_the_same(tmp_path, encoding):
    text = ROOM.replace("lower wall", "Süd 墙")
    (tmp_path / "plan.json").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert load(tmp_path / "plan.json") == from_text(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        (ROOM[:300], "is cut off at line"),
        ("0\nSECTION\n", "not a plan file"),
        ('{"type": "FeatureCollection"}', "not a plan file"),
        ('{"a":' * 100_000, "nested too deeply"),
        (ROOM.replace('"version": 1', '"version": 2'), "format version 2, newer"),
        (
            ROOM.replace('[0, 0], "material": "reference"', '[0, 0], "material": "refrence"'),
            'Wall "left wall" has the unknown material "refrence". Did you mean "reference"',
        ),
        (
            ROOM.replace('"pulse_ns": 1.0', '"pulse_ns": -1'),
            "radio.pulse_ns must be at least 0.05; it is -1",
        ),
        (
            ROOM.replace('"pulse_ns": 1.0', '"pulse_ns": NaN'),
            "radio.pulse_ns must be a finite number",
        ),
        (ROOM.replace('"pulse_ns"', '"puls_ns"'), 'not a known key. Did you mean "pulse_ns"'),
        (
            ROOM.replace('"roll_off": 0.6', '"roll_off": 0.6, "roll_off": 1'),
            '"roll_off" is given twice',
        ),
        (ROOM.replace('"max_order": 2', '"max_order": 40'), "max_order is past the limit of 6"),
        (ROOM.replace('"sync"', '"twr"'), "scenario.mode must be 'sync', 'nsync'"),
        (ROOM.replace("0.02}", "0.0001}"), "limit of 20,000,000 cells"),
        (ROOM.replace("[11, 8]", "[110000, 8]"), "Are its coordinates in metres"),
        (ROOM.replace("[10, 7]", "[10]"), r'anchors\["A1"\].position\[1\] is missing'),
        (ROOM.replace('"agents": []', '"heights": {"anchor_m": 4}'), "above the ceiling at 3 m"),
    ],
    ids=lambda value: value[:30],
)
def test_bad_input_is_named(tmp_path, text, message):
    (tmp_path / "bad.plan.json").write_text(text)
    with pytest.raises(InputError, match=f"bad.plan.json.*{message}"):
        load(tmp_path / "bad.plan.json")


@given(st.data())
def test_any_wrong_value_is_an_input_error_or_harmless(data):
    content = holder = json.loads(ROOM)
    while True:
        key = data.draw(
            st.sampled_from(list(holder) if isinstance(holder, dict) else range(len(holder)))
        )
        if not (isinstance(holder[key], dict | list) and holder[key] and data.draw(st.booleans())):
            break
        holder = holder[key]
    holder[key] = data.draw(st.sampled_from([None, "x", -1, 1e300, [], {}, [[]], True, 0]))
    try:
        plan = from_text(json.dumps(content))
    except InputError as error:
        assert "\n" not in str(error)
    else:
        assert anchorplan.probe(plan, (5, 2)).peb_m > 0


def test_missing_and_repeated_names_become_unique():
    text = ROOM.replace('"name": "right wall", ', "").replace("upper wall", "lower wall")
    assert [wall.name for wall in from_text(text).walls[:3]] == [
        "lower wall",
        "W1",
        "lower wall (2)",
    ]


def test_a_failed_save_leaves_the_old_file_whole(tmp_path, monkeypatch):
    path = tmp_path / "room.plan.json"
    path.write_text(ROOM)

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        save(new_plan(), path)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [(path.name, ROOM)]


def test_a_plan_built_in_python_is_checked_too():
    with pytest.raises(InputError, match="pulse_ns"):
        anchorplan.solve(changed(from_text(ROOM), radio={"pulse_ns": -1}))


def test_every_public_name_exists():
    assert all(callable(getattr(anchorplan, name)) for name in anchorplan.__all__)


@pytest.mark.parametrize("hardware", hardware_presets())
@pytest.mark.parametrize("environment", environment_presets())
def test_every_preset_is_valid_and_sourced(hardware, environment):
    plan = validate(new_plan(hardware, "nsync", environment))
    presets = hardware_presets()[hardware], environment_presets()[environment]
    assert all(figure.source for preset in presets for figure in preset.figures.values())
    line = assumptions_line(plan)
    assert "lower bound" in line.lower()
    assert all(preset.label.lower() in line.lower() for preset in presets)
    assert presets[0].label not in assumptions_line(changed(plan, radio={"snr_at_1m_db": 1}))
