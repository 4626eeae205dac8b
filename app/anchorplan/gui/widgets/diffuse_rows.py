"""The rows of a diffuse profile, for the plan and for a zone."""

from collections.abc import Callable

from anchorplan.gui.widgets.fields import NumberField
from anchorplan.gui.widgets.form import PlanForm, Read, Write
from anchorplan.gui.widgets.profile_samples import SamplesField
from anchorplan.plan.document import Plan

# Gives the reader and the writer of a member of the profile.
Access = Callable[[str], tuple[Read, Write]]

_SHAPE = (
    ("power", "Power", "", 0, 1, "Ω: all the scattered power, as a path gain. For scale, the "
     "direct path at 1 m and 7 GHz has 1.2e-5."),
    ("decay_ns", "Decay time", "ns", 0.01, 10_000, "γ₁: how long the scatter rings on. Large halls "
     "with much metal ring longest."),
    ("rise_ns", "Rise time", "ns", 0.01, 10_000, "γr: how long the scatter takes to build up after "
     "the direct path."),
    ("chi", "Onset χ", "", 0, 1, "1: the scatter builds up from nothing. 0: it starts at once."),
)  # fmt: skip


def add_diffuse_rows(form: PlanForm, access: Access, when: Read = lambda _: True) -> None:
    read_samples, write_samples = access("samples")

    def by_formula(plan: Plan) -> bool:
        return when(plan) and not read_samples(plan)

    for key, label, unit, least, most, tip in _SHAPE:
        form.add(label, NumberField(unit, least, most), *access(key), tip, by_formula)
    form.add(
        "Sampled profile",
        SamplesField(),
        read_samples,
        write_samples,
        "A measured table of power against delay, in place of the four figures.",
        when,
    )
    form.add(
        "Fall with distance",
        NumberField("", 0, 10),
        *access("distance_exponent"),
        "The scatter falls as distance to the power of minus this: 0 in a closed room, as in "
        "the paper, and 2 in free space.",
        when,
    )
