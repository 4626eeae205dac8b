"""Chooses the layer of one view."""

import functools

from PySide6.QtGui import QStandardItemModel
from PySide6.QtWidgets import QComboBox

from anchorplan.gui.context import Context
from anchorplan.gui.features.layers.path_dialog import ask_path
from anchorplan.gui.state.shown_layer import ShownLayer
from anchorplan.gui.widgets.labels import plain_tip
from anchorplan.gui.widgets.messages import show_error
from anchorplan.presentation.layers import LAYERS, PATH_SINR, path_kind

_ONE_PATH = "SINR of one path…"


class LayerChooser(QComboBox):
    """With `menu`, the same choices are entries there."""

    def __init__(self, context: Context, shown: ShownLayer, menu: str = "") -> None:
        super().__init__()
        self._context, self._shown, self._inspected = context, shown, context.inspected
        self._entries = QStandardItemModel(self)
        self.setModel(self._entries)
        self.addItems([*(kind.title for kind in LAYERS.values()), _ONE_PATH])
        self.setAccessibleName("Layer")
        self.setToolTip("What the map shows")
        self.setMaxVisibleItems(self.count())
        self.activated.connect(self._pick)
        self._actions = [
            context.menus.add(menu, self.itemText(n), functools.partial(self._pick, n))
            for n in range(self.count() if menu else 0)
        ]
        shown.chosen.connect(self._show_choice)
        shown.changed.connect(self._show_choice)
        shown.dropped.connect(context.say)
        shown.failed.connect(lambda text: show_error(context.parent, text))
        context.document.settled_changed.connect(self._follow_plan)
        context.beside.changed.connect(self._follow_plan)
        context.inspected.changed.connect(self._follow_path)
        self._follow_plan()

    def _pick(self, index: int) -> None:
        plan = self._shown.live.document.settled
        if index < len(LAYERS):
            self._shown.choose(list(LAYERS.values())[index])
        elif path := ask_path(self._context, plan, self._inspected.path):
            self._inspected.set(path=path)
            self._shown.choose(path_kind(*path))
        self._show_choice()

    def _follow_path(self, name: str) -> None:
        shown, path = self._shown, self._inspected.path
        if name == "path" and path and shown.kind and PATH_SINR in shown.kind.key:
            kind = path_kind(*path)
            if not kind.obstacle(shown.live.document.settled):
                shown.choose(kind)

    def _follow_plan(self) -> None:
        plan = self._shown.live.document.settled
        obstacles = [kind.obstacle(plan) for kind in LAYERS.values()]
        obstacles.append("" if plan.active_anchors or plan.active_agents else "needs an anchor")
        tips = [obstacle and f"This layer {obstacle}." for obstacle in obstacles]
        for index, tip in enumerate(tips):
            self._entries.item(index).setEnabled(not tip)
            self._entries.item(index).setToolTip(plain_tip(tip))
        for action, tip in zip(self._actions, tips, strict=False):
            action.setEnabled(not tip)
            action.setStatusTip(tip)

    def _show_choice(self) -> None:
        """A layer that is not in the list shows its title in place of an entry."""
        subject = self._shown.kind or self._shown.layer
        title = subject.title if subject else ""
        self.setPlaceholderText(title)
        self.setCurrentIndex(self.findText(title))
        for index, action in enumerate(self._actions):
            action.setCheckable(True)
            action.setChecked(index == self.currentIndex())
