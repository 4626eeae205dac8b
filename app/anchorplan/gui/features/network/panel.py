"""The network's verdict, each part above the settings that it rests on."""

import functools
from collections.abc import Sequence
from typing import Any

from PySide6.QtGui import QAction

from anchorplan.expected.counted_anchors import syncs_over_the_air
from anchorplan.gui.context import Context
from anchorplan.gui.features.network.marks import NetworkMarks
from anchorplan.gui.widgets.fields import (
    CheckField,
    ChoiceField,
    LengthField,
    NumberField,
    TextField,
)
from anchorplan.gui.widgets.fields_dialog import filled
from anchorplan.gui.widgets.form import PlanForm, Read
from anchorplan.gui.widgets.labels import Note, bold, plain_tip
from anchorplan.gui.widgets.parts import options_row, push_button
from anchorplan.gui.widgets.rows_view import FittedRows
from anchorplan.network import air_time, bill
from anchorplan.network.cables import RESERVED_W, with_fixed_ports
from anchorplan.network.findings import Judged
from anchorplan.plan.building.floors import floors_of
from anchorplan.plan.document import Plan
from anchorplan.plan.edits import Ref, read_path
from anchorplan.plan.presets import system_presets, with_system

_SHOWN_FINDINGS = 6
_KEY = (
    "A master has two rings and a relay one. Each time domain has its colour, and a link through a "
    "wall or a rack is dashed."
)
_PRICES = {
    "anchor": "Anchor",
    **{f"{on}_mount": f"{on.capitalize()} mount" for on in ("wall", "ceiling", "column", "pole")},
    "switch": "Switch",
    "cable_per_m": "Cable, a metre",
    "tray_per_m": "Tray, a metre",
    "tag": "Tag",
}


def _amount(unit: str = "", empty: str | None = None, least: float = 0) -> NumberField:
    return NumberField(unit, least, 1e9, empty)


def _size(unit: str, empty: str | None = None) -> NumberField:
    return _amount(unit, empty, 1e-6)


def _percent(least: float = 0, most: float = 1) -> NumberField:
    return NumberField("%", least, most, factor=100)


def _blinks(plan: Plan) -> bool:
    return air_time.method_of(plan) == "blink"


