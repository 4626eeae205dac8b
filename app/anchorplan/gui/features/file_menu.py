"""New, Open and Save, the recent files and the examples."""

import functools
from pathlib import Path

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QMenu

from anchorplan.gui.dialogs.fields_dialog import FieldsDialog
from anchorplan.gui.document import PLAN_SUFFIX
from anchorplan.gui.files import EXAMPLES, example_paths, recent_paths
from anchorplan.gui.widgets.presets_chooser import PresetsChooser
from anchorplan.gui.window import MainWindow

ORDER = 0

_KEYS = QKeySequence.StandardKey


def install(window: MainWindow) -> None:
    files, add = window.files, functools.partial(window.add_action, "File")
    new = functools.partial(_new_plan, window)
    add("&New…", new, icon="mdi6.file-outline", shortcut=_KEYS.New, toolbar=True)
    add(
        "&Open…",
        files.choose_and_open,
        icon="mdi6.folder-open-outline",
        shortcut=_KEYS.Open,
        toolbar=True,
        tip="Open a plan, or import a drawing.",
    )
    recent = window.menu("File/Open recent")
    recent.aboutToShow.connect(lambda: _list_recent(window, recent))
    for path in example_paths():
        title = path.name.removesuffix(PLAN_SUFFIX).replace("-", " ").capitalize()
        window.add_action("File/Examples", title, functools.partial(files.open, path))
    window.add_action(
        "File/Examples",
        "Clinic drawing…",
        functools.partial(files.open, EXAMPLES / "clinic.dxf"),
        tip="A DXF to import, as in the tutorial.",
    )
    window.menu("File").addSeparator()
    add("&Save", files.save, icon="mdi6.content-save-outline", shortcut=_KEYS.Save, toolbar=True)
    add("Save &as…", files.save_as, shortcut="Ctrl+Shift+S")
    window.menu("File").addSeparator()
    window.menu("File/Import")
    window.menu("File/Export")
    window.toolbar.addSeparator()


def _new_plan(window: MainWindow) -> None:
    chooser = PresetsChooser()
    note = "These give realistic starting values. You can change them later under Settings."
    dialog = FieldsDialog(window, "New plan", {"": chooser}, note)
    dialog.setMinimumWidth(460)
    if window.files.confirm_discard() and dialog.confirmed():
        chooser.remember()
        window.document.load(chooser.plan())


def _list_recent(window: MainWindow, menu: QMenu) -> None:
    menu.clear()
    for path in filter(Path.exists, recent_paths()):
        action = menu.addAction(f"{path.name}  ({path.parent})".replace("&", "&&"))
        action.triggered.connect(lambda _=False, path=path: window.files.open(path))
    if menu.isEmpty():
        menu.addAction("No recent files").setEnabled(False)
