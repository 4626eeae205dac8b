import csv
from dataclasses import replace

import pytest
from PIL import Image
from PySide6.QtCore import Qt
from PySide6.QtGui import QDesktopServices, QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialogButtonBox

from anchorplan.plan.edits import Ref
from network_samples import SIX, hall
from report_samples import pdf_pages


@pytest.fixture
def window(make_window):
    yield make_window(hall())
    QGuiApplication.clipboard().clear()


def ok(user, dialog):
    user.press(dialog.buttons.button(QDialogButtonBox.Ok))


def click_cell(table, row, column):
    place = table.visualRect(table.model().index(row, column)).center()
    QTest.mouseClick(table.viewport(), Qt.LeftButton, pos=place)
    table.setFocus()


def paste(user, table, text):
    QGuiApplication.clipboard().setText(text)
    QTest.keyClick(table, Qt.Key_V, Qt.ControlModifier)
    return user.messages()


def test_an_anchor_out_of_reach_is_named_until_the_clock_is_wired(window, user):
    window.document.load(hall(130, 12, [*SIX, (115, 6)]))
    user.menu("Analyse/Network")
    panel = window.docks.panel("Network")
    assert panel.headline.text().startswith("Fail: synchronisation.")
    assert "A7" in panel.notes["Synchronisation"].text()
    user.press(panel.fields["Select the anchors concerned"])
    assert window.document.selection == {Ref("anchors", "A7")}
    user.choose(panel.fields["Clock"], "By wire")
    assert panel.headline.text().startswith("Pass: synchronisation.")


def test_links_are_drawn_while_the_panel_asks_for_them(window, user):
    user.menu("Analyse/Network")
    with_links = window.canvas.grab().toImage()
    user.press(window.docks.panel("Network").fields["Draw the links"])
    assert window.canvas.grab().toImage() != with_links
    user.press(window.docks.panel("Network").fields["Draw the links"])
    assert window.canvas.grab().toImage() == with_links


def test_tags_and_a_vendors_figures(window, user):
    user.menu("Analyse/Network")
    panel = window.docks.panel("Network")
    user.enter(panel.fields["Tags"], "100")
    assert "1.78 % of the channel and lose 3.51 %" in panel.notes["Air time"].text()
    user.choose(panel.fields["System"], "Sewio")
    assert "docs.sewio.net" in panel.fields["Longest link"].toolTip()
    user.enter(panel.fields["Longest link"], "5")
    assert "sewio" not in panel.fields["Longest link"].toolTip()
    assert panel.headline.text().startswith("Fail: synchronisation. Pass: air time.")


def test_a_switch_and_a_tray_are_drawn_moved_and_priced(window, user, tmp_path):
    user.menu("Tools/Network switch")
    user.click((4, 6))
    panel = window.docks.panel("Network")
    user.press(panel.fields["Draw tray"])
    user.click((8, 2))
    user.double_click((8, 10))
    assert panel.switches.lines[0].cells == ("SW1", "6 of 24", "42 of 120 W")
    user.tool("Select")
    user.drag((4, 6), (2, 4))
    user.drag((8, 5), (10, 5))
    plan = window.document.plan
    assert plan.switches[0].position == pytest.approx((2, 4), abs=0.2)
    assert plan.trays[0].points[0] == pytest.approx((10, 2), abs=0.2)
    user.click((2, 4))
    user.enter(window.docks.show("Properties").fields["PoE budget"], "30")
    window.docks.show("Network")
    assert "over its budget of 30 W" in panel.notes["Cables"].text()
    user.press(panel.fields["Fix ports"])
    assert [anchor.port for anchor in window.document.plan.anchors] == [1, 2, 3, 4, 5, 6]
    user.press(panel.headings["Bill of materials"])
    user.enter(panel.fields["Anchor"], "250")
    assert panel.bill.lines[-1].cells[-1] == "1,500.00"
    user.choose_file(tmp_path / "bill.csv")
    user.menu("File/Export/Bill of materials…")
    assert (tmp_path / "bill.csv").read_text("utf-8").splitlines()[-1].endswith(",1500.0")


