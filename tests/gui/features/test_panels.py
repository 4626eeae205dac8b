"""Settings, Properties, Objects and the material editor."""

import dataclasses

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLabel

from anchorplan.gui.features.settings.materials import MaterialsDialog
from anchorplan.gui.widgets.fields import CheckField, ChoiceField
from anchorplan.plan import presets
from anchorplan.plan.edits import read_path
from anchorplan.plan.items import Antenna

# Label: what the user enters (None clicks a switch), the plan's member and its new value.
SETTINGS = {
    "Hardware": ("DW1000, channel 2", "radio.preset", "dw1000-ch2"),
    "Environment": ("Home", "diffuse.preset", "home"),
    "Receiver": ("Uses reflections too (multipath)", "radio.receiver", "multipath"),
    "Ranging method": ("Tags range to each other (Multipath-Coop)", "scenario.mode", "coop"),
    "Its own echo (monostatic)": (None, "scenario.measurements", ("anchors", "cooperative")),
    "Tags measure in both directions": (None, "scenario.repeated", False),
    "Each tag's clock is unknown": (None, "scenario.clock_offsets", True),
    "Anchors at": ("2,1", "heights.anchor_m", 2.1),
    "Tag at": ("80 cm", "heights.tag_m", 0.8),
    "Ceiling at": ("10'", "heights.ceiling_m", 3.048),
    "The tag's height is known": (None, "heights.tag_height_known", False),
    "Carrier": ("8 GHz", "radio.carrier_ghz", 8),
    "Pulse duration": ("0,5", "radio.pulse_ns", 0.5),
    "Roll-off": (".3", "radio.roll_off", 0.3),
    "SNR at 1 m": ("50dB", "radio.snr_at_1m_db", 50),
    "Weakest path": ("", "radio.detection_threshold_db", None),
    "Ranging floor": ("3 cm", "radio.ranging_floor_m", 0.03),
    "Anchors known to": ("1 cm", "scenario.anchor_sigma_m", 0.01),
    "Anchors used": ("4", "radio.max_anchors", 4),
    "The direct path passes through walls": (None, "scenario.through_walls", False),
    "Use the direct path": (None, "scenario.line_of_sight", False),
    "Most bounces": ("1", "scenario.max_order", 1),
    "Close paths blur each other (overlap)": (None, "scenario.path_overlap", True),
    "Phase": ("Of the carrier", "scenario.phase", "carrier"),
    "Walls known to": ("5 cm", "scenario.wall_sigma_m", 0.05),
    "Smallest mirror": ("0.5", "scenario.min_mirror_length_m", 0.5),
    "Floor": ("marble", "heights.floor_material", "marble"),
    "Ceiling": ("Does not reflect", "heights.ceiling_material", None),
    "Power": ("2e-6", "diffuse.power", 2e-6),
    "Decay time": ("15", "diffuse.decay_ns", 15),
    "Rise time": ("4", "diffuse.rise_ns", 4),
    "Onset χ": ("0.5", "diffuse.chi", 0.5),
    "Fall with distance": ("2", "diffuse.distance_exponent", 2),
    "Cell size": ("", "grid.step_m", None),
    "Project": ("<b>Hall</b>", "name", "<b>Hall</b>"),
}


@pytest.fixture
def settings(window, user):
    panel = window.docks.show("Settings")
    for title, heading in panel.headings.items():
        if title not in ("Cooperating tags", "Heights"):
            user.press(heading)
    return panel


def fill(user, form, label, text):
    field = form.fields[label]
    assert field.isVisible(), label
    if isinstance(field, CheckField):
        user.press(field)
    elif isinstance(field, ChoiceField):
        user.choose(field, text)
    else:
        user.enter(field, text)


def test_every_setting_has_a_field_and_is_one_undo_step(window, user, settings, monkeypatch):
    monkeypatch.setattr(window.tasks, "run", lambda *_, **__: None)
    before = window.document.plan
    for label, (text, path, value) in SETTINGS.items():
        assert read_path(window.document.plan, path) != value, label
        fill(user, settings, label, text)
        assert read_path(window.document.plan, path) == value, label
    plan = window.document.plan
    sections = ("radio", "diffuse", "scenario", "heights", "grid")
    members = {
        f"{key}.{f.name}" for key in sections for f in dataclasses.fields(getattr(plan, key))
    }
    assert members - {path for _, path, _ in SETTINGS.values()} == {"diffuse.samples"}
    assert settings.fields["Hardware"].currentIndex() == -1
    for _ in SETTINGS:
        window.document.undo()
    assert window.document.plan is before
    assert settings.fields["Pulse duration"].text() == "1 ns"


def test_expert_settings_start_folded_and_explain_themselves(window):
    fields = window.docks.show("Settings").fields
    assert not fields["Roll-off"].isVisible()
    assert all(fields[label].toolTip() for label in SETTINGS)


