"""The choices that tools and panels both offer: materials, kinds of zone, and the site."""

from collections.abc import Callable

from PySide6.QtWidgets import QPushButton

from anchorplan.gui.state.document import Document
from anchorplan.gui.widgets.fields import ChoiceField
from anchorplan.gui.widgets.labels import plain_tip
from anchorplan.gui.widgets.parts import push_button
from anchorplan.plan.document import Plan
from anchorplan.plan.edits.material_edits import material_names
from anchorplan.plan.presets import with_site

ZONE_KINDS = {
    "area": "Named area",
    "aisle": "Aisle or corridor",
    "exclude": "Solid (no floor)",
    "floor": "Floor",
    "void": "Void (open to below)",
    "mount": "Anchors may go here",
    "keep-out": "No anchors here",
}
CLUTTERS = {
    "none": "None (bare rooms)",
    "furnished": "Furnished (people, furniture)",
    "heavy": "Heavy (plant, steelwork)",
}


def lacks_site(plan: Plan) -> bool:
    return plan.site is None and plan.radio.receiver == "first-path"


def add_site_button(document: Document) -> QPushButton:
    text = "Judge by the error to expect"
    made = push_button(text, lambda: document.apply(with_site(document.settled), text))
    made.setToolTip(plain_tip("Adds range, calibration and clutter, as set under Settings > Site."))
    return made


class MaterialField(ChoiceField):
    """`usual` gives the choice that it starts from in each plan; `none` labels the choice None."""

    def __init__(
        self, document: Document, usual: Callable[[Plan], str] | None = None, none: str = ""
    ) -> None:
        super().__init__(characters=10)
        self._document, self._usual, self._none = document, usual, none
        self._last_usual = ""
        self._follow_plan()
        document.plan_changed.connect(self._follow_plan)

    def _follow_plan(self) -> None:
        if self._document.previewing:
            return
        plan = self._document.plan
        nothing: dict[str | None, str] = {None: self._none} if self._none else {}
        self.set_choices(nothing | {name: name for name in material_names(plan)})
        if self._usual and self._usual(plan) != self._last_usual:
            self._last_usual = self._usual(plan)
            self.set_value(self._last_usual)
