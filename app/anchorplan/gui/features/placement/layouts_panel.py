"""The plan's named layouts."""

import functools

from PySide6.QtWidgets import QToolButton, QWidget

from anchorplan.gui.context import Context
from anchorplan.gui.widgets.fields_dialog import ask_name
from anchorplan.gui.widgets.labels import Note
from anchorplan.gui.widgets.parts import button, row, stack
from anchorplan.gui.widgets.rows_view import FittedRows, Heading, Line, RowsView
from anchorplan.plan.edits.layout_edits import delete_layout, keep_layout, rename_layout, use_layout
from anchorplan.plan.items import Node
from anchorplan.plan.lengths import counted
from anchorplan.plan.names import unique_name
from anchorplan.planning.placing import Proposal, judged
from anchorplan.presentation.verdict_text import comparison_rows

_HEADINGS = (Heading("Layout"), Heading("Anchors", decimals=0), Heading(""))


def ask_layout_name(context: Context, anchors: tuple[Node, ...]) -> str | None:
    taken = {layout.name for layout in context.document.settled.layouts}
    return ask_name(
        context.parent, "Keep the layout", unique_name(counted(len(anchors), "anchor"), taken)
    )


class LayoutsPanel(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context, self._document = context, context.document
        self.figures = FittedRows("Figures of both views", 0)
        self.list = RowsView("Layouts")
        self.list.picked.connect(self._enable)
        self.list.doubleClicked.connect(lambda: self.buttons["Use"].click())
        self.buttons: dict[str, QToolButton] = {
            text: button(text, f"mdi6.{icon}", tip, slot)
            for text, icon, tip, slot in (
                ("Keep present…", "plus", "Keep the present anchors under a name.", self._keep),
                ("Compare…", "compare", "Show this layout beside the plan.", self._compare),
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
            self.figures,
            stretched=self.list,
        )
        context.document.settled_changed.connect(self._refresh)
        context.document.settled_changed.connect(self._judge)
        context.beside.changed.connect(self._judge)
        self._refresh()
        context.docks["Layouts"].watch(self._judge)

    def _refresh(self) -> None:
        plan, chosen = self._document.settled, self.list.subject()
        lines = [
            Line(index, (each.name, len(each.anchors), "in use" * (each.anchors == plan.anchors)))
            for index, each in enumerate(plan.layouts)
        ]
        self.list.show_lines(_HEADINGS, lines)
        self.list.mark(len(lines) - 1 if chosen is None else min(chosen, len(lines) - 1))
        self._enable()
        self.buttons["Compare…"].setEnabled(bool(lines))

    def _enable(self) -> None:
        for text in ("Use", "Rename…", "Delete"):
            self.buttons[text].setEnabled(self.list.subject() is not None)

    def _keep(self) -> None:
        plan = self._document.settled
        if (name := ask_layout_name(self._context, plan.anchors)) is not None:
            self._document.apply(keep_layout(plan, name, plan.anchors), "Keep a layout")

    def _use(self) -> None:
        plan = self._document.settled
        self._document.apply(use_layout(plan, plan.layouts[self.list.subject()]), "Use a layout")

    def _rename(self) -> None:
        plan, index = self._document.settled, self.list.subject()
        name = ask_name(self, "Rename the layout", plan.layouts[index].name)
        if name is not None:
            self._document.apply(rename_layout(plan, index, name), "Rename a layout")

    def _delete(self) -> None:
        plan = delete_layout(self._document.settled, self.list.subject())
        self._document.apply(plan, "Delete a layout")

    def _compare(self) -> None:
        """The chosen layout or, if that is the one in use, the last other one."""
        plan = self._document.settled
        chosen = plan.layouts[self.list.subject() or 0]
        others = [each for each in plan.layouts if each.anchors != plan.anchors]
        chosen = others[-1] if others and chosen not in others else chosen
        self.list.mark(plan.layouts.index(chosen))
        self._enable()
        self._context.beside.open(chosen.name)
        self._context.beside.share_scale(True)

    def _judge(self, *_: object) -> None:
        beside, tasks = self._context.beside, self._context.tasks
        self.figures.hide()
        tasks.cancel("comparison")
        if beside.subject is not None and self._context.docks["Layouts"].in_view:
            work = functools.partial(judged, self._document.settled, beside.live.document.settled)
            tasks.run("Comparing layouts", work, self._show_figures, key="comparison")

    def _show_figures(self, both: Proposal) -> None:
        self.figures.show_texts(
            ("", "Left view", "Right view"), comparison_rows(both.before, both.after)
        )
        self.figures.show()
