"""Chooses a picture and its size, shows how it will look, and saves or copies it."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QPixmap, QResizeEvent
from PySide6.QtWidgets import (
    QDialogButtonBox,
    QGridLayout,
    QSizePolicy,
)

from anchorplan.errors import InputError
from anchorplan.gui.context import EXPORT_KEY, Context
from anchorplan.gui.features.export.delivery import (
    copy_picture,
    remember_size,
    remembered_size,
    save_picture,
)
from anchorplan.gui.features.export.finished_map import FinishedMap
from anchorplan.gui.widgets.fields import ChoiceField, NumberField, committed
from anchorplan.gui.widgets.fields_dialog import Button, Dialog, filled
from anchorplan.gui.widgets.labels import plain_label
from anchorplan.gui.widgets.messages import ask_save_path
from anchorplan.gui.widgets.parts import form_layout
from anchorplan.jobs import Job
from anchorplan.report.picture_size import DPI_LIMITS, SIDE_LIMITS_MM, PictureSize

if TYPE_CHECKING:
    from anchorplan.report.map_pictures import ShownMap
    from anchorplan.report.pictures import Picture, Rendering

_PREVIEW_KEY = f"{EXPORT_KEY} preview"
_PREVIEW_PX = 1400
_FILTERS = "PNG picture (*.png);;SVG drawing (*.svg);;PDF document (*.pdf)"


class PictureDialog(Dialog):
    enter_accepts = False

    def __init__(self, context: Context) -> None:
        super().__init__(context.parent, "Export a picture", Button.Close)
        self._context, size = context, remembered_size()
        self._pictures: dict[str, Picture] = {}
        self._image = QImage()
        self.subject = ChoiceField()
        self.width_mm = filled(NumberField("mm", *SIDE_LIMITS_MM), size.width_mm)
        self.height_mm = filled(NumberField("mm", *SIDE_LIMITS_MM, empty="to suit"), size.height_mm)
        self.dpi = filled(NumberField("dpi", *DPI_LIMITS, whole=True), size.dpi)
        self.note = plain_label(wrap=True)
        self.preview = plain_label("Finishing the map…", wrap=True)
        self._lay_out()
        for field in (self.subject, self.width_mm, self.height_mm, self.dpi):
            field.edited.connect(self._redraw)
        self._set_ready(False)
        self.finished.connect(lambda: context.tasks.cancel(_PREVIEW_KEY))
        FinishedMap(context, self, self._list_pictures, self.preview.setText)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_preview()

    def _lay_out(self) -> None:
        self.subject.setMinimumWidth(200)
        sizes = ("Width", self.width_mm), ("Height", self.height_mm), ("Resolution", self.dpi)
        form = form_layout(None, ("Picture", self.subject), *sizes, ("", self.note))
        self.preview.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.preview.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.copy_button = self.buttons.addButton("&Copy", QDialogButtonBox.ButtonRole.ActionRole)
        self.save_button = self.buttons.addButton("&Save…", QDialogButtonBox.ButtonRole.AcceptRole)
        self.copy_button.clicked.connect(self._copy)
        layout = QGridLayout(self)
        layout.addLayout(form, 0, 0)
        layout.addWidget(self.preview, 0, 1)
        layout.addWidget(self.buttons, 1, 0, 1, 2)
        layout.setColumnStretch(1, 1)
        self.resize(980, 600)

    def _list_pictures(self, shown_map: Callable[[], "ShownMap"]) -> None:
        def work(_: Job) -> dict[str, "Picture"]:
            from anchorplan.report.map_pictures import pictures_of

            return pictures_of(shown_map())

        def offer(pictures: dict[str, "Picture"]) -> None:
            self._pictures = pictures
            self.subject.set_choices({name: name for name in pictures})
            self._redraw()

        self._run(work, offer)

    def _redraw(self) -> None:
        if not self._pictures:
            return
        picture, size = self._chosen()
        fitting_dpi = _PREVIEW_PX * 25.4 / max(size.width_mm, size.height_mm or 0)
        small = replace(size, dpi=max(fitting_dpi, DPI_LIMITS[0]))

        def work(_: Job) -> "Rendering":
            from anchorplan.report.pictures import render

            return render(picture, "png", small)

        self._run(work, lambda rendering: self._show(rendering, size.dpi / small.dpi))

    def _run(self, work: Callable[[Job], object], on_done: Callable[..., object]) -> None:
        self._context.tasks.run(
            "Drawing", work, on_done, key=_PREVIEW_KEY, quiet=True, on_error=self._refuse
        )

    def _show(self, rendering: "Rendering", enlargement: float) -> None:
        self._image = QImage.fromData(rendering.content)
        pixels = self._image.size() * enlargement
        hint = "" if len(self._pictures) > 2 else "Click a spot on the plan to get its plots too."
        lines = [
            f"Saves as PNG (about {pixels.width()} × {pixels.height()} pixels), SVG or PDF.",
            "The map is the layer on show, with its scale, contours and ellipses.",
            hint,
            *rendering.notes,
        ]
        self.note.setText("\n\n".join(filter(None, lines)))
        self._set_ready(True)
        self._fit_preview()

    def _refuse(self, error: InputError) -> None:
        self._image = QImage()
        self.preview.setText(str(error))
        self.note.clear()
        self._set_ready(False)

    def _set_ready(self, ready: bool) -> None:
        self.copy_button.setEnabled(ready)
        self.save_button.setEnabled(ready)

    def _fit_preview(self) -> None:
        if not self._image.isNull():
            ratio = self.devicePixelRatio()
            fitted = self._image.scaled(
                self.preview.size() * ratio,
                Qt.AspectRatioMode.KeepAspectRatio,
                Qt.TransformationMode.SmoothTransformation,
            )
            fitted.setDevicePixelRatio(ratio)
            self.preview.setPixmap(QPixmap.fromImage(fitted))

    def _chosen(self) -> tuple["Picture", PictureSize]:
        size = PictureSize(self.width_mm.value(), self.height_mm.value(), self.dpi.value())
        return self._pictures[self.subject.value()], size

    def _copy(self) -> None:
        if committed(self):
            picture, size = self._chosen()
            copy_picture(self._context, lambda: picture, size)
            self._close(size)

    def accept(self) -> None:
        if not committed(self):
            return
        picture, size = self._chosen()
        subject = picture.title if self.subject.currentIndex() == 0 else self.subject.value()
        name = f"{self._context.document.title} - {subject.replace(':', '')}"
        if path := ask_save_path(self, "Save the picture", name, _FILTERS):
            save_picture(self._context, picture, path, size)
            self._close(size)

    def _close(self, size: PictureSize) -> None:
        remember_size(size)
        super().accept()
