"""The plan on the canvas, and how it is seen: zoom, colour scale, opacity, units and theme."""

import functools

from PySide6.QtCore import Qt
from PySide6.QtGui import QActionGroup, QGuiApplication
from PySide6.QtWidgets import QSlider

from anchorplan.gui.canvas.colour_bar import DEFAULT_OPACITY_PERCENT, OPACITY_KEY
from anchorplan.gui.context import Context
from anchorplan.gui.features.view.plan_overlays import add_plan_overlays
from anchorplan.gui.state.preferences import preferences
from anchorplan.gui.state.shown_layer import ShownLayer
from anchorplan.gui.widgets.fields import CheckField, NumberField
from anchorplan.gui.widgets.fields_dialog import FieldsDialog, filled
from anchorplan.gui.widgets.parts import options_row
from anchorplan.gui.widgets.theme import apply_theme
from anchorplan.presentation.layer_image import limits_of

_ZOOM_STEP = 1.4
_THEMES = {"system": "As the system", "light": "Light", "dark": "Dark"}


def install(context: Context) -> None:
    canvas, add = context.canvas, functools.partial(context.menus.add, "View")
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
    context.menus.at("View").addSeparator()
    context.menus.at("View/Show")
    context.menus.at("View/Panels")
    _add_choice(context, "View/Units", "units", {"m": "Metres", "ft": "Feet and inches"})
    _add_choice(context, "View/Theme", "theme", _THEMES)
    preferences().changed.connect(lambda key: apply_theme() if key == "theme" else None)
    QGuiApplication.styleHints().colorSchemeChanged.connect(preferences().restyle)
    context.menus.at("View").addSeparator()
    add_plan_overlays(context)
    _add_colour_scale(context)
    _add_opacity(context)
    context.menus.toolbar.addSeparator()


def _add_choice(context: Context, menu: str, key: str, labels: dict[str, str]) -> None:
    """The first label is the default."""
    group = QActionGroup(context.parent)
    for value, label in labels.items():
        action = context.menus.add(menu, label, functools.partial(preferences().set, key, value))
        action.setCheckable(True)
        group.addAction(action)

    def tick() -> None:
        for action, value in zip(group.actions(), labels, strict=True):
            action.setChecked(value == preferences().get(key, next(iter(labels))))

    tick()
    context.menus.at(menu).aboutToShow.connect(tick)


def _add_colour_scale(context: Context) -> None:
    shown, views = context.shown, context.canvas.views

    context.menus.add_switch("Colour scale", context.canvas.show_scales)
    lock = context.menus.add(
        "View",
        "&Lock colour scale",
        shown.set_locked,
        icon="mdi6.lock-outline",
        tip="Keep the colours as they are, to compare changes by eye.",
        checked=False,
        toolbar=True,
    )
    shown.changed.connect(lambda: lock.setChecked(shown.locked))
    lock.triggered.connect(context.beside.shown.set_locked)
    for view in views:
        view.colour_bar.clicked.connect(functools.partial(_ask_limits, context, view.shown))
    context.menus.add("View", "Colour &scale…", lambda: _ask_limits(context, shown))


def _ask_limits(context: Context, shown: ShownLayer) -> None:
    layer = shown.layer
    if layer is None or layer.scale == "categories":
        context.say("The layer on show has no scale to set.")
        return
    unit, factor = ("cm", 100.0) if layer.unit == "m" else (layer.unit, 1.0)
    low, high = (filled(NumberField(unit, factor=factor), end) for end in limits_of(layer))
    lock = filled(CheckField("Keep these limits (off: fit each map)"), True)
    if FieldsDialog(
        context.parent, "Colour scale", {"From": low, "To": high, "": lock}
    ).confirmed():
        if lock.value():
            shown.set_limits(low.value(), high.value())
        else:
            shown.set_locked(False)


def _add_opacity(context: Context) -> None:
    slider = QSlider(Qt.Orientation.Horizontal)
    slider.setRange(10, 100)
    slider.setToolTip("Map opacity")
    slider.setFixedWidth(70)
    slider.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    slider.setValue(preferences().get(OPACITY_KEY, DEFAULT_OPACITY_PERCENT))
    slider.valueChanged.connect(lambda percent: preferences().set(OPACITY_KEY, percent))
    row = options_row(" Opacity", slider)
    row.setFixedWidth(row.sizeHint().width())
    context.menus.toolbar.addWidget(row)
