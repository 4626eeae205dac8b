"""Shows the manual's pages, offline."""

import itertools
import re

from PySide6.QtCore import QEvent, Qt, QUrl
from PySide6.QtGui import (
    QDesktopServices,
    QImage,
    QKeySequence,
    QTextCursor,
    QTextDocument,
)
from PySide6.QtWidgets import QLineEdit, QMainWindow, QTextBrowser, QWidget

from anchorplan.gui.widgets.theme import icon
from anchorplan.storage import MANUAL

START_PAGE = "index.md"

_MARGIN_PX = 22
# The colours are translucent, so that they suit the light and the dark theme alike.
_STYLE = """
h2, h3 { margin-top: 20px; margin-bottom: 8px }
pre { background-color: rgba(128, 136, 150, 36) }
pre { white-space: pre-wrap }
table { border-collapse: collapse; margin: 8px 4px 12px 0 }
td, th { border: 1px solid rgba(128, 136, 150, 110); padding: 5px; text-align: left }
"""


class ManualWindow(QMainWindow):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Anchorplan manual")
        self.browser = _Browser()
        self.setCentralWidget(self.browser)
        bar, keys = self.addToolBar("Pages"), QKeySequence.StandardKey
        bar.setMovable(False)
        bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        for name, picture, key, go, possible in (
            ("Back", "left", keys.Back, self.browser.backward, self.browser.backwardAvailable),
            ("Forward", "right", keys.Forward, self.browser.forward, self.browser.forwardAvailable),
        ):
            action = bar.addAction(icon(f"mdi6.arrow-{picture}"), name, go)
            action.setShortcuts(key)
            action.setEnabled(False)
            possible.connect(action.setEnabled)
        bar.addAction(icon("mdi6.home-outline"), "Contents", lambda: self.open_page(START_PAGE))
        self.search = QLineEdit(placeholderText="Find on this page", clearButtonEnabled=True)
        self.search.setAccessibleName("Find")
        self.search.returnPressed.connect(self._find_next)
        bar.addWidget(self.search)
        self.addAction("Find", QKeySequence(keys.Find), self.search.setFocus)
        self.addAction("Close", QKeySequence(keys.Close), self.close)
        self.resize(900, min(820, self.screen().availableSize().height() - 60))

    def open_page(self, name: str) -> None:
        self.browser.setSource(QUrl.fromLocalFile(str(MANUAL / name)))
        self.show()
        self.raise_()
        self.activateWindow()

    def _find_next(self) -> None:
        if not self.browser.find(self.search.text()):
            self.browser.moveCursor(QTextCursor.MoveOperation.Start)
            self.browser.find(self.search.text())


class _Browser(QTextBrowser):
    """Pages go in as HTML, since Qt's own Markdown takes no style and gives headings no anchors."""

    def __init__(self) -> None:
        super().__init__(openLinks=False)
        self.setAccessibleName("Page of the manual")
        font = self.font()
        font.setPointSizeF(font.pointSizeF() + 1)
        self.setFont(font)
        self.document().setDocumentMargin(_MARGIN_PX)
        self.document().setDefaultStyleSheet(_STYLE)
        self.anchorClicked.connect(self._follow)

    def doSetSource(self, url: QUrl, *_: object) -> None:  # type: ignore[override]
        super().doSetSource(url, QTextDocument.ResourceType.HtmlResource)

    def loadResource(self, kind: int, name: QUrl | str) -> object:
        content = super().loadResource(kind, name)
        if content and kind == QTextDocument.ResourceType.ImageResource:
            return self._fitted(QImage.fromData(content))
        return content and _html(content.data().decode())

    def event(self, event: QEvent) -> bool:
        handled = super().event(event)
        # Pictures take their width, and links their colour, when the page is read.
        if event.type() in (QEvent.Type.Resize, QEvent.Type.PaletteChange):
            place = self.verticalScrollBar().value()
            self.reload()
            self.verticalScrollBar().setValue(place)
        return handled

    def _follow(self, link: QUrl) -> None:
        target = self.source().resolved(link)
        if target.isLocalFile() and target.path().endswith(".md"):
            self.setSource(target)
        else:
            QDesktopServices.openUrl(target)

    def _fitted(self, image: QImage) -> QImage:
        """The document itself would shrink it by dropping pixels, which garbles its text."""
        width_px = min(image.width(), self.viewport().width() - 2 * _MARGIN_PX - 20)
        ratio, smooth = self.devicePixelRatio(), Qt.TransformationMode.SmoothTransformation
        image = image.scaledToWidth(round(width_px * ratio), smooth)
        image.setDevicePixelRatio(ratio)
        return image


def _html(markdown: str) -> str:
    from markdown_it import MarkdownIt

    reader = MarkdownIt("js-default")
    tokens = reader.parse(markdown)
    for token, title in itertools.pairwise(tokens):
        if token.type == "heading_open":
            # The name by which Markdown links point at it.
            token.attrSet("id", re.sub(r"[^\w\- ]", "", title.content.lower()).replace(" ", "-"))
    return reader.renderer.render(tokens, reader.options, {})
