"""The import dialog's controls, laid out. `dialog` makes them work."""

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import (
    QButtonGroup,
    QDialogButtonBox,
    QHBoxLayout,
    QPlainTextEdit,
    QProgressBar,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from anchorplan.formats.importing.choices import DEFAULT_TOLERANCE_M, TOLERANCE_RANGE_M
from anchorplan.gui.features.importing.layer_list import LayerList
from anchorplan.gui.features.importing.preview import Mode, Preview
from anchorplan.gui.features.importing.scale_box import ScaleBox
from anchorplan.gui.widgets.fields import CheckField, ChoiceField, LengthField, NumberField
from anchorplan.gui.widgets.fields_dialog import Button, Dialog, filled
from anchorplan.gui.widgets.labels import ElidedLabel, plain_label, plain_tip
from anchorplan.gui.widgets.parts import button, form_layout, row
from anchorplan.gui.widgets.presets_chooser import PresetsChooser
from anchorplan.plan.presets import library_materials

MODES: dict[Mode, tuple[str, str, str]] = {
    "pan": (
        "Pick",
        "mdi6.cursor-default-outline",
        "Click a line or a room to include or exclude it. Drag to move.",
    ),
    "crop": ("Crop", "mdi6.crop", "Drag a box around the part to keep."),
    "scale": ("Scale", "mdi6.ruler", "Click two points whose true distance you know."),
    "origin": ("Origin", "mdi6.axis-arrow", "Click the point that is to be 0, 0."),
}
_SIDE_WIDTH_PX, _ACCOUNT_LINES = 390, 6


def _check(text: str, tip: str, on: bool = False) -> CheckField:
    field = filled(CheckField(text), on)
    field.setToolTip(plain_tip(tip))
    return field


class ImportForm(Dialog):
    def __init__(self, parent: QWidget, title: str) -> None:
        super().__init__(parent, title, Button.Cancel)
        columns = QHBoxLayout(self)
        columns.addLayout(self._preview_column(), 1)
        columns.addWidget(self._side_column())
        self.resize(min(1240, parent.width() - 60), min(860, parent.height() - 70))

    def _preview_column(self) -> QVBoxLayout:
        self.preview = Preview()
        self.modes = {mode: button(*described) for mode, described in MODES.items()}
        self.uncrop = button("No crop", "mdi6.crop-free", "Keep the whole drawing.")
        self.fit = button("Fit", "mdi6.fit-to-screen-outline", "Show the whole drawing.")
        self.hint = ElidedLabel()
        self.kind = ChoiceField({kind: kind for kind in ("wall", "door", "window", "rack")})
        self.alike = _check("All like it", "A click takes every line that is drawn alike (Shift).")
        self.take_back = button("Undo click", "mdi6.undo", "Take back the last click (Ctrl+Z).")
        self.take_back.setShortcut(QKeySequence.StandardKey.Undo)
        self.account = QPlainTextEdit(readOnly=True)
        self.account.setAccessibleName("What was read")
        self.account.setFixedHeight(self.fontMetrics().lineSpacing() * _ACCOUNT_LINES + 14)
        group = QButtonGroup(self)
        for mode in self.modes.values():
            mode.setCheckable(True)
            group.addButton(mode)
        column = QVBoxLayout()
        column.addLayout(row(*self.modes.values(), None, self.uncrop, self.fit))
        column.addWidget(self.preview, 1)
        picking = row("Include as", self.kind, self.alike, self.take_back)
        picking.insertWidget(0, self.hint, 1)
        column.addLayout(picking)
        column.addWidget(self.account)
        return column

    def _side_column(self) -> QWidget:
        self.page, self.page_label = ChoiceField(), plain_label()
        self.page.setAccessibleName("Page")
        self.trace = _check(
            "Trace the walls automatically",
            "For clean line drawings. The walls can be edited afterwards.",
        )
        self.revises = _check(
            "Revised drawing: keep anchors, zones and materials",
            "The drawing is lined up with the open plan, and replaces only its walls.",
        )
        self.all_floors = _check(
            "All floors", "A plan of the whole building. Clicks hold for the floor on show alone."
        )
        self.adds_floor = _check(
            "Add to the open plan as a new floor",
            "It is lined up with the nearest floor, and goes on top unless it has an elevation.",
        )
        self.layers = LayerList(library_materials())
        self.scale = ScaleBox()
        self.presets = PresetsChooser()
        self.progress = QProgressBar(textVisible=False)
        self.import_button = self.buttons.addButton(
            "Import", QDialogButtonBox.ButtonRole.AcceptRole
        )
        self.tabs = QTabWidget()
        for title, page in (
            ("System", self._page(("", self.presets))),
            ("Clean-up", self._cleanup_page()),
            ("Origin", self._origin_page()),
        ):
            self.tabs.addTab(page, title)
        side = QWidget()
        side.setFixedWidth(_SIDE_WIDTH_PX)
        column, page_row = QVBoxLayout(side), row(self.page_label, self.page, self.all_floors)
        column.setContentsMargins(0, 0, 0, 0)
        page_row.setStretch(1, 1)
        column.addLayout(page_row)
        for widget in (
            self.revises,
            self.adds_floor,
            self.trace,
            self.layers,
            self.scale,
            self.tabs,
        ):
            column.addWidget(widget, int(widget is self.layers))
        column.addLayout(row(self.progress, self.buttons))
        return side

    def _cleanup_page(self) -> QWidget:
        self.backdrop = _check(
            "Keep what is left out as a backdrop",
            "Shown faintly; it does not affect the map.",
            True,
        )
        self.centre_lines = _check(
            "Make two faces one line with a thickness",
            "Easier to edit, but reflections then come from the middle of each wall.",
        )
        self.tolerance = filled(LengthField(*TOLERANCE_RANGE_M), DEFAULT_TOLERANCE_M)
        self.tolerance.setToolTip(plain_tip("Curves stay this close; narrower gaps are closed."))
        return self._page(
            ("", self.backdrop), ("", self.centre_lines), ("Tolerance", self.tolerance)
        )

    def _origin_page(self) -> QWidget:
        self.origin = [filled(_CoordinateField(), 0.0) for _ in "xy"]
        self.rotation = filled(NumberField("°", -360, 360), 0.0)
        return self._page(
            ("Origin x, in drawing units", self.origin[0]),
            ("Origin y, in drawing units", self.origin[1]),
            ("Turn anticlockwise by", self.rotation),
        )

    def _page(self, *rows: tuple[str, QWidget]) -> QWidget:
        form_layout(page := QWidget(), *rows)
        return page


class _CoordinateField(NumberField):
    """Survey coordinates need all their digits."""

    def _format(self, value: float) -> str:
        return f"{round(value, 4):.14g}"
