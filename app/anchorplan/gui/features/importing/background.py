"""Shows the plan's underlay and backdrop on the canvas."""

import base64

import numpy as np
from PySide6.QtCore import QObject
from PySide6.QtGui import QPainter

from anchorplan.gui.canvas.overlay import Z_ON_MAP
from anchorplan.gui.canvas.painting import faded, pen
from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.context import Context
from anchorplan.gui.features.importing.painting import Pyramid, draw_lines
from anchorplan.gui.widgets.theme import colours
from anchorplan.plan.cells import Bounds
from anchorplan.plan.drawing import Drawing, box_around, turned

_UNDERLAY_OPACITY, _BACKDROP_OPACITY = 0.55, 0.45


class Background(QObject):
    def __init__(self, context: Context) -> None:
        super().__init__(context.parent)
        self._context = context
        self._drawing = Drawing()
        self._picture: Pyramid | None = None
        self._points = np.empty((0, 2))
        self.underlay = context.canvas.add_overlay(
            self._paint_underlay, Z_ON_MAP, cached=True, any_plan=True
        )
        self.backdrop = context.canvas.add_overlay(
            self._paint_backdrop, Z_ON_MAP, cached=True, any_plan=True
        )
        context.canvas.extra_bounds.append(self._underlay_bounds)
        context.document.settled_changed.connect(self._follow)

    def _follow(self) -> None:
        old, new = self._drawing, self._context.document.settled.drawing or Drawing()
        self._drawing = new
        if new.backdrop != old.backdrop:
            self._points = new.backdrop.points() if new.backdrop else np.empty((0, 2))
            self.backdrop.refresh()
        if new.underlay != old.underlay:
            text, old_text = (d.underlay.image_base64 if d.underlay else "" for d in (new, old))
            if text != old_text:
                self._decode(text)
            self.underlay.refresh()

    def _decode(self, text: str) -> None:
        def decode(_job: object) -> Pyramid:
            from anchorplan.formats.drawings.pictures import decode_picture

            grey = np.asarray(decode_picture(base64.b64decode(text)).convert("L"))
            return Pyramid(255 - grey if grey.mean() > 127 else grey)

        self._picture = None
        self._context.tasks.cancel("underlay")
        if text:
            self._context.tasks.run("Reading the picture", decode, self._show, key="underlay")

    def _show(self, picture: Pyramid) -> None:
        self._picture = picture
        self.underlay.refresh()
        if not self._context.document.plan.walls:
            self._context.canvas.fit()

    def _underlay_bounds(self) -> Bounds | None:
        """Once there are walls, they are what Fit should fill the window with."""
        underlay, picture = self._drawing.underlay, self._picture
        if not (underlay and picture) or len(self._context.document.plan.walls) > 3:
            return None
        box = np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) * (picture.width, picture.height)
        corners = turned(box * underlay.metres_per_pixel, underlay.rotation_deg)
        return box_around(corners + underlay.lower_left)

    def _paint_underlay(self, painter: QPainter, view: Viewport) -> None:
        """Only its ink is painted, so that it shows over the map and in either theme."""
        if (underlay := self._drawing.underlay) and self._picture:
            place = underlay.lower_left, underlay.metres_per_pixel, underlay.rotation_deg
            self._picture.draw(painter, view, *place)
            painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_SourceIn)
            painter.fillRect(0, 0, view.width, view.height, faded(colours().ink, _UNDERLAY_OPACITY))

    def _paint_backdrop(self, painter: QPainter, view: Viewport) -> None:
        if len(self._points):
            painter.setPen(pen(faded(colours().faint, _BACKDROP_OPACITY)))
            draw_lines(painter, view, self._points)
