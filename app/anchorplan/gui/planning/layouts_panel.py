"""The plan's named layouts."""

from PySide6.QtWidgets import QWidget

from anchorplan.gui.dialogs.fields_dialog import FieldsDialog, filled
from anchorplan.gui.explaining.parts import button, row, stack
from anchorplan.gui.explaining.rows_view import Heading, Line, RowsView
from anchorplan.gui.planning.comparison import Comparison
from anchorplan.gui.planning.figures import Note
from anchorplan.gui.widgets.fields import TextField
from anchorplan.gui.window import MainWindow
from anchorplan.plan.edits.layout_edits import delete_layout, keep_layout, rename_layout, use_layout
from anchorplan.plan.items import Node
from anchorplan.plan.lengths import counted
from anchorplan.plan.names import unique_name

_HEADINGS = (Heading("Layout"), Heading("Anchors", decimals=0), Heading(""))


def build(window: MainWindow) -> QWidget:
    return LayoutsPanel(window)


def ask_layout_name(window: MainWindow, anchors: tuple[Node, ...]) -> str | None:
    taken = {layout.name for layout in window.document.settled.layouts}
    return _ask_name(window, "Keep the layout", unique_name(counted(len(anchors), "anchor"), taken))


def _ask_name(window: MainWindow, title: str, suggested: str) -> str | None:
    field = filled(TextField(), suggested)
    return field.value() if FieldsDialog(window, title, {"Name": field}).confirmed() else None


class LayoutsPanel(QWidget):
    def __init__(self, window: MainWindow) -> None:
        super().__init__()
        self._window, self._document = window, window.document
        self._index: int | None = None
        self.comparison: Comparison | None = None
        self.list = RowsView("Layouts")
        self.list.picked.connect(self._pick)
        self.list.doubleClicked.connect(self._use)
        self.buttons = {
            text: button(text, f"mdi6.{icon}", tip, slot)
            for text, icon, tip, slot in (
                ("Keep present…", "plus", "Keep the present anchors under a name.", self._keep),
                ("Compare…", "compare", "Show two layouts side by side.", self._compare),
                ("Use", "check", "Replace the plan's anchors with this layout's.", self._use),
                ("Rename…", "rename", "", self._rename),
                ("Delete", "delete-outline", "", self._delete),
            )
        }
        buttons = list(self.buttons.values())
        note = Note("A layout is a set of anchors that is kept in the plan under a name.")
        stack(
            self,
            note,
            row(*buttons[:2], None),
            self.list,
            row(*buttons[2:], None),
            stretched=self.list,
        )
        window.document.settled_changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        plan = self._document.settled
        lines = [
            Line(index, (each.name, len(each.anchors), "in use" * (each.anchors == plan.anchors)))
            for index, each in enumerate(plan.layouts)
        ]
        self.list.show_lines(_HEADINGS, lines)
        wanted = len(lines) if self._index is None else self._index
        self._pick(min(wanted, len(lines) - 1) if lines else None)
        self.list.mark(self._index)
        self.buttons["Compare…"].setEnabled(bool(lines))

    def _pick(self, index: int | None) -> None:
        self._index = index
        for text in ("Use", "Rename…", "Delete"):
            self.buttons[text].setEnabled(index is not None)

    def _keep(self) -> None:
        plan = self._document.settled
        if (name := ask_layout_name(self._window, plan.anchors)) is not None:
            self._document.apply(keep_layout(plan, name, plan.anchors), "Keep a layout")

    def _use(self) -> None:
        if self._index is not None:
            plan = self._document.settled
            self._document.apply(use_layout(plan, plan.layouts[self._index]), "Use a layout")

    def _rename(self) -> None:
        plan, index = self._document.settled, self._index
        if index is None:
            return
        name = _ask_name(self._window, "Rename the layout", plan.layouts[index].name)
        if name is not None:
            self._document.apply(rename_layout(plan, index, name), "Rename a layout")

    def _delete(self) -> None:
        if self._index is not None:
            self._document.apply(
                delete_layout(self._document.settled, self._index), "Delete a layout"
            )

    def _compare(self) -> None:
        self.comparison = self.comparison or Comparison(self._window)
        self.comparison.compare(self._index or 0)
