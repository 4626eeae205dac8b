from importlib.metadata import version

import pytest
from PIL import Image
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QDesktopServices, QTextCursor
from PySide6.QtTest import QTest

from anchorplan.gui.features.help import manual
from anchorplan.storage import MANUAL


@pytest.fixture
def pages(window, user, tmp_path, monkeypatch):
    (tmp_path / "index.md").write_text(
        "# Start\n\n[Inner link](other.md#the-last-part) and [outer link](https://example.org)\n"
    )
    filler = "Words.\n\n" * 100
    (tmp_path / "other.md").write_text(
        f"# Other\n\n![Wide](wide.png)\n\n| a | b |\n|---|---|\n| 1 | 2 |\n\n{filler}"
        f"## The `last` part\n\nNeedle\n\n{filler}"
    )
    Image.new("RGB", (3000, 100), "red").save(tmp_path / "wide.png")
    monkeypatch.setattr(manual, "MANUAL", tmp_path)
    user.menu("Help/Manual")
    shown = window.findChild(manual.ManualWindow)
    yield shown
    shown.close()


def place_of(browser, text):
    cursor = browser.document().find(text)
    cursor.movePosition(QTextCursor.PreviousCharacter)
    return browser.cursorRect(cursor).center() + QPoint(4, 0)


def click(browser, text):
    QTest.mouseClick(browser.viewport(), Qt.LeftButton, pos=place_of(browser, text))


def test_a_link_opens_its_page_at_its_heading_and_back_returns(pages):
    browser = pages.browser
    click(browser, "nner link")
    assert 0 < place_of(browser, "Needle").y() < 150
    browser.backward()
    assert browser.toPlainText().startswith("Start")


def test_pictures_fit_and_tables_are_tables(pages):
    pages.open_page("other.md")
    browser = pages.browser
    assert browser.horizontalScrollBar().maximum() == 0
    assert browser.document().find("2").currentTable().columns() == 2
    shot = browser.viewport().grab().toImage()
    assert "#ff0000" in {shot.pixelColor(200, y).name() for y in range(150)}


def test_a_table_after_code_starts_with_its_own_heading(pages, tmp_path):
    (tmp_path / "code.md").write_text("```sh\nrun\n```\n\n| Key | b |\n|---|---|\n| 1 | 2 |\n")
    pages.open_page("code.md")
    found = pages.browser.document().find("Key")
    assert found.selectionStart() == found.currentTable().cellAt(0, 0).firstPosition()
    assert found.charFormat().font().bold()


def test_a_shrunk_picture_keeps_its_thin_lines(pages, tmp_path):
    stripes = Image.new("L", (3000, 400), 255)
    for x in range(0, 3000, 2):
        stripes.paste(0, (x, 0, x + 1, 400))
    stripes.save(tmp_path / "wide.png")
    pages.open_page("other.md")
    shot = pages.browser.viewport().grab().toImage()
    assert all(80 < shot.pixelColor(x, 120).red() < 175 for x in range(100, 300))


def test_back_returns_to_the_place_that_was_left(pages, qtbot):
    pages.open_page("other.md")
    pages.browser.verticalScrollBar().setValue(1500)
    pages.open_page("index.md")
    pages.browser.backward()
    qtbot.waitUntil(lambda: pages.browser.verticalScrollBar().value() == 1500)


def test_the_keys_are_one_click_away(window, user):
    user.menu("Help/Tools and keys")
    shown = window.findChild(manual.ManualWindow)
    assert shown.browser.source().toLocalFile() == (MANUAL / "window.md").as_posix()
    assert shown.browser.document().find("Ctrl+Z").currentTable()
    shown.close()


def test_a_web_link_goes_to_the_browser(pages, monkeypatch):
    opened = []
    monkeypatch.setattr(QDesktopServices, "openUrl", opened.append)
    click(pages.browser, "uter link")
    assert [url.host() for url in opened] == ["example.org"]
    assert pages.browser.toPlainText().startswith("Start")


def test_find_selects_the_word(pages, user):
    pages.open_page("other.md")
    user.enter(pages.search, "needle")
    assert pages.browser.textCursor().selectedText() == "Needle"


def test_about_gives_the_version_and_the_paper(user):
    user.menu("Help/About Anchorplan")
    (text,) = user.messages()
    assert version("anchorplan") in text
    assert "Leitinger" in text
