"""Virtual anchors on the plan, and the visibility region of the one that is lit up."""

import functools
import math
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QObject, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPainterPath

from anchorplan.gui.canvas.overlay import Z_MARKS, Z_NODES, Z_ON_MAP, Z_TOP
from anchorplan.gui.canvas.painting import (
    DARK,
    LIGHT,
    draw_caption,
    draw_label,
    faded,
    label_box,
    pen,
    shape_path,
)
from anchorplan.gui.canvas.viewport import Viewport
from anchorplan.gui.context import Context
from anchorplan.gui.state.inspected import PathKey
from anchorplan.gui.widgets.theme import colours
from anchorplan.jobs import Job
from anchorplan.plan import edits
from anchorplan.plan.cells import Bounds
from anchorplan.plan.document import Plan
from anchorplan.plan.drawing import box_around
from anchorplan.plan.items import Node
from anchorplan.plan.sinr_table import path_name
from anchorplan.plan.values import Point

if TYPE_CHECKING:
    from anchorplan.geometry.images import Image

_MOST_IMAGES = 600
_PICK_PX = 8


def draw_image(painter: QPainter, centre: QPointF, fill: QColor | str, half_px: float) -> None:
    painter.setPen(pen(DARK if fill == LIGHT else LIGHT, 1.2))
    painter.setBrush(QColor(fill))
    painter.drawRect(QRectF(centre, centre).adjusted(-half_px, -half_px, half_px, half_px))


def _draw_name(painter: QPainter, view: Viewport, image: "Image") -> None:
    """Above the virtual anchor, and whole even at the canvas's edge."""
    text, centre = f"{image.source}: {path_name(image.walls)}", view.to_screen(image.position)
    if 0 < centre.x() < view.width and 0 < centre.y() < view.height:
        half_px = label_box(painter, centre, text).width() / 2 + 4
        x = min(max(centre.x(), half_px + 20), view.width - half_px)
        draw_label(painter, QPointF(x, centre.y() - 20), text)


class VirtualAnchors(QObject):
    """Those of the selected anchors, or else of all. A click on one lights it up."""

    def __init__(self, context: Context) -> None:
        super().__init__(context.parent)
        self._context, self._state, canvas = context, context.inspected, context.canvas
        self.images: list[Image] = []
        self._all_shown = True
        self._fit_next = False
        self._overlay = canvas.add_overlay(self._paint, Z_MARKS + 1, cached=True)
        canvas.add_overlay(self._paint_hovered, Z_TOP)
        switch = context.menus.add_switch(
            "Virtual anchors", self._overlay.set_visible, shown=False, icon="mdi6.flip-horizontal"
        )
        switch.toggled.connect(self._switch)
        context.document.plan_changed.connect(self._find)
        context.document.selection_changed.connect(self._find)
        canvas.click_filters.append(self._take_click)
        canvas.extra_bounds.append(self._bounds)

    def _switch(self, on: bool) -> None:
        # They lie behind the walls, where a fitted view would not show them.
        self._fit_next = on
        self._find()

    def _find(self) -> None:
        document = self._context.document
        plan = document.plan
        active = plan.active_anchors + plan.active_agents
        selected = edits.items_of(plan, document.selection, ("anchors", "agents"))
        work = functools.partial(
            _images, plan, [n for n in selected if n in active] or list(active)
        )
        self._context.tasks.follow("images", work if self._overlay.visible else None, self._take)

    def _take(self, found: list["Image"] | None) -> None:
        images = found or []
        self.images, self._all_shown = images[:_MOST_IMAGES], len(images) <= _MOST_IMAGES
        self._overlay.refresh()
        if self._fit_next:
            self._fit_next = False
            self._context.canvas.fit()

    def _bounds(self) -> Bounds | None:
        points = [image.position for image in self.images if len(image.walls) == 1]
        return box_around(np.array(points)) if points else None

    def _under(self, pixel: QPointF) -> "Image | None":
        canvas = self._context.canvas
        if canvas.tool is not canvas.default_tool or not self.images:
            return None
        point = canvas.view.to_plan(pixel)
        nearest = min(self.images, key=lambda image: math.dist(image.position, point))
        near = math.dist(nearest.position, point) * canvas.view.px_per_m <= _PICK_PX
        plan = self._context.document.plan
        # An anchor that lies there too must stay easy to drag.
        rivals = (math.dist(node.position, point) for node in plan.anchors + plan.agents)
        free = min(rivals, default=math.inf) * canvas.view.px_per_m > _PICK_PX
        return nearest if near and free else None

    def _take_click(self, pixel: QPointF) -> bool:
        if image := self._under(pixel):
            self._state.set(path=(image.source, image.walls))
        return image is not None

    def _paint(self, painter: QPainter, view: Viewport) -> None:
        for image in reversed(self.images):
            half_px = 4.5 if len(image.walls) == 1 else 3
            draw_image(painter, view.to_screen(image.position), LIGHT, half_px)
        if not self.images:
            text = "No virtual anchors: no reflections are in use"
        elif self._all_shown:
            text = "□ Virtual anchors: click one to see its region"
        else:
            text = f"□ The first {_MOST_IMAGES} virtual anchors: select an anchor to see its own"
        draw_caption(painter, view, text, line=1)

    def _paint_hovered(self, painter: QPainter, view: Viewport) -> None:
        pointer = self._context.canvas.pointer
        if pointer and (image := self._under(pointer.screen)):
            _draw_name(painter, view, image)


