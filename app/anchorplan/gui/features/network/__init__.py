"""Synchronisation, tags, cables and prices: their panel, their tools and their marks."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from anchorplan.gui.context import Context
from anchorplan.gui.features.network.marks import PANEL, NetworkMarks
from anchorplan.gui.features.network.system_axes import add_system_axes
from anchorplan.gui.features.network.tools import SwitchTool, TrayTool
from anchorplan.gui.widgets.form import scrolling
from anchorplan.jobs import Job


def install(context: Context) -> None:
    def build() -> QWidget:
        from anchorplan.gui.features.network.panel import NetworkPanel

        return scrolling(NetworkPanel(context, marks, actions))

    tip = "Synchronisation, air time, battery life, cables and prices."
    context.docks.add(PANEL, build, shown=False, icon="mdi6.lan", tip=tip)
    marks = NetworkMarks(context)

    def take(tool: SwitchTool | TrayTool) -> None:
        context.docks.show(PANEL)
        context.canvas.set_tool(tool)

    actions = [
        context.menus.add("Tools", t.name, lambda t=t: take(t), icon=t.icon, tip=t.hint)
        for t in (SwitchTool(context), TrayTool(context))
    ]
    tip = "Anchors, mounts, switches and cable with your prices, as a spreadsheet."
    actions.append(
        context.menus.add(
            "File/Export", "Bill of materials…", lambda: _export_bill(context), tip=tip
        )
    )
    add_system_axes(context)


def _export_bill(context: Context) -> None:
    plan, name = context.document.settled, f"{context.document.title} - Bill of materials"
    filters = "Excel workbook (*.xlsx);;CSV (*.csv)"

    def write(path: Path, _: Job) -> None:
        from anchorplan.network.bill import write_bill
        from anchorplan.network.cables import cables_of

        write_bill(plan, cables_of(plan), path)

    context.export("Save the bill of materials", name, filters, write)
