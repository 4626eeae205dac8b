"""The three questions that a new or imported plan starts with."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from anchorplan.gui.state.preferences import preferences
from anchorplan.gui.widgets.fields import ChoiceField
from anchorplan.gui.widgets.labels import plain_tip
from anchorplan.gui.widgets.parts import form_layout
from anchorplan.plan import presets
from anchorplan.plan.document import Plan
from anchorplan.plan.settings import MODE_LABELS

TIPS = {
    "Hardware": "The radio chip and channel of your anchors and tags.",
    "Ranging method": (
        "Two-way ranging: the tag and each anchor exchange messages, which gives distances.\n"
        "TDoA: the tag only sends, and anchors with a shared clock compare arrival times.\n"
        "Free-running: no clocks agree, so only reflections give a position.\n"
        "Tags range to each other: resting tags and a tag's own echo help to place it."
    ),
    "Environment": "Sets how much the building scatters the signal, and typical heights.",
}


def preset_labels(choices: dict[str, presets.Preset]) -> dict[str, str]:
    return {key: preset.label for key, preset in choices.items()}


class PresetsChooser(QWidget):
    """Starts from the answers that were last remembered."""

    changed = Signal()

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.fields = {
            "Hardware": ChoiceField(preset_labels(presets.hardware_presets())),
            "Ranging method": ChoiceField(MODE_LABELS),
            "Environment": ChoiceField(preset_labels(presets.environment_presets())),
        }
        defaults = (presets.DEFAULT_HARDWARE, "sync", presets.DEFAULT_ENVIRONMENT)
        form_layout(self, *self.fields.items()).setContentsMargins(0, 0, 0, 0)
        for (label, field), default in zip(self.fields.items(), defaults, strict=True):
            field.set_value(preferences().get(f"new/{label}", default))
            if field.value() is None:
                field.set_value(default)
            field.setToolTip(plain_tip(TIPS[label]))
            field.edited.connect(self.changed)

    def plan(self) -> Plan:
        return presets.new_plan(*(field.value() for field in self.fields.values()))

    def remember(self) -> None:
        for label, field in self.fields.items():
            preferences().set(f"new/{label}", field.value())
