"""The layer that a view shows, kept in step with the map, with its scale and its colours."""

import functools
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QObject, Signal

from anchorplan.errors import InputError
from anchorplan.gui.state.live_map import LiveMap
from anchorplan.gui.state.tasks import Tasks
from anchorplan.jobs import Job
from anchorplan.plan.document import Plan
from anchorplan.presentation.layer_image import (
    NO_FIX_COLOUR,
    Layer,
    Limits,
    limits_of,
    round_up,
    to_rgba,
)
from anchorplan.presentation.layers import LAYERS, LayerKind

PEB, CE95 = LAYERS["peb"], LAYERS["expected-95"]

_CELLS_COLOURED_AT_ONCE = 300_000


class ShownLayer(QObject):
    """`kind` is None while a feature, the `owner`, shows a layer of its own.

    The `usual` kind is what the plan is judged by.
    `pixels` is (row, column, RGBA), top row first. A `partner` shares the scale where it can.
    """

    changed = Signal()
    chosen = Signal()
    dropped = Signal(str)
    failed = Signal(str)

    def __init__(self, live: LiveMap, tasks: Tasks, key: str = "layer") -> None:
        super().__init__(live)
        self.live, self._tasks, self._key = live, tasks, key
        self.kind: LayerKind | None = PEB
        self.usual = PEB
        self.layer: Layer | None = None
        self.pixels: np.ndarray | None = None
        self.has_no_fix = self.locked = False
        self.no_fix_colour = NO_FIX_COLOUR
        self.owner: object = None
        self.partner: ShownLayer | None = None
        self._job: Job | None = None
        self._source: Layer | None = None
        self._own_limits: Limits = (0.0, 1.0)
        self._locked_limits: dict[tuple[str, str], Limits] = {}
        self._held_limits: dict[str, Limits] | None = None
        self._connections = self._connect()

    def follow(self, live: LiveMap) -> None:
        """Show the same kind of layer for another plan."""
        for connection in self._connections:
            QObject.disconnect(connection)
        self.live = live
        self._connections = self._connect()
        self._clear()
        self._follow_plan()
        self._follow_map()

    def choose(self, kind: LayerKind) -> None:
        self._hand_over(kind, None)
        self._follow_map()

    def show(self, layer: Layer, owner: object) -> None:
        self._hand_over(None, owner)
        self._display(layer)

    def reset(self, owner: object) -> None:
        """Back to the usual layer, if the layer on show is this owner's."""
        if owner == self.owner:
            self.choose(self.usual)

    def hold_scale(self, held: bool) -> None:
        """Keep the present scale for the maps to come; if there is none yet, the first one."""
        self._held_limits = {} if held else None
        self._hold()

    def set_locked(self, locked: bool) -> None:
        for each in self._sharing():
            if locked != each.locked:
                each.locked, each._locked_limits = locked, {}
                each._display(each._source, steady=locked)

    def set_limits(self, low: float, high: float) -> None:
        """Lock the scale at these limits."""
        if self.layer is None:
            return
        if not low < high or (self.layer.scale == "log" and low <= 0):
            above = " and above zero" if self.layer.scale == "log" else ""
            raise InputError(f"The scale's lower end must be under its upper end{above}.")
        for each in self._sharing():
            each.locked = True
            each._own_limits = each._locked_limits[_scale_key(self.layer)] = (low, high)
        self.colour()

    def inf_colour(self, layer: Layer) -> str:
        """On the screen, where the grey of paper would glare in the dark theme."""
        return self.no_fix_colour if layer.inf_colour == NO_FIX_COLOUR else layer.inf_colour

    def colour(self) -> None:
        """Colour the layer anew, and the partner's where that is not on the same scale yet."""
        sharing = self._sharing()
        lows, highs = zip(*(each._own_limits for each in sharing), strict=True)
        limits = min(lows), max(highs)
        for each in sharing:
            if each is self or not each.layer or each.layer.limits != limits:
                each._colour(limits)

    def _connect(self) -> list:
        return [
            self.live.solved.connect(self._follow_map),
            self.live.failed.connect(self._clear),
            self.live.document.settled_changed.connect(self._follow_plan),
            self.live.document.loaded.connect(self._start_over),
            self.live.document.floor_changed.connect(self._clear),
        ]

    def _sharing(self) -> list["ShownLayer"]:
        other = self.partner
        if other and other._source and self._source and self._source.scale != "categories":
            return (
                [self, other] if _scale_key(other._source) == _scale_key(self._source) else [self]
            )
        return [self]

    def _hand_over(self, kind: LayerKind | None, owner: object) -> None:
        self._stop()
        self.kind, self.owner = kind, owner
        self.chosen.emit()

    def _stop(self) -> None:
        self._job = None
        self._tasks.cancel(self._key)

    def _start_over(self) -> None:
        self.usual, self._held_limits = _usual_kind(self.live.document.settled), None
        self._hand_over(self.usual, None)
        self._display(None)

    def _clear(self) -> None:
        self._stop()
        self._display(None)

    def _follow_plan(self) -> None:
        plan, was_usual = self.live.document.settled, self.kind is self.usual
        self.usual = _usual_kind(plan)
        if self.kind and (obstacle := self.kind.obstacle(plan)):
            self.dropped.emit(f'The layer "{self.kind.title}" {obstacle}.')
            self.choose(self.usual)
        elif was_usual and self.kind is not self.usual:
            self.choose(self.usual)

    def _follow_map(self) -> None:
        kind, accuracy = self.kind, self.live.map
        if kind and kind in (PEB, CE95):
            fits = accuracy and not kind.obstacle(accuracy.plan)
            self._take(kind.make(accuracy, Job()) if accuracy and fits else None)
        elif kind and accuracy and not kind.obstacle(accuracy.plan):
            refining = any(task.key == self._key and not task.quiet for task in self._tasks.running)
            self._job = None
            self._job = self._tasks.run(
                kind.title,
                functools.partial(kind.make, accuracy),
                self._take,
                key=self._key,
                quiet=kind.instant or accuracy is not self.live.final_map,
                finish_running=self.live.document.previewing and not refining,
                on_error=self._fail,
                on_end=self._leave_if_stopped,
            )

    def _take(self, layer: Layer | None) -> None:
        # A scale that moved under a drag would hide what the drag changes.
        self._display(layer, steady=self.live.document.previewing)

    def _fail(self, error: InputError) -> None:
        self.choose(self.usual)
        self.failed.emit(f"This layer cannot be computed. {error}")

    def _leave_if_stopped(self) -> None:
        """After the user's Stop, what is on show would belong to an older plan."""
        if self._job and self._job.cancelled:
            self.choose(self.usual)

    def _display(self, layer: Layer | None, steady: bool = False) -> None:
        before, shared = self._source, self._sharing()
        self._source = layer = layer if layer and layer.values.size else None
        if layer and not (steady and before and before.title == layer.title):
            self._own_limits = self._fitted(layer)
            self._hold()
        if layer and self.locked and layer.scale != "categories":
            self._own_limits = self._locked_limits.setdefault(_scale_key(layer), self._own_limits)
        self.colour()
        for parted in set(shared) - set(self._sharing()):
            parted.colour()

    def _hold(self) -> None:
        layer, held = self._source, self._held_limits
        if held is not None and layer and self.kind:
            # A map without a single fix says nothing about its scale.
            telling = self.kind is CE95 or np.isfinite(layer.values).any()
            if telling or layer.title in held:
                self._own_limits = held.setdefault(layer.title, self._own_limits)

    def _fitted(self, layer: Layer) -> Limits:
        """The CE95's scale spans the requirement, so that yellow is good on any plan."""
        low, high = limits_of(layer)
        requirement = self.live.document.settled.requirement
        if self.kind is not CE95 or requirement is None:
            return low, high
        good_m, bad_m = 1 / round_up(5 / requirement.peb_m), round_up(2 * requirement.peb_m)
        fixed = np.isfinite(layer.values).any()
        return (min(low, good_m), max(high, bad_m)) if fixed else (good_m, bad_m)

    def _colour(self, limits: Limits) -> None:
        key = f"{self._key} colours"
        self._tasks.cancel(key)
        layer = self._source and replace(self._source, limits=limits)
        if layer is None:
            self._present((None, None, False))
        elif layer.values.size <= _CELLS_COLOURED_AT_ONCE:
            self._present(_coloured(layer, self.inf_colour(layer)))
        else:
            self._tasks.run(
                "Colouring",
                lambda _: _coloured(layer, self.inf_colour(layer)),
                self._present,
                key=key,
                quiet=True,
            )

    def _present(self, coloured: tuple[Layer | None, np.ndarray | None, bool]) -> None:
        self.layer, self.pixels, self.has_no_fix = coloured
        self.changed.emit()


def _usual_kind(plan: Plan) -> LayerKind:
    return CE95 if plan.active_site else PEB


def _scale_key(layer: Layer) -> tuple[str, str]:
    """Layers of one unit share a scale, so that they can be compared."""
    return layer.unit or layer.title, layer.scale


def _coloured(layer: Layer, inf_colour: str) -> tuple[Layer, np.ndarray, bool]:
    """The top row comes first: Qt scales fastest when it need not mirror."""
    _worked_out = layer.extremes  # for the colour bar, which is drawn on the GUI thread
    pixels = to_rgba(replace(layer, inf_colour=inf_colour))
    return layer, np.ascontiguousarray(pixels[::-1]), bool(np.any(layer.values == np.inf))
