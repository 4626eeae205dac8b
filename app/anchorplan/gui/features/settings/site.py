"""The settings on which the error to expect rests."""

import functools

from anchorplan.gui.state.preferences import length_text
from anchorplan.gui.widgets.fields import ChoiceField, LengthField
from anchorplan.gui.widgets.form import PlanForm, access
from anchorplan.gui.widgets.plan_fields import CLUTTERS, add_site_button, lacks_site
from anchorplan.plan import presets
from anchorplan.plan.document import Plan
from anchorplan.plan.edits import with_path

_RATES = {110: "110 kb/s", 850: "850 kb/s", 6800: "6.8 Mb/s"}


def add_site_rows(form: PlanForm) -> None:
    form.section("Site", when=lambda plan: plan.radio.receiver == "first-path")
    offer = add_site_button(form.document)
    form.add_widget(offer, tip="The plan is judged by the bound alone so far.", when=lacks_site)
    row = functools.partial(form.add_setting, when=lambda plan: plan.site)
    form.add(
        "Installation",
        ChoiceField({"calibrated": "Calibrated", "rough": "Rough (not calibrated)"}),
        lambda plan: plan.site and not plan.site.fitted and plan.site.installation,
        lambda plan, kind: with_path(
            with_path(plan, "site.fitted", None), "site.installation", kind
        ),
        "Calibrated: antenna delays are measured and the anchors' positions surveyed. Custom: "
        "errors fitted to a log are in use, until you choose here.",
        lambda plan: plan.site,
    )
    row(
        "site.clutter",
        "Clutter",
        ChoiceField(CLUTTERS),
        "What stands in the way and is on no drawing. A zone may have its own.",
    )
    row(
        "site.engine",
        "Engine",
        ChoiceField({"robust": "Robust", "least-squares": "Least squares"}),
        "How ranges become a position. A robust engine gives little weight to one that is far off.",
    )
    _add_range(form)
    form.add_setting(
        "site.sync_sigma_m",
        "Sync. error",
        LengthField(0, 1),
        "Each anchor's synchronisation error (one σ), as a length: 0.1 ns is 3 cm.",
        lambda plan: plan.site and plan.scenario.mode == "nsync",
    )


def _add_range(form: PlanForm) -> None:
    rate, reach = ChoiceField(), LengthField(1, 10_000, "from the link budget")

    def read_rate(plan: Plan) -> int:
        rate.set_choices({kbps: _RATES[kbps] for kbps in sorted(presets.sensitivities_dbm(plan))})
        return presets.data_rate_kbps(plan)

    def read_range(plan: Plan) -> float | None:
        from anchorplan.radio.link_budget import range_m

        budget_m = range_m(with_path(plan, "site.range_m", None))
        reach.set_empty(f"{length_text(round(budget_m), 0)} (link budget)")
        return plan.site.range_m if plan.site else None

    tip = "A slower rate reaches farther, and takes longer for a fix. A typed range overrides it."
    form.add("Data rate", rate, read_rate, access("site.data_rate_kbps")[1], tip, lambda p: p.site)
    tip = "In free space. Type your system's own, or leave it empty for the link budget's."
    form.add("Range", reach, read_range, access("site.range_m")[1], tip, lambda p: p.site)
