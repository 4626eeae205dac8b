"""Everything that the map rests on. The three main choices come first; the rest is folded."""

import functools
from dataclasses import replace
from typing import get_args

from anchorplan.gui.features.settings.materials import MaterialsDialog
from anchorplan.gui.features.settings.site import add_site_rows
from anchorplan.gui.state.document import Document
from anchorplan.gui.widgets.diffuse_rows import add_diffuse_rows
from anchorplan.gui.widgets.fields import (
    CheckField,
    ChoiceField,
    LengthField,
    NumberField,
    TextField,
)
from anchorplan.gui.widgets.form import PlanForm, access
from anchorplan.gui.widgets.parts import push_button
from anchorplan.gui.widgets.plan_fields import MaterialField
from anchorplan.gui.widgets.presets_chooser import TIPS, preset_labels
from anchorplan.plan import presets
from anchorplan.plan.document import Plan
from anchorplan.plan.edits import read_path, with_path
from anchorplan.plan.edits.material_edits import with_material
from anchorplan.plan.settings import MODE_LABELS, Heights, Measurement
from anchorplan.plan.values import MAX_ORDER

_LINKS: dict[Measurement, tuple[str, str]] = {
    "anchors": ("Ranges to anchors", "The tag measures to the fixed anchors."),
    "monostatic": (
        "Its own echo (monostatic)",
        "The tag listens to its own pulse coming back from the walls.",
    ),
    "cooperative": (
        "Ranges to resting tags (cooperative)",
        "The tag measures to each resting tag.",
    ),
}


