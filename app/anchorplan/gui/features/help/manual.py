"""Shows the manual's pages, offline."""

import re

from PySide6.QtCore import QEvent, Qt, QUrl
from PySide6.QtGui import (
    QColor,
    QDesktopServices,
    QFont,
    QFontDatabase,
    QImage,
    QKeySequence,
    QResizeEvent,
    QTextBlock,
    QTextBlockFormat,
    QTextCharFormat,
    QTextCursor,
    QTextDocument,
    QTextFormat,
    QTextFrameFormat,
    QTextTable,
)
from PySide6.QtWidgets import QLineEdit, QMainWindow, QTextBrowser, QWidget

from anchorplan.gui.widgets.theme import icon
from anchorplan.storage import MANUAL

START_PAGE = "index.md"

_MARGIN_PX = 22
# Translucent, so that they suit the light and the dark theme alike.
_SHADE, _RULE = QColor(128, 136, 150, 36), QColor(128, 136, 150, 110)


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
    """Qt reads Markdown, but leaves headings without anchors, tables bare and pictures too wide."""

    def __init__(self) -> None:
        super().__init__(openLinks=False)
        self.setAccessibleName("Page of the manual")
        font = self.font()
        font.setPointSizeF(font.pointSizeF() + 1)
        self.setFont(font)
        self.anchorClicked.connect(self._follow)
        self.sourceChanged.connect(self._dress)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_pictures()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        # Links take their colour when the page is read.
        if event.type() == QEvent.Type.PaletteChange and self.source().isValid():
            place = self.verticalScrollBar().value()
            self.reload()
            self.verticalScrollBar().setValue(place)

    def _follow(self, link: QUrl) -> None:
        target = self.source().resolved(link)
        if target.isLocalFile() and target.path().endswith(".md"):
            self.setSource(target)
        else:
            QDesktopServices.openUrl(target)

    def _dress(self, source: QUrl) -> None:
        document = self.document()
        document.setDocumentMargin(_MARGIN_PX)
        edit = QTextCursor(document)
        edit.beginEditBlock()
        for block in _blocks(document):
            _dress_block(block)
        for frame in document.rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                _dress_table(frame)
        edit.endEditBlock()
        self._fit_pictures()
        if source.hasFragment():
            self.scrollToAnchor(source.fragment())

    def _fit_pictures(self) -> None:
        document, room_px = self.document(), self.viewport().width() - 2 * _MARGIN_PX - 20
        spots = [
            b.position() + p.start
            for b in _blocks(document)
            for p in b.textFormats()
            if p.format.isImageFormat()
        ]
        for position in spots:
            cursor = QTextCursor(document)
            cursor.setPosition(position)
            cursor.setPosition(position + 1, QTextCursor.MoveMode.KeepAnchor)
            picture = cursor.charFormat().toImageFormat()
            name = self.source().resolved(QUrl(picture.name()))
            image = QImage(name.toLocalFile()) if name.isLocalFile() else QImage()
            if image.isNull():
                continue
            picture.setName(name.toString())
            picture.setWidth(width_px := min(image.width(), room_px))
            # The document itself would shrink it by dropping pixels, which garbles its text.
            fitted = image.scaledToWidth(
                round(width_px * self.devicePixelRatio()),
                Qt.TransformationMode.SmoothTransformation,
            )
            document.addResource(QTextDocument.ResourceType.ImageResource, name, fitted)
            cursor.setCharFormat(picture)


def heading_anchor(heading: str) -> str:
    """The name by which Markdown links point at a heading."""
    return re.sub(r"[^\w\- ]", "", heading.strip().lower()).replace(" ", "-")


def _blocks(document: QTextDocument) -> list[QTextBlock]:
    return [document.findBlockByNumber(number) for number in range(document.blockCount())]


def _dress_block(block: QTextBlock) -> None:
    cursor, look, letters = QTextCursor(block), block.blockFormat(), QTextCharFormat()
    cursor.movePosition(QTextCursor.MoveOperation.EndOfBlock, QTextCursor.MoveMode.KeepAnchor)
    if look.headingLevel():
        look.setTopMargin(20 if block.position() else 0)
        look.setBottomMargin(8)
        letters.setAnchor(True)
        letters.setAnchorNames([heading_anchor(block.text())])
    elif look.hasProperty(QTextFormat.Property.BlockCodeFence):
        look.setBackground(_SHADE)
        look.setNonBreakableLines(False)
        letters.setFontFamilies(
            QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont).families()
        )
    cursor.setBlockFormat(look)
    cursor.mergeCharFormat(letters)


def _dress_table(table: QTextTable) -> None:
    look = table.format()
    look.setBorderCollapse(True)
    look.setBorder(1)
    look.setBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
    look.setBorderBrush(_RULE)
    look.setCellPadding(5)
    look.setCellSpacing(0)
    look.setTopMargin(8)
    look.setBottomMargin(12)
    look.setRightMargin(4)
    table.setFormat(look)
    for cell in (table.cellAt(0, column) for column in range(table.columns())):
        shaded = cell.format()
        shaded.setBackground(_SHADE)
        cell.setFormat(shaded)
    _mend_first_cell(table)


def _mend_first_cell(table: QTextTable) -> None:
    """After a block of code, Qt starts a table with an empty line and forgets the bold."""
    cell = table.cellAt(0, 0)
    cursor, bold = cell.firstCursorPosition(), QTextCharFormat()
    if not cursor.block().text() and cell.lastPosition() > cell.firstPosition():
        cursor.deleteChar()
        cursor.setBlockFormat(QTextBlockFormat())
        cursor.movePosition(QTextCursor.MoveOperation.EndOfBlock, QTextCursor.MoveMode.KeepAnchor)
        bold.setFontWeight(QFont.Weight.Bold)
        cursor.mergeCharFormat(bold)
