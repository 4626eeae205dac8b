"""Light and dark colours, and icons that follow them."""

import functools
from dataclasses import dataclass
from pathlib import Path

import qtawesome
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QGuiApplication, QIcon, QPalette
from PySide6.QtWidgets import QApplication

from anchorplan.gui.state.preferences import preferences


@dataclass(frozen=True)
class Colours:
    paper: QColor
    ink: QColor
    faint: QColor
    accent: QColor
    warning: QColor
    panel: QColor
    grid: QColor
    no_fix: QColor


def _colours(names: str) -> Colours:
    return Colours(*map(QColor, names.split()))


_THEMES = {
    "light": _colours("#ffffff #1b1f24 #69717c #d81b60 #b45309 #f1f2f4 #e9ebef #a9a9a9"),
    "dark": _colours("#1b1d21 #eceef1 #9aa3ae #ff5c93 #fbbf24 #2a2d33 #292c32 #4d5158"),
}
_HIGHLIGHT = QColor("#2f6fde")
# Fusion marks an empty box and a pressed button with a darker shade, which a dark panel swallows.
_DARK_BOXES = """
QCheckBox::indicator:unchecked, QAbstractItemView::indicator:unchecked,
QRadioButton::indicator:unchecked { border: 1px solid #8b9099; width: 12px; height: 12px; }
QRadioButton::indicator:unchecked { border-radius: 7px; }
QToolButton:checked { background: #2d4a7c; }
"""


def colours() -> Colours:
    chosen = preferences().get("theme", "system")
    if chosen not in _THEMES:
        dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
        chosen = "dark" if dark else "light"
    return _THEMES[chosen]


def is_dark() -> bool:
    return colours() is _THEMES["dark"]


def icon(name: str) -> QIcon:
    """A QtAwesome icon. It takes its colour when painted, so it follows the theme."""
    return _icon_font().icon(name, color=_ICON_INK, color_disabled=_ICON_FADED)


@functools.cache
def _icon_font() -> qtawesome.IconicFont:
    """Left to itself, QtAwesome loads a dozen fonts, and on Windows installs them for the user."""
    folder = Path(qtawesome.__file__).parent / "fonts"
    font, names = (next(folder.glob(f"materialdesignicons6*.{end}")) for end in ("ttf", "json"))
    return qtawesome.IconicFont(("mdi6", font.name, names.name, str(folder)))


_ICON_INK = QColor(_THEMES["light"].ink)
_ICON_FADED = QColor(128, 128, 128, 130)


def apply_theme() -> None:
    theme, role = colours(), QPalette.ColorRole
    _ICON_INK.setRgba(theme.ink.rgba())
    palette = QPalette(theme.panel, theme.panel)
    for colour, roles in (
        (theme.ink, (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)),
        (theme.paper, (role.Base, role.ToolTipBase)),
        (theme.panel, (role.AlternateBase,)),
        (theme.faint, (role.PlaceholderText,)),
        (_HIGHLIGHT, (role.Highlight, role.Accent)),
        (_HIGHLIGHT.lighter(140) if is_dark() else _HIGHLIGHT, (role.Link,)),
        (QColor("white"), (role.HighlightedText,)),
    ):
        for each in roles:
            palette.setColor(each, colour)
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor("#8b9099"))
    QApplication.setPalette(palette)
    application = QApplication.instance()
    if isinstance(application, QApplication):
        application.setStyleSheet(_DARK_BOXES if is_dark() else "")


def faded(colour: QColor | str, opacity: float) -> QColor:
    made = QColor(colour)
    made.setAlphaF(opacity)
    return made
