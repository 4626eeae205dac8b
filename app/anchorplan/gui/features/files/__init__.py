"""New, Open and Save, the recent files, the examples, and recovery after a crash."""

import functools
from pathlib import Path

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QMenu

from anchorplan.gui.context import Context
from anchorplan.gui.context.files import EXAMPLES, example_paths, recent_paths
from anchorplan.gui.features.files.recovery import add_recovery
from anchorplan.gui.state.document import PLAN_SUFFIX
from anchorplan.gui.widgets.fields_dialog import FieldsDialog
from anchorplan.gui.widgets.presets_chooser import PresetsChooser

_KEYS = QKeySequence.StandardKey


def install(context: Context) -> None:
    files, add = context.files, functools.partial(context.menus.add, "File")
    new = functools.partial(_new_plan, context)
    add("&New…", new, icon="mdi6.file-outline", shortcut=_KEYS.New, toolbar=True)
    add(
        "&Open…",
        files.choose_and_open,
        icon="mdi6.folder-open-outline",
        shortcut=_KEYS.Open,
        toolbar=True,
        tip="Open a plan, or import a drawing.",
    )
    recent = context.menus.at("File/Open recent")
    recent.aboutToShow.connect(lambda: _list_recent(context, recent))
    for path in example_paths():
        title = path.name.removesuffix(PLAN_SUFFIX).replace("-", " ").capitalize()
        context.menus.add("File/Examples", title, functools.partial(files.open, path))
    context.menus.add(
        "File/Examples",
        "Clinic drawing…",
        functools.partial(files.open, EXAMPLES / "clinic.dxf"),
        tip="A DXF to import, as in the tutorial.",
    )
    context.menus.at("File").addSeparator()
    add("&Save", files.save, icon="mdi6.content-save-outline", shortcut=_KEYS.Save, toolbar=True)
    add("Save &as…", lambda: files.save_as(), shortcut="Ctrl+Shift+S")
    context.menus.at("File").addSeparator()
    context.menus.at("File/Import")
    context.menus.at("File/Export")
    context.menus.toolbar.addSeparator()
    add_recovery(context)


def _new_plan(context: Context) -> None:
    chooser = PresetsChooser()
    note = "These give realistic starting values. You can change them later under Settings."
    dialog = FieldsDialog(context.parent, "New plan", {"": chooser}, note)
    dialog.setMinimumWidth(460)
    if context.files.confirm_discard() and dialog.confirmed():
        chooser.remember()
        context.document.load(chooser.plan())


def _list_recent(context: Context, menu: QMenu) -> None:
    menu.clear()
    for path in filter(Path.exists, recent_paths()):
        action = menu.addAction(f"{path.name}  ({path.parent})".replace("&", "&&"))
        action.triggered.connect(lambda _=False, path=path: context.files.open(path))
    if menu.isEmpty():
        menu.addAction("No recent files").setEnabled(False)