class NetworkPanel(PlanForm):
    def __init__(self, context: Context, marks: NetworkMarks, actions: Sequence[QAction]) -> None:
        super().__init__(context.document)
        self._marks, self._tips = marks, dict[str, tuple[Any, str]]()
        self.headline = bold(Note())
        self.notes = {name: Note() for name in ("Synchronisation", "Air time", "Cables")}
        self.traffic, self.switches = FittedRows("Air time", 1), FittedRows("Switches", 0, 1, 2)
        self.bill = FittedRows("Bill of materials", 0)
        self.add_widget(self.headline)
        self.add_widget(
            push_button("Select the anchors concerned", self._select_concerned),
            when=self._concerned,
        )
        systems = ChoiceField({key: preset.label for key, preset in system_presets().items()})
        tip = "Fills in a vendor's figures. Point at a field for its source; each can be changed."
        self.add("System", systems, lambda plan: plan.network.preset or "generic", with_system, tip)
        self._add_synchronisation()
        self._add_tags()
        self._add_cables(*actions[:2])
        self._add_prices(actions[2])
        marks.changed.connect(self.refresh_if_shown)
        self.switches.picked.connect(
            lambda name: self.document.select([Ref("switches", name)] * bool(name))
        )

    def refresh(self) -> None:
        verdict, plan = self._marks.verdict, self.document.settled
        self.headline.setText(verdict.headline if verdict else "")
        for name, note in self.notes.items():
            note.setText(_said(verdict.parts[name]) if verdict else "")
        if verdict:
            traffic, parts = verdict.air_time.traffic, bill.bill_of(verdict.plan, verdict.cables)
            rows = air_time.traffic_rows(verdict.plan, traffic)[1:] if traffic else []
            self.traffic.show_texts(("Figure", "Value"), rows)
            loads = [
                (
                    s.name,
                    f"{load.ports_used} of {s.ports}",
                    f"{load.reserved_w:g} of {s.budget_w:g} W",
                )
                for load in verdict.cables.loads
                for s in [load.switch]
            ]
            self.switches.show_texts(("Switch", "Ports", "Power"), loads)
            priced = [(part, count, amount) for part, count, _, amount in bill.bill_rows(parts)]
            self.bill.show_texts(("Part", "Quantity", "Amount"), priced)
        presets = system_presets()
        figures = presets.get(plan.network.preset, presets["generic"]).figures
        for path, (field, tip) in self._tips.items():
            known = path in figures and figures[path].value == read_path(plan.network, path)
            source = f"\nSource: {figures[path].source}" if known else ""
            field.setToolTip(plain_tip((tip + source).strip()))
        super().refresh()

    def _row(
        self, path: str, label: str, field: Any, tip: str = "", when: Read | None = None
    ) -> None:
        self._tips[path] = self.add_setting(f"network.{path}", label, field, tip, when), tip

    def _add_switch_for(self, lines: str, text: str, when: Read, tip: str = "") -> None:
        switch = filled(CheckField(text), True)
        switch.edited.connect(functools.partial(self._marks.show, lines))
        self.add_widget(switch, "", tip, when)

    def _add_synchronisation(self) -> None:
        row = functools.partial(self._row, when=syncs_over_the_air)
        self.section("Synchronisation")
        self.add_widget(self.notes["Synchronisation"])
        clock = ChoiceField({False: "Over the air", True: "By wire"})
        row("sync.wired", "Clock", clock, when=lambda plan: plan.scenario.mode == "nsync")
        row("sync.range_m", "Longest link", LengthField(0.1, 1e5, "the radio's range"))
        row(
            "sync.max_hops",
            "Most hops",
            NumberField("", 1, 1000, whole=True),
            "More get a warning.",
        )
        row("sync.needs_sight", "", CheckField("A link needs line of sight"))
        self._add_switch_for("time", "Draw the links", syncs_over_the_air, _KEY)

    def _add_tags(self) -> None:
        row = self._row
        self.section("Air time")
        self.add_widget(self.notes["Air time"])
        row("tags.count", "Tags", NumberField("", 0, 10_000_000, whole=True))
        row("tags.rate_hz", "Fixes a tag", _size("Hz"))
        tip = "Otherwise they are taken as spread evenly over the floor."
        row("tags.gathered", "", CheckField("They may all be in one place"), tip)
        self.add_widget(self.traffic, when=lambda _: self.traffic.lines)
        self.section("Frames", folded=True)
        row("tags.method", "Method", ChoiceField({None: "As the plan's", **air_time.METHOD_LABELS}))
        row("tags.scheduled", "", CheckField("Blinks are scheduled (TDMA)"), when=_blinks)
        row(
            "tags.max_loss",
            "Loss allowed",
            _percent(0.0001, 0.99),
            "Of unscheduled blinks.",
            _blinks,
        )
        row("tags.blink_bytes", "Blink", NumberField("bytes", 1, 1023, whole=True), when=_blinks)
        two_way = functools.partial(row, when=lambda plan: not _blinks(plan))
        two_way("tags.anchors_per_fix", "Anchors a fix", NumberField("", 1, 30, whole=True))
        two_way("tags.shared_poll", "", CheckField("One poll serves all anchors"))
        two_way("tags.gap_us", "Between frames", _amount("µs"))
        row("tags.guard_us", "Between slots", _amount("µs"))
        row(
            "tags.fixes_per_s",
            "Slots a second",
            _size("", "from the frames"),
            "A vendor's capacity.",
        )
        row("tags.preamble", "Preamble", NumberField("symbols", 16, 4096, whole=True))
        row("tags.prf_mhz", "Pulse rate (PRF)", ChoiceField({16: "16 MHz", 64: "64 MHz"}))
        self.section("Battery", folded=True)
        row("battery.capacity_mah", "Capacity", _size("mAh"))
        row("battery.usable", "Usable", _percent())
        row("battery.sleep_ua", "Asleep", _size("µA"))
        row("battery.fix_uc", "Charge a fix", _size("µC", "from the currents"))
        summed = functools.partial(row, when=lambda plan: not plan.network.battery.fix_uc)
        summed("battery.wake_uc", "Waking", _amount("µC"))
        for key, label in (("send", "Sending"), ("listen", "Listening"), ("idle", "Waiting")):
            summed(f"battery.{key}_ma", label, _amount("mA"))

    def _add_cables(self, switch: QAction, tray: QAction) -> None:
        row = self._row
        self.section("Cables")
        self.add_widget(self.notes["Cables"])
        buttons = {
            "Add switch": switch.trigger,
            "Draw tray": tray.trigger,
            "Fix ports": self._fix_ports,
        }
        self.fields |= {text: push_button(text, slot) for text, slot in buttons.items()}
        self.fields["Fix ports"].setToolTip("Each anchor keeps its switch and port from now on.")
        self.add_widget(options_row(*(self.fields[text] for text in buttons)))
        self.add_widget(self.switches, when=lambda _: self.switches.lines)
        self._add_switch_for("cables", "Draw the runs", lambda plan: plan.building_switches)
        self.section("Cable rules", folded=True)
        classes = {number: f"{number} ({watts:g} W)" for number, watts in RESERVED_W.items()}
        row("cabling.poe_class", "PoE class", ChoiceField(classes), "The anchors'.")
        row("cabling.max_run_m", "Longest run", LengthField(0.1, 1e5))
        row("cabling.height_m", "Run height", LengthField(0, 1000, "the ceiling"))
        row("cabling.spare", "Spare", _percent(), "Added to the route, rises and drops.")
        row("cabling.slack_m", "Slack a run", LengthField(0, 1000))

    def _add_prices(self, export: QAction) -> None:
        self.section("Bill of materials", folded=True)
        self._row("prices.currency", "Currency", TextField())
        for key, label in _PRICES.items():
            self._row(f"prices.{key}", label, _amount(empty="no price"))
        self.add_widget(self.bill, when=lambda _: self.bill.lines)
        self.add_widget(push_button("Save as a spreadsheet…", export.trigger))

    def _fix_ports(self) -> None:
        self.document.apply(with_fixed_ports(self.document.settled), "Fix ports")

    def _concerned(self, _: object = None) -> set[str]:
        """Those with a fault, or else those with a warning."""
        parts = self._marks.verdict.parts.values() if self._marks.verdict else ()
        findings = [finding for part in parts for finding in part.findings]
        faulty = {name for finding in findings if finding.fails for name in finding.anchors}
        return faulty or {name for finding in findings for name in finding.anchors}

    def _select_concerned(self) -> None:
        names, plan = self._concerned(), self.document.settled
        floors = (f for f in (plan, *floors_of(plan)) if names & {a.name for a in f.anchors})
        self.document.show_floor(next(floors, plan).storey.name)
        own = (anchor.name for anchor in self.document.settled.anchors)
        self.document.select(Ref("anchors", name) for name in own if name in names)


def _said(part: Judged) -> str:
    lines = [finding.line for finding in part.findings]
    more = [f"And {len(lines) - _SHOWN_FINDINGS} more."] * (len(lines) > _SHOWN_FINDINGS)
    return "\n".join([part.summary, *lines[:_SHOWN_FINDINGS], *more])
