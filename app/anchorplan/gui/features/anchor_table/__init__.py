"""A table that edits the anchors' identities."""

from PySide6.QtWidgets import QWidget

from anchorplan.gui.context import Context


def install(context: Context) -> None:
    def build() -> QWidget:
        from anchorplan.gui.features.anchor_table.panel import AnchorTable

        return AnchorTable(context)

    context.docks.add("Anchors", build, area="bottom", shown=False)
    context.menus.add(
        "Edit",
        "Anchor table",
        lambda: context.docks.show("Anchors"),
        icon="mdi6.table-edit",
        tip="Device IDs, mounts, roles, status and ports. It takes cells from a spreadsheet.",
    )