class SettingsPanel(PlanForm):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._add_main_choices()
        self._add_cooperation()
        add_site_rows(self)
        self._add_heights()
        self._add_radio()
        self._add_paths()
        self.section("Scatter (diffuse multipath)", folded=True)
        add_diffuse_rows(self, lambda key: access(f"diffuse.{key}"))
        self._add_project()

    def _add_main_choices(self) -> None:
        hardware = ChoiceField(preset_labels(presets.hardware_presets()))
        environment = ChoiceField(preset_labels(presets.environment_presets()))
        for label, field, read, write in (
            ("Hardware", hardware, presets.hardware_of, presets.with_hardware),
            ("Ranging method", ChoiceField(MODE_LABELS), *access("scenario.mode")),
            ("Environment", environment, _environment_of, presets.with_environment),
        ):
            self.add(label, field, read, write, TIPS[label], wide=True)
        self.add(
            "Receiver",
            ChoiceField(
                {
                    "first-path": "First path only (today's chips)",
                    "multipath": "Uses reflections too (multipath)",
                }
            ),
            *access("radio.receiver"),
            "Today's chips time only the first path that arrives. A multipath receiver also uses "
            "each reflection, as if it came from an anchor behind the wall.",
            wide=True,
        )

    def _add_cooperation(self) -> None:
        self.section("Cooperating tags", when=lambda plan: plan.scenario.mode == "coop")
        for link, (text, tip) in _LINKS.items():
            read, write = functools.partial(_uses_link, link), functools.partial(_with_link, link)
            self.add("", CheckField(text), read, write, tip)
        self._switch(
            "scenario.repeated",
            "Tags measure in both directions",
            "Each link between two tags then counts twice.",
        )
        self._switch(
            "scenario.clock_offsets",
            "Each tag's clock is unknown",
            "Every tag has a clock offset that must be estimated too.",
        )

    def _add_heights(self) -> None:
        self.section("Heights")
        self.add(
            "",
            CheckField("Take heights into account"),
            lambda plan: plan.heights is not None,
            _with_heights,
            "Off, anchors and tags lie in one plane, as in the paper.",
        )
        row = functools.partial(self.add_setting, when=lambda plan: plan.heights)
        row(
            "heights.anchor_m",
            "Anchors at",
            LengthField(0, 1000),
            "For anchors that have no height of their own.",
        )
        row(
            "heights.tag_m",
            "Tag at",
            LengthField(0, 1000),
            "The height that the map is computed at.",
        )
        row(
            "heights.ceiling_m",
            "Ceiling at",
            LengthField(0, 1000),
            "Anchors and tags must be under it.",
        )
        row(
            "heights.tag_height_known",
            "",
            CheckField("The tag's height is known"),
            "Off, the height is estimated too, which costs accuracy and gives a vertical bound.",
        )

    def _add_radio(self) -> None:
        self.section("Radio", folded=True)
        row = self.add_setting
        row(
            "radio.carrier_ghz",
            "Carrier",
            NumberField("GHz", 0.1, 300),
            "The centre frequency of the channel.",
        )
        row(
            "radio.pulse_ns",
            "Pulse duration",
            NumberField("ns", 0.05, 100),
            "One over the bandwidth: 2 ns is 500 MHz. Shorter pulses time more sharply and tell "
            "paths apart better.",
        )
        row(
            "radio.roll_off",
            "Roll-off",
            NumberField("", 0, 1),
            "How gently the pulse's spectrum falls at its edges.",
        )
        row(
            "radio.snr_at_1m_db",
            "SNR at 1 m",
            NumberField("dB", -300, 300),
            "How far the signal stands above the noise, one metre from an anchor.",
        )
        row(
            "radio.detection_threshold_db",
            "Weakest path",
            NumberField("dB", -300, 300, "no threshold"),
            "A path with a lower signal-to-noise ratio is not detected. Without a site, this "
            "gives anchors their range.",
        )
        row(
            "radio.ranging_floor_m",
            "Ranging floor",
            LengthField(0, 100),
            "The error (one σ) that stays however strong the signal is: antenna delay, clocks, "
            "survey.",
        )
        row(
            "scenario.anchor_sigma_m",
            "Anchors known to",
            LengthField(0, 100),
            "How far (one σ, in x and in y) an anchor hangs from its place on the plan. It enters "
            "the bound; the error to expect has the installation's own figures.",
        )
        row(
            "radio.max_anchors",
            "Anchors used",
            NumberField(minimum=1, empty="all", whole=True),
            "A tag uses only this many of the strongest anchors.",
        )

    def _add_paths(self) -> None:
        self.section("Paths and reflections", folded=True)
        self._switch(
            "scenario.line_of_sight",
            "Use the direct path",
            "Off shows what reflections alone give (no line of sight).",
        )
        self._switch(
            "scenario.through_walls",
            "The direct path passes through walls",
            "It then loses power and gains a delay in each wall.",
        )
        row = functools.partial(
            self.add_setting, when=lambda plan: plan.radio.receiver == "multipath"
        )
        row(
            "scenario.max_order",
            "Most bounces",
            NumberField("", 0, MAX_ORDER, whole=True),
            "The reflection order. Each one more takes several times as long.",
        )
        row(
            "scenario.path_overlap",
            "",
            CheckField("Close paths blur each other (overlap)"),
            "Paths that arrive within a pulse of each other cannot be told apart. Truer, and "
            "slower.",
        )
        row(
            "scenario.phase",
            "Phase",
            ChoiceField({"carrier": "Of the carrier", "averaged": "Averaged"}),
            "With overlap, the carrier's phase gives a ripple of a few centimetres that nobody "
            "can aim for. Averaging removes it.",
        )
        row(
            "scenario.wall_sigma_m",
            "Walls known to",
            LengthField(0, 100),
            "How far (one σ) a wall stands from where it is drawn. Every path that bounces off it "
            "is up to twice as far out.",
        )
        row(
            "scenario.min_mirror_length_m",
            "Smallest mirror",
            LengthField(0),
            "A shorter wall blocks, but does not reflect.",
        )
        for surface in ("floor", "ceiling"):
            path = f"heights.{surface}_material"
            self.add(
                surface.capitalize(),
                MaterialField(self.document, none="Does not reflect"),
                functools.partial(read_path, path=path),
                functools.partial(_with_surface, path),
                f"What the {surface} is made of. A bounce on it counts toward the order.",
                lambda plan: plan.heights and plan.radio.receiver == "multipath",
            )
        self.add_widget(
            push_button("Materials…", lambda: MaterialsDialog(self, self.document).open())
        )

    def _add_project(self) -> None:
        self.section("Map and project", folded=True)
        self.add_setting(
            "grid.step_m",
            "Cell size",
            LengthField(0.001, 1000, "automatic"),
            "The map's grid step. Half the size takes four times as long.",
        )
        self.add_setting("name", "Project", TextField(), "The title of pictures and reports.")
        self.add_setting("customer", "Customer", TextField())
        self.add_setting("notes", "Notes", TextField())

    def _switch(self, path: str, text: str, tip: str) -> None:
        self.add_setting(path, "", CheckField(text), tip)


def _environment_of(plan: Plan) -> str | None:
    key = plan.diffuse.preset
    known = key in presets.environment_presets()
    return key if known and presets.with_environment(plan, key).diffuse == plan.diffuse else None


def _uses_link(link: Measurement, plan: Plan) -> bool:
    return link in plan.scenario.measurements


def _with_link(link: Measurement, plan: Plan, used: bool) -> Plan:
    links = (
        each for each in get_args(Measurement) if (used if each == link else _uses_link(each, plan))
    )
    return with_path(plan, "scenario.measurements", tuple(links))


def _with_heights(plan: Plan, used: bool) -> Plan:
    if not used:
        return replace(plan, heights=None)
    key = plan.diffuse.preset
    usual = presets.with_environment(plan, key) if key in presets.environment_presets() else plan
    if usual.heights:
        return replace(plan, heights=usual.heights, materials=usual.materials)
    highest_m = max((node.height_m or 0.0 for node in plan.anchors + plan.agents), default=0.0)
    return replace(plan, heights=Heights(ceiling_m=max(Heights.ceiling_m, highest_m)))


def _with_surface(path: str, plan: Plan, material: str | None) -> Plan:
    return with_path(with_material(plan, material), path, material)
