from importlib.metadata import version

import pytest
from PIL import Image
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QDesktopServices, QTextCursor
from PySide6.QtTest import QTest

from anchorplan.gui.dialogs import manual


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
