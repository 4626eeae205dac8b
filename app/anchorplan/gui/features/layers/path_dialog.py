"""Asks for one path of one anchor."""

from anchorplan.gui.context import Context
from anchorplan.gui.state.inspected import PathKey
from anchorplan.gui.widgets.fields import ChoiceField
from anchorplan.gui.widgets.fields_dialog import FieldsDialog
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Node
from anchorplan.plan.sinr_table import path_name

_TASK_KEY = "path choices"
_NOTE = "While this layer is on show, it follows the path that you select in the inspector."


def ask_path(context: Context, plan: Plan, start: PathKey | None) -> PathKey | None:
    sources = {node.name: node for node in plan.active_anchors + plan.active_agents}
    source, path = ChoiceField({name: name for name in sources}), ChoiceField()

    def list_paths(first: tuple[str, ...] = ()) -> None:
        node = sources[source.value()]
        path.set_choices({first: path_name(first)})
        context.tasks.run(
            "Listing paths",
            lambda _: {walls: path_name(walls) for walls in [*_paths(plan, node), first]},
            path.set_choices,
            key=_TASK_KEY,
            quiet=True,
        )

    source.edited.connect(lambda _: list_paths())
    if start and start[0] in sources:
        source.set_value(start[0])
        list_paths(start[1])
    else:
        list_paths()
    dialog = FieldsDialog(
        context.parent, "SINR of one path", {"Anchor": source, "Path": path}, _NOTE
    )
    confirmed = dialog.confirmed()
    context.tasks.cancel(_TASK_KEY)
    return (source.value(), path.value()) if confirmed else None


def _paths(plan: Plan, source: Node) -> list[tuple[str, ...]]:
    from anchorplan.geometry.images import images_of

    paths = [image.walls for image in images_of(plan, source)]
    return sorted(paths, key=lambda walls: (len(walls), walls))
