"""The material editor. Each change takes effect at once, as one undo step."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QDialogButtonBox, QGridLayout, QListWidget, QWidget

from anchorplan.gui.state.document import Document
from anchorplan.gui.widgets.fields import (
    CheckField,
    ChoiceField,
    LengthField,
    NumberField,
    TextField,
)
from anchorplan.gui.widgets.fields_dialog import Button, Dialog
from anchorplan.gui.widgets.form import PlanForm, Read
from anchorplan.plan.document import Plan
from anchorplan.plan.edits.material_edits import with_material, without_material
from anchorplan.plan.edits.renaming import rename_material
from anchorplan.plan.names import unique_name
from anchorplan.plan.settings import Material

_FIXED = Material(reflection_loss_db=3.0)
_SLAB_PERMITTIVITY = 4.0


class MaterialsDialog(Dialog):
    enter_accepts = False

    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, "Materials", Button.Close)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._document = document
        self.list = QListWidget()
        self.list.setAccessibleName("Materials")
        self.list.setMaximumWidth(190)
        # Before the form, which reads the chosen row.
        document.settled_changed.connect(self._refresh_list)
        self.form = PlanForm(document)
        self._add_rows()
        self.add = self.buttons.addButton("Add a copy", QDialogButtonBox.ButtonRole.ResetRole)
        self.remove = self.buttons.addButton("Remove", QDialogButtonBox.ButtonRole.ResetRole)
        self.add.clicked.connect(self._add)
        self.remove.clicked.connect(self._remove)
        layout = QGridLayout(self)
        layout.addWidget(self.list, 0, 0)
        layout.addWidget(self.form, 0, 1)
        layout.addWidget(self.buttons, 1, 0, 1, 2)
        self._refresh_list()
        self.list.currentRowChanged.connect(self.form.refresh)
        self.resize(620, 380)

    def _name(self) -> str:
        return self.list.currentItem().text() if self.list.count() else ""

    def _material(self, plan: Plan) -> Material:
        return plan.materials.get(self._name(), _FIXED)

    def _add_rows(self) -> None:
        form, row = self.form, self._add_member

        def is_slab(plan: Plan) -> bool:
            return self._material(plan).permittivity is not None

        form.section(when=lambda plan: plan.materials)
        form.add(
            "Name",
            TextField(),
            lambda _: self._name(),
            lambda plan, new: rename_material(plan, self._name(), new),
        )
        form.add(
            "Model",
            ChoiceField({True: "Slab: loss by angle", False: "Fixed losses"}),
            is_slab,
            self._with_model,
            "A slab's losses follow from its electrical properties and thickness (ITU-R P.2040).",
        )
        row(
            "thickness_m",
            "Thickness",
            LengthField(0.0001, 20),
            "Used for walls that give none of their own.",
        )
        row(
            "permittivity",
            "Permittivity",
            NumberField("", 1, 1000),
            "How much the material slows the signal: 1 is air, about 5 concrete.",
            is_slab,
        )
        row(
            "conductivity_s_per_m",
            "Conductivity at 1 GHz",
            NumberField("S/m", 0, 1e9),
            "The higher, the more the material absorbs; metal mirrors.",
            is_slab,
        )
        row(
            "conductivity_exponent",
            "Frequency exponent",
            NumberField("", -5, 5),
            "Conductivity grows as the frequency in GHz to this power.",
            is_slab,
        )
        row(
            "reflection_loss_db",
            "Loss a bounce",
            NumberField("dB", 0, 300, "from the slab"),
            "What a reflection costs. 3 dB halves the power.",
        )
        row(
            "transmission_loss_db",
            "Loss passing through",
            NumberField("dB", 0, 300, "from the slab, or else blocked"),
            "What the direct path loses in this wall.",
        )
        row(
            "hollow",
            "",
            CheckField("Hollow"),
            "A wall of it holds no more than the thickness above, however thick it is drawn.",
        )
        row(
            "racking",
            "",
            CheckField("Racking"),
            "A closed outline of it is one rack: no floor inside, and a path through it pays once.",
        )
        row("source", "Source", TextField(), "Where the figures come from.")

    def _add_member(
        self, key: str, label: str, field: Any, tip: str, when: Read | None = None
    ) -> None:
        def write(plan: Plan, value: Any) -> Plan:
            # Changed figures are no longer those of the source.
            members: dict[str, Any] = {"source": "", key: value}
            return with_material(plan, self._name(), replace(self._material(plan), **members))

        self.form.add(
            label, field, lambda plan: getattr(self._material(plan), key), write, tip, when
        )

    def _with_model(self, plan: Plan, slab: bool) -> Plan:
        old = self._material(plan)
        if slab == (old.permittivity is not None):
            return plan
        new = Material(permittivity=_SLAB_PERMITTIVITY) if slab else _FIXED
        new = replace(new, thickness_m=old.thickness_m, racking=old.racking, hollow=old.hollow)
        return with_material(plan, self._name(), new)

    def _refresh_list(self) -> None:
        row = max(self.list.currentRow(), 0)
        with QSignalBlocker(self.list):
            self.list.clear()
            self.list.addItems(list(self._document.settled.materials))
            self.list.setCurrentRow(min(row, self.list.count() - 1))
        self.remove.setEnabled(self.list.count() > 0)

    def _add(self) -> None:
        plan = self._document.settled
        name = unique_name(self._name() or "my material", plan.materials)
        self._document.apply(with_material(plan, name, self._material(plan)), "Add material")
        self.list.setCurrentRow(self.list.count() - 1)
        self.form.fields["Name"].setFocus()
        self.form.fields["Name"].selectAll()

    def _remove(self) -> None:
        self._document.apply(
            without_material(self._document.settled, self._name()), "Remove material"
        )
