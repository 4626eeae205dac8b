"""Several floors: choosing, adding and aligning them, and judging them together."""

import functools
from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from anchorplan.gui.context import Context
from anchorplan.gui.features.floors.align import AlignTool
from anchorplan.gui.features.floors.marks import OtherFloorMarks
from anchorplan.gui.widgets.fields import ChoiceField
from anchorplan.gui.widgets.form import scrolling
from anchorplan.plan.building import editing
from anchorplan.plan.building.floors import storeys_of
from anchorplan.plan.document import Plan

PANEL = "Floors"


def install(context: Context) -> None:
    document, add = context.document, functools.partial(context.menus.add, "Edit/Floors")

    def build() -> QWidget:
        from anchorplan.gui.features.floors.panel import FloorsPanel

        return scrolling(FloorsPanel(context, actions, marks))

    def edit(step: str, change: Callable[[Plan], Plan]) -> Callable[[], None]:
        def apply() -> None:
            document.apply(change(document.settled), step)
            context.docks.show(PANEL)

        return apply

    def move(step: int) -> Callable[[], None]:
        return edit("Move floor", lambda plan: editing.move_floor(plan, step))

    tip = "The building's floors and slabs, and the verdict on all of them."
    context.docks.add(PANEL, build, shown=False, icon="mdi6.layers-triple-outline", tip=tip)
    marks, align = OtherFloorMarks(context), AlignTool(context)
    actions = {
        "Add": add("Add a floor", edit("Add floor", editing.add_floor), tip="Empty, on top."),
        "Copy": add("Copy this floor", edit("Copy floor", editing.copy_floor), tip="On top."),
        "Delete": add("Delete this floor", edit("Delete floor", editing.delete_floor)),
        "Move up": add("Move this floor up", move(1)),
        "Move down": add("Move this floor down", move(-1)),
        "Align": add("Align this floor", lambda: context.canvas.set_tool(align), tip=align.hint),
    }
    step_up, step_down = (
        context.menus.add("View", text, functools.partial(_step, context, step), shortcut=key)
        for text, key, step in (("Floor above", "PgUp", 1), ("Floor below", "PgDown", -1))
    )
    chooser = ChoiceField(characters=14, name="Floor on show")
    chooser.setToolTip("The floor on show (Page Up, Page Down)")
    on_toolbar = context.menus.toolbar.addWidget(chooser)

    def choose(name: str) -> None:
        document.show_floor(name)
        follow_plan()

    def follow_plan() -> None:
        storeys, own = storeys_of(document.settled), document.settled.storey
        chooser.set_choices({storey.name: storey.name for storey in reversed(storeys)})
        chooser.set_value(own.name)
        for action in (on_toolbar, step_up, step_down):
            action.setVisible(len(storeys) > 1)
        for name in ("Delete", "Align"):
            actions[name].setEnabled(len(storeys) > 1)
        for end, pair in (
            (-1, (step_up, actions["Move up"])),
            (0, (step_down, actions["Move down"])),
        ):
            for action in pair:
                action.setEnabled(own != storeys[end])

    chooser.edited.connect(choose)
    document.settled_changed.connect(follow_plan)
    document.floor_changed.connect(lambda: context.canvas.tool.cancel())
    follow_plan()


def _step(context: Context, step: int) -> None:
    plan = context.document.settled
    storeys = storeys_of(plan)
    context.document.show_floor(storeys[storeys.index(plan.storey) + step].name)
