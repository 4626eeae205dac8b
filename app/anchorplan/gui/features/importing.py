"""Drawings and anchor lists in and out, and the scale, origin and rotation of the plan."""

import functools
import importlib
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from types import ModuleType

from PySide6.QtCore import QTimer

from anchorplan.errors import InputError
from anchorplan.formats.drawings.kinds import SUFFIXES
from anchorplan.gui.importing import frame_tools
from anchorplan.gui.importing.background import Background
from anchorplan.gui.messages import ask_open_path
from anchorplan.gui.window import MainWindow
from anchorplan.jobs import Job
from anchorplan.plan.drawing import Drawing

ORDER = 32

_LIST_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".yaml", ".yml")
_FRAME_MENU = "Edit/Scale and origin"

# A reader runs on a worker, and gives what shows its result in the window.
_Show = Callable[[MainWindow], object]
_Reader = Callable[[Path, Job], _Show]


def install(window: MainWindow) -> None:
    background = Background(window)
    window.add_show_toggle("Backdrop", background.backdrop)
    window.add_show_toggle("Underlay picture", background.underlay)
    # Open takes a .json file for a plan; GeoJSON of that name comes in through Import.
    suffixes = [suffix for suffix in SUFFIXES if suffix != ".json"]
    window.files.add_opener("Drawings", suffixes, functools.partial(_open, window), fallback=True)
    _add_file_actions(window)
    _add_frame_actions(window)


def _add_file_actions(window: MainWindow) -> None:
    window.add_action(
        "File/Import",
        "Drawing…",
        lambda: _choose(window, "Drawings", SUFFIXES, _read_drawing),
        icon="mdi6.floor-plan",
        shortcut="Ctrl+I",
        tip="Make a plan from a DXF, DWG, PDF, SVG, IFC, GeoJSON, WKT, picture or ROS map.",
    )
    window.add_action(
        "File/Import",
        "Anchor list…",
        lambda: _choose(window, "Anchor lists", _LIST_SUFFIXES, _read_anchors),
        tip="Add or move anchors from a CSV, XLSX or Bitcraze YAML file.",
    )
    window.add_action(
        "File/Export",
        "Anchor list…",
        lambda: _part("exchange").export_anchors(window),
        tip="Names and coordinates as CSV, XLSX or Bitcraze YAML.",
    )
    window.add_action(
        "File/Export",
        "DXF…",
        lambda: _part("exchange").export_dxf(window),
        tip="Walls, anchors and zones as layers that lie over the customer's drawing.",
    )


def _add_frame_actions(window: MainWindow) -> None:
    for kind in (frame_tools.ScaleTool, frame_tools.OriginTool, frame_tools.AxisTool):
        take = functools.partial(window.canvas.set_tool, kind(window))
        window.add_action(_FRAME_MENU, kind.name, take, tip=kind.hint)
    window.add_action(_FRAME_MENU, "Turn the plan…", lambda: frame_tools.turn_plan(window))
    remove = window.add_action("Edit", "Remove backdrop and picture", lambda: _remove(window))

    def offer_removal() -> None:
        drawing = window.document.settled.drawing or Drawing()
        remove.setEnabled(bool(drawing.backdrop or drawing.underlay))

    window.document.settled_changed.connect(offer_removal)
    offer_removal()


def _remove(window: MainWindow) -> None:
    plan = window.document.settled
    kept = Drawing(plan.drawing.frame if plan.drawing else None)
    window.document.apply(replace(plan, drawing=kept), "Remove backdrop and picture")


def _part(name: str) -> ModuleType:
    """Loaded on first use: the readers are slow to import."""
    return importlib.import_module(f"anchorplan.gui.importing.{name}")


def _choose(window: MainWindow, label: str, suffixes: tuple[str, ...], read: _Reader) -> None:
    patterns = " ".join(f"*{suffix}" for suffix in suffixes)
    if path := ask_open_path(window, "Import", f"{label} ({patterns});;All files (*)"):
        _start(window, path, read)


def _open(window: MainWindow, path: Path) -> None:
    _start(window, path, _read_either if path.suffix.lower() in _LIST_SUFFIXES else _read_drawing)


def _start(window: MainWindow, path: Path, read: _Reader) -> None:
    def show_later(show: _Show) -> None:
        # Once the task has ended, so that its progress does not stand behind the dialog.
        QTimer.singleShot(0, window, lambda: show(window))

    window.tasks.run(f"Reading {path.name}", lambda job: read(path, job), show_later, key="open")


def _read_drawing(path: Path, job: Job) -> _Show:
    from anchorplan.gui.importing.dialog import ImportDialog
    from anchorplan.gui.importing.loading import load

    loaded = load(path, job)
    return lambda window: ImportDialog(window, path, loaded).open()


def _read_anchors(path: Path, job: Job) -> _Show:
    from anchorplan.formats.anchor_lists import read_anchor_list

    anchors = read_anchor_list(path)
    return lambda window: _part("exchange").add_anchors(window, anchors)


def _read_either(path: Path, job: Job) -> _Show:
    """A table or a YAML file may hold walls, a map or anchors."""
    try:
        return _read_drawing(path, job)
    except InputError as as_drawing:
        try:
            return _read_anchors(path, job)
        except InputError as as_anchors:
            raise InputError(f"As anchors: {as_anchors}\n\nAs a drawing: {as_drawing}") from None