def test_the_table_takes_typing_and_pasted_cells_and_warns_of_duplicates(window, user):
    user.menu("Edit/Anchor table")
    panel, document = window.docks.panel("Anchors"), window.document
    click_cell(panel.table, 0, 1)
    assert document.selection == {Ref("anchors", "A1")}
    QTest.keyClick(panel.table, Qt.Key_A)
    QTest.keyClicks(QApplication.focusWidget(), "1f")
    QTest.keyClick(QApplication.focusWidget(), Qt.Key_Return)
    QApplication.processEvents()
    click_cell(panel.table, 1, 1)
    assert paste(user, panel.table, "0x0A1F\tPole\r\n007\twall\r\n") == []
    assert [(a.device_id, a.mount) for a in document.plan.anchors[:3]] == [
        ("a1f", None),
        ("0x0A1F", "pole"),
        ("007", "wall"),
    ]
    assert panel.note.text() == "Warning: A1, A2 share the ID a1f."
    QTest.keyClick(panel.table, Qt.Key_Delete)
    assert (len(document.plan.anchors), document.plan.anchors[1].device_id) == (6, "")
    paste(user, panel.table, "MAC\tName\tSerial\nAB:CD\tA5\t=1\n")
    assert (document.plan.anchors[4].device_id, document.plan.anchors[4].extra) == (
        "AB:CD",
        (("Serial", "=1"),),
    )
    before = document.plan
    panel.table.selectAll()
    QTest.keyClick(panel.table, Qt.Key_C, Qt.ControlModifier)
    assert paste(user, panel.table, QGuiApplication.clipboard().text()) == []
    click_cell(panel.table, 0, 1)
    assert paste(user, panel.table, "1\tshelf")[0].startswith('A1, Mount: "shelf" is no mount.')
    assert document.plan is before


def test_renaming_follows_the_walk(window, user):
    def fill(dialog):
        user.enter(dialog.fields["Pattern"], "Hall-##", confirm=False)
        ok(user, dialog)

    user.menu("Edit/Anchor table")
    user.on_dialog(fill)
    user.press(window.docks.panel("Anchors").rename_button)
    anchors = window.document.plan.anchors
    assert [anchor.name for anchor in anchors] == [f"Hall-0{n}" for n in range(1, 7)]
    assert [anchor.position for anchor in anchors] == [*SIX[:3], *SIX[:2:-1]]


def test_positions_go_out_on_the_picked_axes_and_come_back(window, user, tmp_path):
    def y_down(dialog):
        user.press(dialog.fields[""])
        ok(user, dialog)

    user.menu("Edit/Scale and origin/Set the system's axes…")
    user.click((0, 12))
    user.on_dialog(y_down)
    user.click((16, 12))
    before = window.document.plan
    for name in ("a.csv", "a.txt"):
        user.choose_file(tmp_path / name)
        user.on_dialog(lambda dialog: ok(user, dialog))
        user.menu("File/Export/Anchor list…")
    assert "carries no ID" in user.messages()[0]
    assert list(csv.reader((tmp_path / "a.csv").read_text().splitlines()))[1][:3] == [
        "A1",
        "0.3",
        "11.7",
    ]
    window.document.load(replace(before, anchors=()))
    user.choose_file(tmp_path / "a.txt")
    user.accept_table()
    user.menu("File/Import/Anchor list…")
    assert [(a.name, a.position) for a in window.document.plan.anchors] == [
        (a.name, a.position) for a in before.anchors
    ]


def test_the_report_takes_a_logo_a_revision_and_the_appendix(window, user, tmp_path, monkeypatch):
    def fill(dialog):
        user.choose_file(tmp_path / "logo.jpg")
        user.press(dialog.fields["Logo"])
        user.enter(dialog.fields["Revision"], "C", confirm=False)
        user.choose(dialog.fields["Contents"], "With the technical appendix")
        user.choose_file(tmp_path / "r.pdf")
        ok(user, dialog)

    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: None)
    Image.new("RGB", (3000, 500), "navy").save(tmp_path / "logo.jpg")
    user.on_dialog(fill)
    user.menu("File/Export/Report…")
    pages = pdf_pages(tmp_path / "r.pdf")
    assert "Revision C" in pages[0]
    assert "Technical appendix" in " ".join(pages)
    assert 0 < len(window.document.plan.title_block.logo_base64) < 20_000
