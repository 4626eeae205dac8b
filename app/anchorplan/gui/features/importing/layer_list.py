"""The drawing's layers: a tick makes one walls, of the material beside it."""

from collections.abc import Collection

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from anchorplan.formats.drawings.sketch import Layer
from anchorplan.formats.importing.layer_names import own_name, suggest_material
from anchorplan.gui.widgets.fields import ChoiceField
from anchorplan.gui.widgets.labels import plain_tip

_NAME, _COUNT, _MATERIAL = range(3)
_CHECKED, _UNCHECKED = Qt.CheckState.Checked, Qt.CheckState.Unchecked


class LayerList(QTreeWidget):
    """A tick or a material that is set on one of several selected layers goes to them all."""

    edited = Signal()

    def __init__(self, materials: Collection[str]) -> None:
        super().__init__()
        self._materials = materials
        self._usual = ""
        self._layers: dict[QTreeWidgetItem, Layer] = {}
        self._picked: dict[str, str] = {}
        self.setAccessibleName("Wall layers")
        self.setHeaderLabels(["Wall layers", "Lines", "Material"])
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
        self._layers = {}
        for layer in sorted(layers, key=lambda x: (x not in walls, x.hidden)):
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

    def set_usual_material(self, material: str) -> None:
        self._usual = material
        self._show_materials()

    def materials(self) -> dict[str, str]:
        ticked = (x for item, x in self._layers.items() if item.checkState(_NAME) == _CHECKED)
        return {layer.name: self._material_of(layer) for layer in ticked}

    def selected_names(self) -> set[str]:
        return {self._layers[item].name for item in self.selectedItems()}

    def _material_of(self, layer: Layer) -> str:
        return self._picked.get(layer.name) or suggest_material(layer, self._materials, self._usual)

    def _with_selected(self, item: QTreeWidgetItem) -> list[QTreeWidgetItem]:
        return self.selectedItems() if item.isSelected() else [item]

    def _ticked(self, item: QTreeWidgetItem) -> None:
        self.blockSignals(True)
        for other in self._with_selected(item):
            other.setCheckState(_NAME, item.checkState(_NAME))
        self.blockSignals(False)
        self._show_materials()
        self.edited.emit()

    def _pick(self, item: QTreeWidgetItem, material: str) -> None:
        self._picked |= {self._layers[each].name: material for each in self._with_selected(item)}
        self._show_materials()
        self.edited.emit()

    def _show_materials(self) -> None:
        for item, layer in self._layers.items():
            field = self.itemWidget(item, _MATERIAL)
            if item.checkState(_NAME) != _CHECKED:
                self.removeItemWidget(item, _MATERIAL)
                continue
            if not isinstance(field, ChoiceField):
                field = ChoiceField({name: name for name in self._materials})
                field.setAccessibleName(f"Material of {layer.name}")
                field.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # focus would select this row alone
                field.edited.connect(lambda material, item=item: self._pick(item, material))
                self.setItemWidget(item, _MATERIAL, field)
            field.set_value(self._material_of(layer))
