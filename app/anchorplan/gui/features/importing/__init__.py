"""Drawings and anchor lists in and out, and the scale, origin and rotation of the plan."""

import functools
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer

from anchorplan.errors import InputError
from anchorplan.formats.anchor_lists import read_anchor_list
from anchorplan.formats.drawings.kinds import SUFFIXES
from anchorplan.formats.drawings.wall_table import holds_walls
from anchorplan.gui.context import Context
from anchorplan.gui.features.importing import exchange, frame_tools
from anchorplan.gui.features.importing.background import Background
from anchorplan.gui.widgets.messages import ask_open_path
from anchorplan.jobs import Job
from anchorplan.plan.drawing import Drawing

if TYPE_CHECKING:
    from anchorplan.gui.features.importing.result import Purpose

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
_LIST_SUFFIXES = (*_TABLE_SUFFIXES, ".yaml", ".yml", ".json", ".py")
_FRAME_MENU = "Edit/Scale and origin"

# A reader runs on a worker, and gives what shows its result in the window.
_Show = Callable[[Context], object]
_Reader = Callable[[Path, Job], _Show]


def install(context: Context) -> None:
    background = Background(context)
    context.menus.add_switch("Backdrop", background.backdrop.set_visible)
    context.menus.add_switch("Underlay picture", background.underlay.set_visible)
    # Open takes a .json file for a plan; other formats of that name come in through Import.
    suffixes = [suffix for suffix in SUFFIXES if suffix != ".json"] + ["openintent.json"]
    context.files.add_opener("Drawings", suffixes, functools.partial(_open, context), fallback=True)
    _add_file_actions(context)
    _add_frame_actions(context)


def _add_file_actions(context: Context) -> None:
    context.menus.add(
        "File/Import",
        "Drawing…",
        lambda: _choose(context, "Drawings", SUFFIXES, _read_drawing_or_table),
        icon="mdi6.floor-plan",
        shortcut="Ctrl+I",
        tip="Make a plan from a CAD drawing, PDF, IFC model, Wi-Fi plan, map or picture.",
    )
    context.menus.add(
        "File/Import",
        "Revised drawing…",
        lambda: _choose(
            context, "Drawings", SUFFIXES, functools.partial(_read_drawing, purpose="revision")
        ),
        tip="Replace the walls, and keep the anchors, zones and materials.",
    )
    context.menus.add(
        "File/Import",
        "Drawing as a new floor…",
        lambda: _choose(
            context, "Drawings", SUFFIXES, functools.partial(_read_drawing, purpose="new floor")
        ),
        tip="Add a floor to the open plan.",
    )
    context.menus.add(
        "File/Import",
        "Anchor list…",
        lambda: _choose(context, "Anchor lists", _LIST_SUFFIXES, _read_anchors),
        tip="Add or move anchors from a table, or a list of Bitcraze, PANS, Pozyx or Sewio.",
    )
    context.menus.add(
        "File/Export",
        "Anchor list…",
        lambda: exchange.export_anchors(context),
        tip="Positions and IDs as a table, or for Bitcraze, PANS or Pozyx.",
    )
    context.menus.add(
        "File/Export",
        "DXF…",
        lambda: exchange.export_dxf(context),
        tip="Walls, anchors and zones as layers that lie over the customer's drawing.",
    )
    context.menus.add(
        "File/Export",
        "OpenIntent…",
        lambda: exchange.export_openintent(context),
        tip="Every floor's picture, walls and anchors, for Wi-Fi planning programs.",
    )
    context.menus.add(
        "File/Export",
        "GeoJSON…",
        lambda: exchange.export_geojson(context),
        tip="Every floor's anchors, zones and walls, in latitude and longitude.",
    )


def _add_frame_actions(context: Context) -> None:
    for kind in (
        frame_tools.ScaleTool,
        frame_tools.OriginTool,
        frame_tools.AxisTool,
        frame_tools.TieTool,
    ):
        take = functools.partial(context.canvas.set_tool, kind(context))
        context.menus.add(_FRAME_MENU, kind.name, take, tip=kind.hint)
    context.menus.add(_FRAME_MENU, "Turn the plan…", lambda: frame_tools.turn_plan(context))
    remove = context.menus.add("Edit", "Remove backdrop and picture", lambda: _remove(context))

    def offer_removal() -> None:
        drawing = context.document.settled.drawing or Drawing()
        remove.setEnabled(bool(drawing.backdrop or drawing.underlay))

    context.document.settled_changed.connect(offer_removal)
    offer_removal()


def _remove(context: Context) -> None:
    plan = context.document.settled
    kept = replace(plan.drawing or Drawing(), backdrop=None, underlay=None)
    context.document.apply(replace(plan, drawing=kept), "Remove backdrop and picture")


def _choose(context: Context, label: str, suffixes: tuple[str, ...], read: _Reader) -> None:
    patterns = " ".join(f"*{suffix}" for suffix in suffixes)
    if path := ask_open_path(context.parent, "Import", f"{label} ({patterns});;All files (*)"):
        _start(context, path, read)


def _open(context: Context, path: Path) -> None:
    _start(context, path, _read_either if path.suffix.lower() in _LIST_SUFFIXES else _read_drawing)


def _start(context: Context, path: Path, read: _Reader) -> None:
    def show_later(show: _Show) -> None:
        # Once the task has ended, so that its progress does not stand behind the dialog.
        QTimer.singleShot(0, context.parent, lambda: show(context))

    context.tasks.run(f"Reading {path.name}", lambda job: read(path, job), show_later, key="open")


def _read_drawing(path: Path, job: Job, purpose: "Purpose" = "plan") -> _Show:
    from anchorplan.gui.features.importing.dialog import ImportDialog
    from anchorplan.gui.features.importing.loading import load

    loaded = load(path, job)
    return lambda context: ImportDialog(context, path, loaded, purpose).open()


def _read_drawing_or_table(path: Path, job: Job) -> _Show:
    def confirm(context: Context) -> None:
        if table := exchange.confirmed_wall_table(context, path):
            _start(context, table, _read_drawing)

    return confirm if path.suffix.lower() in _TABLE_SUFFIXES else _read_drawing(path, job)


def _read_anchors(path: Path, job: Job) -> _Show:
    return lambda context: exchange.add_anchors(context, path)


def _read_either(path: Path, job: Job) -> _Show:
    """A table may hold walls or anchors, and a YAML file a map or anchors."""
    if path.suffix.lower() in _TABLE_SUFFIXES:
        return (_read_drawing_or_table if holds_walls(path) else _read_anchors)(path, job)
    try:
        return _read_drawing(path, job)
    except InputError as as_drawing:
        try:
            read_anchor_list(path)
        except InputError as as_anchors:
            raise InputError(f"As anchors: {as_anchors}\n\nAs a drawing: {as_drawing}") from None
    return _read_anchors(path, job)
