"""Zoom, the colour scale, the map's opacity, units and theme."""

import functools

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QActionGroup, QGuiApplication
from PySide6.QtWidgets import QSlider

from anchorplan.gui.canvas.legend import Legend
from anchorplan.gui.canvas.map_painter import DEFAULT_OPACITY_PERCENT, OPACITY_KEY
from anchorplan.gui.canvas.overlay import Z_FRAME
from anchorplan.gui.dialogs.fields_dialog import FieldsDialog, filled
from anchorplan.gui.preferences import preferences
from anchorplan.gui.theme import apply_theme
from anchorplan.gui.widgets.fields import CheckField, NumberField
from anchorplan.gui.widgets.tool_box import options_row
from anchorplan.gui.window import MainWindow
from anchorplan.presentation.layer_image import limits_of

ORDER = 10

_ZOOM_STEP = 1.4
_THEMES = {"system": "As the system", "light": "Light", "dark": "Dark"}


def install(window: MainWindow) -> None:
    canvas, add = window.canvas, functools.partial(window.add_action, "View")
    add(
        "&Fit the plan",
        canvas.fit,
        icon="mdi6.fit-to-screen-outline",
        shortcut="Home; Ctrl+0",
        toolbar=True,
    )
    add(
        "Zoom &in",
        lambda: canvas.zoom(_ZOOM_STEP),
        icon="mdi6.magnify-plus-outline",
        shortcut="+; Ctrl++; Ctrl+=",
    )
    add(
        "Zoom &out",
        lambda: canvas.zoom(1 / _ZOOM_STEP),
        icon="mdi6.magnify-minus-outline",
        shortcut="-; Ctrl+-",
    )
    window.menu("View").addSeparator()
    window.menu("View/Show")
    window.menu("View/Panels")
    _add_choice(window, "View/Units", "units", {"m": "Metres", "ft": "Feet and inches"})
    _add_choice(window, "View/Theme", "theme", _THEMES)
    preferences().changed.connect(lambda key: apply_theme() if key == "theme" else None)
    QGuiApplication.styleHints().colorSchemeChanged.connect(apply_theme)
    window.menu("View").addSeparator()
    _add_colour_scale(window)
    _add_opacity(window)
    window.toolbar.addSeparator()


def _add_choice(window: MainWindow, menu: str, key: str, labels: dict[str, str]) -> None:
    """The first label is the default."""
    group = QActionGroup(window)
    for value, label in labels.items():
        action = window.add_action(menu, label, functools.partial(preferences().set, key, value))
        action.setCheckable(True)
        action.setChecked(value == preferences().get(key, next(iter(labels))))
        group.addAction(action)


def _add_colour_scale(window: MainWindow) -> None:
    shown, legend = window.shown, Legend(window.shown)
    overlay = window.canvas.add_overlay(legend.paint, Z_FRAME)
    window.add_show_toggle("Colour scale", overlay)
    lock = window.add_action(
        "View",
        "&Lock colour scale",
        shown.set_locked,
        icon="mdi6.lock-outline",
        tip="Keep the colours as they are, to compare changes by eye.",
        checked=False,
        toolbar=True,
    )
    shown.changed.connect(lambda: lock.setChecked(shown.locked))
    window.add_action("View", "Colour &scale…", lambda: _ask_limits(window))

    def take_click(pixel: QPointF) -> bool:
        selecting = window.canvas.tool is window.canvas.default_tool
        hit = selecting and overlay.visible and legend.box.contains(pixel)
        if hit:
            _ask_limits(window)
        return hit

    window.canvas.click_filters.append(take_click)


def _ask_limits(window: MainWindow) -> None:
    layer = window.shown.layer
    if layer is None or layer.scale == "categories":
        window.say("The layer on show has no scale to set.")
        return
    unit, factor = ("cm", 100.0) if layer.unit == "m" else (layer.unit, 1.0)
    low, high = (filled(NumberField(unit, factor=factor), end) for end in limits_of(layer))
    lock = filled(CheckField("Keep these limits (off: fit each map)"), True)
    if FieldsDialog(window, "Colour scale", {"From": low, "To": high, "": lock}).confirmed():
        if lock.value():
            window.shown.set_limits(low.value(), high.value())
        else:
            window.shown.set_locked(False)


def _add_opacity(window: MainWindow) -> None:
    slider = QSlider(Qt.Orientation.Horizontal)
    slider.setRange(10, 100)
    slider.setAccessibleName("Map opacity")
    slider.setToolTip("Map opacity")
    slider.setFixedWidth(70)
    slider.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    slider.setValue(preferences().get(OPACITY_KEY, DEFAULT_OPACITY_PERCENT))
    slider.valueChanged.connect(lambda percent: preferences().set(OPACITY_KEY, percent))
    row = options_row(" Opacity", slider)
    row.setFixedWidth(row.sizeHint().width())
    window.toolbar.addWidget(row)
