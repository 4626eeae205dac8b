"""The drawing's layers: a tick shows that one gives walls or openings, and can be changed."""

from collections.abc import Collection

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from anchorplan.formats.drawings.sketch import Layer, Traits
from anchorplan.formats.importing.layer_names import kind_of, own_name
from anchorplan.gui.widgets.fields import ChoiceField
from anchorplan.gui.widgets.labels import plain_tip

_NAME, _COUNT, _MATERIAL = range(3)
_CHECKED, _UNCHECKED = Qt.CheckState.Checked, Qt.CheckState.Unchecked


class LayerList(QTreeWidget):
    """A tick or a material that is set on one of several selected layers goes to them all."""

    edited = Signal()

    def __init__(self, materials: Collection[str]) -> None:
        super().__init__()
        self._materials = {"": "automatic"} | {name: name for name in materials}
        self._layers: dict[QTreeWidgetItem, Layer] = {}
        self.materials: dict[str, str] = {}
        self.overruled: dict[str, bool] = {}
        self.setAccessibleName("Wall layers")
        self.setHeaderLabels(["Layers in use", "Lines", "Material"])
        self.setRootIsDecorated(False)
        self.setSelectionMode(QTreeWidget.SelectionMode.ExtendedSelection)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(_NAME, QHeaderView.ResizeMode.Stretch)
        self.setColumnWidth(_COUNT, 56)
        self.setColumnWidth(_MATERIAL, 112)
        self.itemChanged.connect(self._ticked)

    def show_layers(self, layers: Collection[Layer], walls: Collection[Layer]) -> None:
        self.clear()
        self._layers, self.overruled = {}, {}
        for layer in sorted(
            layers,
            key=lambda x: (x.hidden, kind_of(x, Traits()) in ("other", "room"), x not in walls),
        ):
            name = own_name(layer.name) + (" (hidden)" if layer.hidden else "")
            item = QTreeWidgetItem([name, f"{len(layer.strokes):,}"])
            item.setToolTip(_NAME, plain_tip(layer.name))
            item.setTextAlignment(
                _COUNT, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
            )
            item.setCheckState(_NAME, _CHECKED if layer in walls else _UNCHECKED)
            self._layers[item] = layer
            self.addTopLevelItem(item)
        self._show_materials()

    def show_used(self, names: Collection[str]) -> None:
        self.blockSignals(True)
        for item, layer in self._layers.items():
            is_used = self.overruled.get(layer.name, layer.name in names)
            item.setCheckState(_NAME, _CHECKED if is_used else _UNCHECKED)
        self.blockSignals(False)
        self._show_materials()

    def selected_names(self) -> set[str]:
        return {self._layers[item].name for item in self.selectedItems()}

    def _with_selected(self, item: QTreeWidgetItem) -> list[QTreeWidgetItem]:
        return self.selectedItems() if item.isSelected() else [item]

    def _ticked(self, item: QTreeWidgetItem) -> None:
        self.blockSignals(True)
        for other in self._with_selected(item):
            name, is_ticked = self._layers[other].name, item.checkState(_NAME) == _CHECKED
            changes = other is item or other.checkState(_NAME) != item.checkState(_NAME)
            # A tick that is put back leaves the layer to the recognition again.
            if changes and self.overruled.pop(name, None) is None:
                self.overruled[name] = is_ticked
            other.setCheckState(_NAME, item.checkState(_NAME))
        self.blockSignals(False)
        self._show_materials()
        self.edited.emit()

    def _pick(self, item: QTreeWidgetItem, material: str) -> None:
        self.materials |= {self._layers[each].name: material for each in self._with_selected(item)}
        self._show_materials()
        self.edited.emit()

    def _show_materials(self) -> None:
        for item, layer in self._layers.items():
            field = self.itemWidget(item, _MATERIAL)
            if item.checkState(_NAME) != _CHECKED:
                self.removeItemWidget(item, _MATERIAL)
                continue
            if not isinstance(field, ChoiceField):
                field = ChoiceField(self._materials)
                field.setAccessibleName(f"Material of {layer.name}")
                field.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # focus would select this row alone
                field.edited.connect(lambda material, item=item: self._pick(item, material))
                self.setItemWidget(item, _MATERIAL, field)
            field.set_value(self.materials.get(layer.name, ""))
