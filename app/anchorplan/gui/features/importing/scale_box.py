"""The drawing's unit or scale, with the size that each choice gives."""

import math

from PySide6.QtCore import Signal
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QWidget

from anchorplan.formats.drawings.sketch import Sketch
from anchorplan.formats.importing.choices import Survey
from anchorplan.formats.importing.units import scale_name, scales_on_offer, spoken
from anchorplan.gui.widgets.fields import ChoiceField, NumberField
from anchorplan.gui.widgets.labels import plain_label
from anchorplan.gui.widgets.parts import form_layout
from anchorplan.gui.widgets.theme import colours


class ScaleBox(QWidget):
    """`chosen` is in metres a drawing unit, and None until the user has answered."""

    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.chosen: float | None = None
        self.unit = ChoiceField()
        self.ratio = NumberField(minimum=1e-9, maximum=1e9, empty="not set")
        self.message = plain_label(wrap=True)
        self._ratio_label = plain_label()
        self._paper_m = 1.0
        layout = form_layout(self, ("Unit or scale", self.unit))
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addRow(self._ratio_label, self.ratio)
        layout.addRow(self.message)
        self.unit.edited.connect(self.choose)
        self.ratio.edited.connect(lambda ratio: self.choose(ratio and ratio * self._paper_m))

    def choose(self, metres_per_unit: float | None) -> None:
        self.chosen = metres_per_unit
        self.edited.emit()

    def show_survey(self, sketch: Sketch, found: Survey) -> None:
        check, stated = found.unit, sketch.metres_per_unit
        in_use = self.chosen or (None if check.needs_answer else check.metres_per_unit)
        sizes = [size for size in (in_use, stated) if size]
        offers = [*scales_on_offer(sketch).values(), *sizes]
        by_name = {scale_name(sketch, size): size for size in offers}
        by_name |= {scale_name(sketch, in_use): in_use} if in_use else {}

        def label(name: str, size: float) -> str:
            says = "  (as the file says)" if math.isclose(size, stated or 0) else ""
            likely = "  (likely)" if size == check.likely and not sketch.printed else ""
            return f"{spoken(name)}:  {found.cues.size_text(size)}{says or likely}"

        self.unit.set_choices({size: label(name, size) for name, size in by_name.items()})
        self.unit.set_value(in_use)
        self.unit.setPlaceholderText("Choose…")
        self._paper_m = sketch.paper_m_per_unit or 1.0
        noun = "pixel" if sketch.printed and sketch.picture else "unit"
        self._ratio_label.setText("Scale 1 to" if sketch.paper_m_per_unit else f"Metres per {noun}")
        self.ratio.setAccessibleName(self._ratio_label.text())
        self.ratio.set_value(in_use and in_use / self._paper_m)
        if self.chosen:
            self._say(
                f"This gives {found.cues.text(self.chosen)}.", found.cues.is_doubtful(self.chosen)
            )
        else:
            how = " Choose above, or use “Scale”." if check.needs_answer else ""
            self._say(check.message + how, check.verdict != "fine")

    def _say(self, text: str, is_warning: bool) -> None:
        palette = self.message.palette()
        theme = colours()
        palette.setColor(QPalette.ColorRole.WindowText, theme.warning if is_warning else theme.ink)
        self.message.setPalette(palette)
        self.message.setText(text)
