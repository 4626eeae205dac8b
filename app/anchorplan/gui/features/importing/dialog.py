"""The import dialog. Every change makes the plan anew on a worker, so its account is true."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent

from anchorplan.errors import InputError
from anchorplan.formats.importing.choices import Choices, Survey, survey
from anchorplan.formats.importing.picking import Target
from anchorplan.formats.stacking import floor_pages, unmoved
from anchorplan.gui.context import Context
from anchorplan.gui.features.importing.form import MODES, ImportForm
from anchorplan.gui.features.importing.frame_tools import ask_scale
from anchorplan.gui.features.importing.loading import Loaded, load_page
from anchorplan.gui.features.importing.preview import Mode
from anchorplan.gui.features.importing.result import Purpose, Result, make_result
from anchorplan.gui.widgets.fields import CheckField, TextField, committed
from anchorplan.gui.widgets.messages import show_error
from anchorplan.jobs import Job
from anchorplan.plan.cells import Bounds
from anchorplan.plan.document import Plan
from anchorplan.plan.lengths import counted
from anchorplan.plan.values import Point

_TASK = "import dialog"


class ImportDialog(ImportForm):
    def __init__(self, context: Context, path: Path, loaded: Loaded, purpose: Purpose) -> None:
        super().__init__(context.parent, f"Import {path.name}")
        self.plan: Plan | None = None
        self._context, self._path, self._loaded = context, path, loaded
        self._traced = self._reading = False
        # The choices before each click, and at last those that hold now.
        self._clicks = [Choices()]
        self._fitted = False
        self._purposes: dict[Purpose, CheckField] = {
            "building": self.all_floors,
            "revision": self.revises,
            "new floor": self.adds_floor,
        }
        plan = context.document.settled
        has_contents = bool(plan.walls or plan.anchors or plan.other_floors)
        for field in (self.revises, self.adds_floor):
            field.setVisible(has_contents)
            field.set_value(has_contents and self._purposes.get(purpose) is field)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._connect()
        self._show_loaded(loaded)
        needs_scale = loaded.sketch.printed and loaded.sketch.picture
        self._set_mode("scale" if needs_scale else "pan")
        if self.revises.value() and plan.storey.name in set(loaded.sketch.pages) - {
            self.page.value()
        }:
            self.page.set_value(plan.storey.name)
            self._read_again()

    @property
    def _purpose(self) -> Purpose:
        return next((key for key, field in self._purposes.items() if field.value()), "plan")

    @property
    def _keeps_plan(self) -> bool:
        return self._purpose in ("revision", "new floor")

    def _choose_purpose(self, chosen: CheckField, is_on: bool) -> None:
        for field in self._purposes.values():
            field.set_value(is_on and field is chosen)
        self._update()

    def _connect(self) -> None:
        fields: tuple[Any, ...] = (
            self.layers,
            self.backdrop,
            self.centre_lines,
        )
        for field in (*fields, *self.origin, self.rotation):
            field.edited.connect(self._update)
        for field in (self.scale, self.tolerance):
            field.edited.connect(self._forget_clicks)
        for mode, button in self.modes.items():
            button.clicked.connect(functools.partial(self._set_mode, mode))
        for field in self._purposes.values():
            field.edited.connect(functools.partial(self._choose_purpose, field))
        self.presets.changed.connect(self._update)
        self.page.edited.connect(self._read_again)
        self.trace.edited.connect(self._read_again)
        self.layers.itemSelectionChanged.connect(self._show_layers)
        self.preview.picked.connect(self._toggle)
        self.preview.aimed.connect(self._show_hint)
        self.alike.edited.connect(lambda alike: setattr(self.preview, "picks_alike", alike))
        self.take_back.clicked.connect(self._take_back)
        self.preview.cropped.connect(self._crop)
        self.preview.measured.connect(self._calibrate)
        self.preview.origin_picked.connect(self._set_origin)
        self.uncrop.clicked.connect(lambda: self._crop(None))
        self.fit.clicked.connect(lambda: self.preview.fit(self._loaded.sketch.bounds()))

    def accept(self) -> None:
        typed = committed(self)
        keeps, document = self._keeps_plan, self._context.document
        if not (typed and (plan := self.plan) and (keeps or self._context.files.confirm_discard())):
            return
        if keeps:
            document.apply(
                plan, "Import revised drawing" if self.revises.value() else "Import floor"
            )
        else:
            self.presets.remember()
            document.start_anew(plan, "Import drawing")
        super().accept()
        # When a question closes together with this dialog, no window is left with the keys.
        self._context.parent.activateWindow()
        step = "Place anchors (A)." if plan.walls else "Draw the walls over it (W)."
        self._context.say(f"Imported {self._path.name}. {'' if plan.anchors else step}".strip())

    def done(self, result: int) -> None:
        self._context.tasks.cancel(_TASK)
        super().done(result)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        self.enter_accepts = not isinstance(self.focusWidget(), TextField)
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
            self.preview.show_result(None)
            self._finish([str(error)])

    def _finish(self, lines: list[str]) -> None:
        self.progress.hide()
        self.account.setPlainText("\n".join(lines))

    def _read_again(self) -> None:
        self._reading = True
        page, trace = self.page.value(), self.trace.value()
        self._run(lambda job: load_page(self._loaded.pages, job, page, trace), self._show_loaded)

    def _show_loaded(self, loaded: Loaded) -> None:
        sketch, before = loaded.sketch, self._loaded.sketch
        if (sketch.metres_per_unit, sketch.printed) != (before.metres_per_unit, before.printed):
            self.scale.chosen = None
        self._loaded, self._traced, self._reading = loaded, self.trace.value(), False
        self.page.set_choices({page: page for page in sketch.pages})
        self.page.set_value(sketch.page)
        self.page_label.setText(sketch.page_kind.title())
        for widget in (self.page, self.page_label, self.all_floors):
            widget.setVisible(len(sketch.pages) > 1)
        self.all_floors.setText(f"All {counted(len(floor_pages(sketch)), 'floor')}")
        is_traceable = not sketch.layers if sketch.walls_are_final else sketch.printed
        self.trace.setVisible(self._traced or (is_traceable and sketch.picture is not None))
        self.centre_lines.setEnabled(not sketch.walls_are_final)
        self.layers.show_layers(sketch.layers, loaded.suggested)
        self.preview.show_sketch(sketch, loaded.picture, loaded.bounds)
        self._fitted = False
        self._forget_clicks()

    def _toggle(self, target: Target) -> None:
        self._clicks.append(target.toggled(self._clicks[-1], self.kind.value()))
        self._update()

    def _take_back(self) -> None:
        self._clicks.pop()
        self._update()

    def _forget_clicks(self) -> None:
        """Another page, scale or tolerance cuts the drawing into other pieces."""
        del self._clicks[1:]
        self._update()

    def _show_layers(self) -> None:
        likely = {layer.name for layer in self._loaded.suggested}
        self.preview.show_layers(likely, self.layers.selected_names())

    def _update(self) -> None:
        if self._reading:
            return
        keeps, sketch = self._keeps_plan, self._loaded.sketch
        start = self._context.document.settled if keeps else self.presets.plan()
        for tab in (0, self.tabs.count() - 1):
            self.tabs.setTabEnabled(tab, not keeps)
        self.modes["origin"].setEnabled(not keeps)
        self.take_back.setEnabled(len(self._clicks) > 1)
        choices = Choices(
            dict(self.layers.materials),
            self.scale.chosen,
            self.preview.crop,
            (self.origin[0].value(), self.origin[1].value()),
            self.rotation.value(),
            self.tolerance.value(),
            self.centre_lines.value(),
            self.backdrop.value(),
            automatic=True,
            layers=dict(self.layers.overruled),
            picks=self._clicks[-1].picks,
            rooms=self._clicks[-1].rooms,
        )
        choices = unmoved(choices) if keeps else choices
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
        if found.unit.needs_answer and not choices.metres_per_unit:
            self.preview.views = found.views if len(found.views) > 1 else []
            self.preview.show_result(None)
            self._finish(["Settle the unit or scale first.", *sketch.warnings, *sketch.notes])
        else:
            work = functools.partial(
                make_result, self._loaded, choices, found, start, self._purpose
            )
            self._run(work, self._offer)

    def _offer(self, result: Result) -> None:
        self.plan, account = result.plan, result.account
        self.scale.show_survey(self._loaded.sketch, result.survey)
        self.preview.views = account.views
        self.preview.show_result(result)
        self.layers.show_used(result.used_layers)
        if not (
            self._fitted or account.views or (self._loaded.sketch.printed and self._loaded.picture)
        ):
            self.preview.fit(result.bounds() or self._loaded.bounds)
        self._fitted = True
        checks = [f"Check {n}: {warning}" for n, warning in enumerate(account.warnings, 1)]
        self._finish([*checks, *account.notes])
        self.import_button.setEnabled(True)
        self.import_button.setDefault(True)

    def _set_mode(self, mode: Mode) -> None:
        self.modes[mode].setChecked(True)
        self.preview.set_mode(mode)
        self._show_hint()

    def _show_hint(self, target: Target | None = None) -> None:
        verb = "exclude" if target and target.is_included else "include"
        aimed = target and f"{target.description}. Click to {verb}."
        self.hint.setText(aimed or MODES[self.preview.mode][2])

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
