"""The import dialog. Every change makes the plan anew on a worker, so its account is true."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent

from anchorplan.errors import InputError
from anchorplan.formats.importing.account import Account
from anchorplan.formats.importing.build import build_plan
from anchorplan.formats.importing.choices import Choices, Survey, survey
from anchorplan.gui.context import Context
from anchorplan.gui.features.importing.form import MODES, ImportForm
from anchorplan.gui.features.importing.frame_tools import ask_scale
from anchorplan.gui.features.importing.loading import Loaded, load
from anchorplan.gui.features.importing.preview import Mode
from anchorplan.gui.widgets.fields import TextField
from anchorplan.gui.widgets.messages import show_error
from anchorplan.jobs import Job
from anchorplan.plan.cells import Bounds
from anchorplan.plan.document import Plan
from anchorplan.plan.presets import default_wall_material
from anchorplan.plan.values import Point

_TASK = "import dialog"
_VIEWS_HINT = "The walls form separate groups. To keep only one, click inside its dashed box."


class ImportDialog(ImportForm):
    def __init__(self, context: Context, path: Path, loaded: Loaded) -> None:
        super().__init__(context.parent)
        self.plan: Plan | None = None
        self._context, self._path, self._loaded = context, path, loaded
        self._traced = self._reading = False
        self.setWindowTitle(f"Import {path.name}")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._connect()
        self._show_loaded(loaded)
        needs_scale = loaded.sketch.printed and loaded.sketch.picture
        self._set_mode("scale" if needs_scale else "pan")

    def _connect(self) -> None:
        fields: tuple[Any, ...] = (
            self.layers,
            self.scale,
            self.backdrop,
            self.centre_lines,
            self.tolerance,
        )
        for field in (*fields, *self.origin, self.rotation):
            field.edited.connect(self._update)
        for mode, button in self.modes.items():
            button.clicked.connect(functools.partial(self._set_mode, mode))
        self.presets.changed.connect(self._update)
        self.page.edited.connect(self._read_again)
        self.trace.edited.connect(self._read_again)
        self.layers.itemSelectionChanged.connect(self._show_layers)
        self.preview.cropped.connect(self._crop)
        self.preview.measured.connect(self._calibrate)
        self.preview.origin_picked.connect(self._set_origin)
        self.uncrop.clicked.connect(lambda: self._crop(None))
        self.fit.clicked.connect(lambda: self.preview.fit(self._loaded.sketch.bounds()))
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)

    def accept(self) -> None:
        typed = all(field.commit() for field in self.findChildren(TextField))
        if typed and (plan := self.plan) and self._context.files.confirm_discard():
            self.presets.remember()
            super().accept()
            # When a question closes together with this dialog, no window is left with the keys.
            self._context.parent.activateWindow()
            self._context.document.load(plan, modified=True)
            step = "Place anchors (A)." if plan.walls else "Draw the walls over it (W)."
            self._context.say(f"Imported {self._path.name}. {step}")

    def done(self, result: int) -> None:
        self._context.tasks.cancel(_TASK)
        super().done(result)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter in a field only confirms that field."""
        is_enter = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if not (is_enter and isinstance(self.focusWidget(), TextField)):
            super().keyPressEvent(event)

    def _run(self, work: Callable[[Job], Any], on_done: Callable[[Any], object]) -> None:
        self.plan = None
        self.import_button.setEnabled(False)
        self.progress.setValue(0)
        self.progress.show()
        self._context.tasks.run(
            "Importing",
            work,
            on_done,
            key=_TASK,
            quiet=True,
            on_progress=lambda done, _: self.progress.setValue(round(100 * done)),
            on_error=self._refuse,
        )

    def _refuse(self, error: InputError) -> None:
        if self._reading:
            self._reading = False
            self.page.set_value(self._loaded.sketch.page)
            self.trace.set_value(self._traced)
            show_error(self, str(error))
            self._update()
        else:
            self._finish([str(error)])

    def _finish(self, lines: list[str]) -> None:
        self.progress.hide()
        self.account.setPlainText("\n".join(lines))

    def _read_again(self) -> None:
        self._reading = True
        page, trace = self.page.value(), self.trace.value()
        self._run(lambda job: load(self._path, job, page, trace), self._show_loaded)

    def _show_loaded(self, loaded: Loaded) -> None:
        self._loaded, self._traced, self._reading = loaded, self.trace.value(), False
        sketch = loaded.sketch
        self.page.set_choices({page: page for page in sketch.pages})
        self.page.set_value(sketch.page)
        self.page_label.setText(sketch.page_kind.title())
        for widget in (self.page, self.page_label):
            widget.setVisible(len(sketch.pages) > 1)
        self.trace.setVisible(sketch.printed and sketch.picture is not None)
        self.layers.show_layers(sketch.layers, loaded.suggested)
        self.preview.show_sketch(sketch, loaded.picture, loaded.bounds)
        self._update()

    def _show_layers(self) -> None:
        walls, lit = self.layers.materials(), self.layers.selected_names()
        self.preview.show_layers(walls, lit, self.backdrop.value())

    def _update(self) -> None:
        if self._reading:
            return
        start, sketch = self.presets.plan(), self._loaded.sketch
        self.layers.set_usual_material(default_wall_material(start))
        choices = Choices(
            self.layers.materials(),
            self.scale.chosen,
            self.preview.crop,
            (self.origin[0].value(), self.origin[1].value()),
            self.rotation.value(),
            self.tolerance.value(),
            self.centre_lines.value(),
            self.backdrop.value(),
        )
        moved = any(choices.origin) or choices.rotation_deg
        self.preview.axes = (choices.origin, choices.rotation_deg) if moved else None
        self.uncrop.setEnabled(choices.crop is not None)
        self._show_layers()
        self._run(
            lambda _: survey(sketch, choices), lambda found: self._build(choices, start, found)
        )

    def _build(self, choices: Choices, start: Plan, found: Survey) -> None:
        sketch = self._loaded.sketch
        self.scale.show_survey(sketch, found)
        self.preview.views = found.views if len(found.views) > 1 else []
        self.preview.redraw()
        self._show_hint()
        if found.unit.needs_answer and not choices.metres_per_unit:
            self._finish(["Settle the unit or scale first.", *sketch.warnings, *sketch.notes])
        else:
            self._run(lambda job: build_plan(sketch, choices, start, job, found), self._offer)

    def _offer(self, result: tuple[Plan, Account]) -> None:
        self.plan, account = result
        warnings = [*account.warnings, *([_VIEWS_HINT] if self.preview.views else [])]
        self._finish([*(f"Check: {warning}" for warning in warnings), *account.notes])
        self.import_button.setEnabled(True)
        self.import_button.setDefault(True)

    def _set_mode(self, mode: Mode) -> None:
        self.modes[mode].setChecked(True)
        self.preview.set_mode(mode)
        self._show_hint()

    def _show_hint(self) -> None:
        choosing = self.preview.views and self.preview.mode == "pan"
        self.hint.setText(_VIEWS_HINT if choosing else MODES[self.preview.mode][2])

    def _crop(self, box: Bounds | None) -> None:
        self.preview.crop = box
        self.preview.fit(box or self._loaded.bounds)
        self._set_mode("pan")
        self._update()

    def _calibrate(self, first: Point, second: Point) -> None:
        factor = ask_scale(self, first, second)
        self._set_mode("pan" if factor else "scale")
        if factor:
            self.scale.choose(factor)

    def _set_origin(self, point: Point) -> None:
        for field, value in zip(self.origin, point, strict=True):
            field.set_value(value)
        self.tabs.setCurrentIndex(self.tabs.count() - 1)
        self._set_mode("pan")
        self._update()