def _images(plan: Plan, sources: list[Node], job: Job) -> list["Image"]:
    from anchorplan.geometry.images import images_of

    found = []
    for source in sources if plan.reflection_order else ():
        job.check()
        found += [image for image in images_of(plan, source) if image.walls]
    return sorted(found, key=lambda image: len(image.walls))


class LitPath(QObject):
    """The virtual anchor and the visibility region of the chosen path."""

    def __init__(self, context: Context) -> None:
        super().__init__(context.parent)
        self._context, self._state = context, context.inspected
        self.image: Image | None = None
        self._region = QPainterPath()
        self._overlay = context.canvas.add_overlay(self._paint_region, Z_ON_MAP + 2, cached=True)
        context.canvas.add_overlay(self._paint_image, Z_NODES + 2)
        context.canvas.extra_bounds.append(self._bounds)
        context.document.plan_changed.connect(self._find)
        self._state.changed.connect(lambda name: self._find() if name == "path" else None)

    def _find(self) -> None:
        path, plan = self._state.path, self._context.document.plan
        work = functools.partial(_image_with_region, plan, path) if path else None
        self._context.tasks.follow("region", work, self._take)

    def _take(self, image: "Image | None") -> None:
        self.image, self._region = image, shape_path(image.region) if image else QPainterPath()
        self._overlay.set_visible(image is not None)

    def _bounds(self) -> Bounds | None:
        position: Point | None = self.image.position if self.image else None
        return position and (*position, *position)

    def _paint_region(self, painter: QPainter, view: Viewport) -> None:
        region = view.transform.map(self._region)
        painter.fillPath(region, faded(LIGHT, 0.15))
        painter.fillPath(region, QBrush(faded(LIGHT, 0.7), Qt.BrushStyle.BDiagPattern))
        painter.strokePath(region, pen(colours().accent, 1.5))

    def _paint_image(self, painter: QPainter, view: Viewport) -> None:
        if self.image and self.image.walls:
            draw_image(painter, view.to_screen(self.image.position), colours().accent, 6)
            _draw_name(painter, view, self.image)


def _image_with_region(plan: Plan, path: PathKey, _: Job) -> "Image | None":
    from anchorplan.geometry.images import image_of

    image = image_of(plan, *path)
    return image if image and not image.region.is_empty else None
