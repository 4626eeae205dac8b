"""Every table shows its account before anything changes, and can be corrected."""

import pytest

from anchorplan.gui.features.importing.dialog import ImportDialog
from anchorplan.gui.features.measuring.survey_window import SurveyWindow
from anchorplan.measured.survey.files import write_survey
from anchorplan.measured.survey.synthetic import synthetic_survey
from drawing_samples import workbook, written


def through_dialog(user, qtbot, menu, path, act):
    done = []
    user.choose_file(path)
    user.on_dialog(lambda dialog: done.append(act(dialog)))
    user.menu(menu)
    qtbot.waitUntil(lambda: bool(done), timeout=30_000)


def places(window):
    return {node.name: node.position for node in window.document.plan.anchors}


def test_unknown_headers_are_assigned_by_hand(threaded_window, user_of, qtbot, tmp_path):
    user, before = user_of(threaded_window), threaded_window.document.plan

    def choose(dialog, field, label):
        user.choose(field, label)
        qtbot.waitUntil(lambda: not dialog.outcome.text().startswith("Reading"))

    def correct(dialog):
        qtbot.waitUntil(lambda: "x" in dialog.columns, timeout=30_000)
        assert not dialog.ok.isEnabled() and 'no column "x"' in dialog.warnings.toPlainText()
        choose(dialog, dialog.columns["x"], "längs")
        choose(dialog, dialog.columns["y"], "quer")
        choose(dialog, dialog.units["x"], "ft")
        assert dialog.outcome.text() == "Adds 1 anchor. Moves 1 anchor."
        assert "Halle 2" in dialog.warnings.toPlainText()
        assert threaded_window.document.plan is before
        user.press(dialog.ok)

    text = "Gerät;längs;quer\nA1;10;5\nHalle 2\nB;20;10"
    through_dialog(
        user, qtbot, "File/Import/Anchor list…", written(tmp_path, "a.csv", text), correct
    )
    assert places(threaded_window) == places(threaded_window) | {
        "A1": (3.048, 1.524),
        "B": (6.096, 3.048),
    }
    user.menu("Edit/Undo import anchors")
    assert threaded_window.document.plan is before


def test_a_sheet_and_a_floor_are_chosen(window, user, qtbot, tmp_path):
    header = ["name", "x", "y", "floor"]
    sheets = {"Draft": [header, ["B", 1, 2, 0]], "Final": [header, ["B", 2, 2, 0], ["C", 3, 4, 1]]}

    def choose(dialog):
        user.choose(dialog.sheet, "Final")
        user.choose(dialog.floor, "1")
        user.press(dialog.ok)

    through_dialog(user, qtbot, "File/Import/Anchor list…", workbook(tmp_path, sheets), choose)
    assert places(window)["C"] == (3, 4) and "B" not in places(window)


def test_cancel_changes_nothing_and_a_broken_file_gets_one_message(window, user, qtbot, tmp_path):
    before, menu = window.document.plan, "File/Import/Measured SINRs…"
    file = written(tmp_path, "s.csv", "anchor,path,sinr_db\nA1,LOS,20")
    through_dialog(user, qtbot, menu, file, lambda dialog: dialog.reject())
    file.write_bytes(b"PK\x03\x04broken")
    user.menu(menu)
    assert ["damaged" in message for message in user.messages()] == [True]
    assert window.document.plan is before


def test_sinrs_are_told_to_be_linear(window, user, qtbot, tmp_path):
    def correct(dialog):
        assert not dialog.ok.isEnabled()
        user.choose(dialog.units["sinr"], "linear")
        user.press(dialog.ok)

    file = written(tmp_path, "s.csv", "anchor,path,SINR\nA1,LOS,100")
    through_dialog(user, qtbot, "File/Import/Measured SINRs…", file, correct)
    assert window.document.plan.sinr_table.rows[0].sinr_db == 20


@pytest.mark.parametrize("menu", ["File/Open…", "File/Import/Drawing…"])
def test_a_corrected_table_of_walls_goes_on_to_the_import(window, user, qtbot, tmp_path, menu):
    def correct(dialog):
        user.choose(dialog.columns["x2"], "u")
        user.choose(dialog.columns["y2"], "v")
        user.press(dialog.ok)

    file = written(tmp_path, "w.csv", "x1 [m],y1,u,v\n0,0,12,0\n12,0,12,7")
    through_dialog(user, qtbot, menu, file, correct)
    qtbot.waitUntil(lambda: window.findChild(ImportDialog) is not None, timeout=30_000)
    window.findChild(ImportDialog).reject()
    assert not user.messages()


def test_a_survey_table_shows_its_account(window, user, qtbot, tmp_path):
    write_survey(synthetic_survey(window.document.plan, (4, 3), 12, 1), tmp_path / "s.csv")

    def look(dialog):
        assert dialog.units["x"].currentText() == "m (assumed)"
        user.press(dialog.ok)

    through_dialog(user, qtbot, "Analyse/Open a survey…", tmp_path / "s.csv", look)
    assert window.findChild(SurveyWindow).close()