@pytest.mark.parametrize(
    ("label", "text", "cause"),
    [
        ("Pulse duration", "-1", "at least 0.05 ns"),
        ("Pulse duration", "short", "not a number"),
        ("Most bounces", "9", "limit of 6"),
        ("Cell size", "1 mm", "20,000,000 cells"),
    ],
)
def test_a_bad_setting_gets_one_message_and_changes_nothing(
    window, user, settings, label, text, cause
):
    shown = settings.fields[label].text()
    fill(user, settings, label, text)
    (message,) = user.messages()
    assert cause in message
    assert not window.document.modified
    assert settings.fields[label].text() == shown


def test_a_preset_changes_the_map_and_the_line_of_assumptions(window, user, settings):
    ideal = window.live.final_map.peb_at((5, 3))
    fill(user, settings, "Hardware", "DW3000, channel 5")
    assert window.live.final_map.peb_at((5, 3)) > 2 * ideal
    assert "DW3000, channel 5" in window.findChild(QLabel, "assumptions").text()


def test_a_sampled_profile_is_pasted_or_loaded(window, user, settings, tmp_path):
    def load(dialog):
        user.accept_table()
        user.press(dialog.load)
        dialog.accept()

    (tmp_path / "pdp.csv").write_text("delay;power\n0;1,5e-7\n40;0\n")
    user.choose_file(tmp_path / "pdp.csv")
    user.on_dialog(load)
    user.press(settings.fields["Sampled profile"])
    assert window.document.plan.diffuse.samples == ((0, 1.5e-7), (40, 0))
    assert not settings.fields["Decay time"].isVisible()


def test_properties_of_many_anchors_change_together(window, user):
    fill(user, window.docks.show("Settings"), "Take heights into account", None)
    user.drag((0.5, 0.5), (9.5, 1.5))
    panel = window.docks.panel("Properties")
    assert (panel.fields["x"].placeholderText(), panel.fields["y"].text()) == ("various", "1 m")
    for entry in (
        ("y", "2"),
        ("Height", "2,2"),
        ("Gain", "3"),
        ("Directional", None),
        ("Heading", "90°"),
    ):
        fill(user, panel, *entry)
    first, second, third = window.document.plan.anchors
    assert (first.position, second.position, third.antenna) == ((1, 2), (9, 2), None)
    assert (second.height_m, second.gain_dbi, second.antenna) == (2.2, 3, Antenna(90))
    fill(user, panel, "Height", "7")
    assert "above the ceiling" in user.messages()[0]


def test_a_walls_name_length_and_material(window, user):
    user.click((3, 0))
    panel = window.docks.panel("Properties")
    for entry in (("Name", "south"), ("Length", "12"), ("Material", "brick"), ("Name", "W2")):
        fill(user, panel, *entry)
    assert "already in use" in user.messages()[0]
    south, east = window.document.plan.walls[:2]
    assert (south.name, south.material, south.end, east.start) == (
        "south",
        "brick",
        (12, 0),
        (12, 0),
    )
    user.menu("View/Units/Feet and inches")
    assert panel.fields["Length"].text() == "39' 4.44\""


def test_a_zones_own_profile_changes_the_map_only_inside_it(window, user):
    before = window.live.final_map
    user.tool("Zone")
    user.drag((2, 2), (4, 4))
    panel = window.docks.panel("Properties")
    fill(user, panel, "Scatter of its own (diffuse profile)", None)
    fill(user, panel, "Power", "1e-4")
    after = window.live.final_map
    assert after.peb_at((3, 3)) > 1.5 * before.peb_at((3, 3))
    assert after.peb_at((7, 3)) == pytest.approx(before.peb_at((7, 3)))


def test_the_object_list_shares_the_selection(window, user):
    panel = window.docks.show("Objects")
    table = panel.table
    user.click((9, 1))
    assert [index.data() for index in table.selectionModel().selectedRows()] == ["A2"]
    user.enter(panel.filter, "wall")
    assert table.model().rowCount() == 4
    QTest.mouseClick(
        table.viewport(), Qt.LeftButton, pos=table.visualRect(table.model().index(2, 0)).center()
    )
    assert window.document.selection == {("walls", "W3")}


def test_the_material_editor(window, user):
    user.menu("Edit/Materials…")
    dialog = window.findChild(MaterialsDialog)
    fill(user, dialog.form, "Name", "plaster")
    assert {wall.material for wall in window.document.plan.walls} == {"plaster"}
    user.press(dialog.remove)
    assert "still used" in user.messages()[0]
    user.press(dialog.add)
    for entry in (("Name", "mine"), ("Model", "Slab: loss by angle"), ("Permittivity", "6,5")):
        fill(user, dialog.form, *entry)
    assert window.document.plan.materials["mine"].permittivity == 6.5
    user.press(dialog.remove)
    assert list(window.document.plan.materials) == ["plaster"]
    dialog.close()


def test_a_new_plan_asks_three_questions(window, user):
    def answer(dialog):
        fields = dialog.fields[""].fields
        user.choose(fields["Hardware"], "DW3000, channel 9")
        user.choose(fields["Ranging method"], "TDoA, anchors share a clock (Multipath-NSync)")
        user.choose(fields["Environment"], "Industrial hall")
        dialog.accept()

    user.on_dialog(answer)
    user.menu("File/New…")
    assert window.document.plan == presets.new_plan("dw3000-ch9", "nsync", "industrial")
