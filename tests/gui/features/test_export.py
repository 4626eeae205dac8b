from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QDesktopServices, QGuiApplication
from PySide6.QtWidgets import QDialogButtonBox

from anchorplan.plan.document import Plan
from anchorplan.plan.settings import Grid
from anchorplan.presentation.layers import LAYERS
from anchorplan.solver.engine import solve
from report_samples import pdf_pages, svg_texts


@pytest.fixture
def clipboard(qapp):
    yield QGuiApplication.clipboard()
    QGuiApplication.clipboard().clear()


def test_the_picture_is_the_layer_on_show_with_its_locked_scale(window, user, tmp_path):
    window.shown.choose(LAYERS["error-x"])
    window.shown.set_limits(0.001, 5)
    user.choose_file(tmp_path / "x.svg")
    user.on_dialog(lambda dialog: user.press(dialog.save_button))
    user.menu("File/Export/Picture…")
    assert {"Bound along x", "1 mm", "1 m"} <= set(svg_texts(tmp_path / "x.svg"))


def test_a_delay_plot_is_copied_at_the_chosen_size(window, user, clipboard):
    def choose(dialog):
        user.choose(dialog.subject, "Delay plot: A2")
        user.enter(dialog.width_mm, "127")
        user.enter(dialog.height_mm, "101,6 mm")
        user.enter(dialog.dpi, "50", confirm=False)
        assert not dialog.preview.pixmap().isNull()
        user.press(dialog.copy_button)

    window.inspected.set(pinned=(3.0, 2.0))
    user.on_dialog(choose)
    user.menu("File/Export/Picture…")
    assert clipboard.image().size().toTuple() == (250, 200)
    clipboard.clear()
    user.key(Qt.Key_C, Qt.ControlModifier | Qt.ShiftModifier)
    assert clipboard.image().size().toTuple() == (250, 200)


def test_without_a_floor_the_dialog_says_why_and_saves_nothing(window, user):
    def look(dialog):
        assert "no floor" in dialog.preview.text()
        assert not dialog.save_button.isEnabled()
        dialog.reject()

    window.document.load(Plan())
    user.on_dialog(look)
    user.menu("File/Export/Picture…")


def test_a_grid_asked_for_right_after_an_edit_is_the_new_plans_full_map(
    threaded_window, user_of, qtbot, tmp_path
):
    document, user = threaded_window.document, user_of(threaded_window)
    plan = replace(document.plan, anchors=document.plan.anchors[:2], grid=Grid(0.02))
    user.choose_file(tmp_path / "grid.npz")
    document.apply(plan, "Edit")
    user.menu("File/Export/Grid of values…")
    qtbot.waitUntil((tmp_path / "grid.npz").exists, timeout=300_000)
    with np.load(tmp_path / "grid.npz") as arrays:
        np.testing.assert_array_equal(arrays["values"], solve(plan).peb)


def test_the_report_takes_the_typed_names_and_opens(window, user, tmp_path, monkeypatch):
    def fill(dialog):
        user.enter(dialog.fields["Project"], "Depot <1>", confirm=False)
        user.enter(dialog.fields["Customer"], "Acme", confirm=False)
        user.press(dialog.buttons.button(QDialogButtonBox.Ok))

    opened = []
    monkeypatch.setattr(QDesktopServices, "openUrl", opened.append)
    user.choose_file(tmp_path / "report")
    user.on_dialog(fill)
    user.menu("File/Export/Report…")
    first = pdf_pages(tmp_path / "report.pdf")[0]
    assert "Depot <1>" in first
    assert "Prepared for Acme" in first
    assert window.document.plan.name == "Depot <1>"
    assert [url.fileName() for url in opened] == ["report.pdf"]


def test_page_images_replace_earlier_ones_only_after_a_question(window, user, tmp_path):
    def fill(dialog):
        user.choose(dialog.fields["Format"], "A PNG picture of each page")
        dialog.finished.connect(lambda: user.answer("Cancel"))
        user.press(dialog.buttons.button(QDialogButtonBox.Ok))

    (tmp_path / "pages-1.png").write_text("earlier")
    user.choose_file(tmp_path / "pages.png")
    user.on_dialog(fill)
    user.menu("File/Export/Report…")
    assert [file.read_text() for file in tmp_path.glob("pages*")] == ["earlier"]


def test_a_report_asks_first_about_a_proposal(window, user):
    user.menu("Analyse/Suggest the next anchor")
    asked = []
    user.on_dialog(lambda box: (asked.append(box.text()), box.reject()))
    user.menu("File/Export/Report…")
    assert asked == ["The proposed layout is not accepted yet."]
