"""Hardware, environments, systems and materials from `resources/presets`."""

import json
from dataclasses import dataclass, replace
from typing import Any

from anchorplan.errors import InputError, did_you_mean
from anchorplan.plan.document import Plan
from anchorplan.plan.edits.variants import with_exact_drawing
from anchorplan.plan.network import Battery, Network, Sync, Tags
from anchorplan.plan.settings import Diffuse, Heights, Material, Mode, Radio, Requirement, Site
from anchorplan.recent import by_value
from anchorplan.storage import RESOURCES

DEFAULT_HARDWARE = "dw3000-ch5"
DEFAULT_ENVIRONMENT = "office"
SITE_REQUIREMENT = Requirement(0.5, 0.95)


@dataclass(frozen=True)
class Figure:
    """A preset's value with its source, which starts with "Assumption" where there is none."""

    value: Any
    source: str


@dataclass(frozen=True)
class Preset:
    """`figures` is keyed by "section.key" of the plan."""

    key: str
    label: str
    figures: dict[str, Figure]

    def section(self, name: str) -> dict[str, Any]:
        parts = ((*path.split("."), figure.value) for path, figure in self.figures.items())
        return {key: value for section, key, value in parts if section == name}


def hardware_presets() -> dict[str, Preset]:
    return _presets("hardware")


def environment_presets() -> dict[str, Preset]:
    return _presets("environments")


def system_presets() -> dict[str, Preset]:
    """Their figures are keyed within the plan's `network`."""
    return _presets("systems")


def library_materials() -> dict[str, Material]:
    return {name: Material(**values) for name, values in _read("materials").items()}


def with_hardware(plan: Plan, key: str) -> Plan:
    preset = _choose(hardware_presets(), key, "hardware")
    return replace(
        plan,
        radio=Radio(preset=key, **preset.section("radio")),
        scenario=replace(plan.scenario, **preset.section("scenario")),
    )


def hardware_of(plan: Plan) -> str | None:
    """The preset, as long as the radio is as it left it. A cap on anchors is no other hardware."""
    key, radio = plan.radio.preset, replace(plan.radio, max_anchors=None)
    return key if key in hardware_presets() and with_hardware(plan, key).radio == radio else None


def with_environment(plan: Plan, key: str) -> Plan:
    preset = _choose(environment_presets(), key, "environment")
    levels = preset.section("heights")
    heights = Heights(**levels) if levels else None
    if heights:
        highest_m = max((node.height_m or 0.0 for node in plan.anchors + plan.agents), default=0.0)
        heights = replace(heights, ceiling_m=max(heights.ceiling_m, highest_m))
    return replace(
        plan,
        materials=library_materials() | dict(plan.materials),
        diffuse=Diffuse(preset=key, **preset.section("diffuse")),
        heights=heights,
        scenario=replace(with_exact_drawing(plan).scenario, **preset.section("scenario")),
    )


def with_system(plan: Plan, key: str) -> Plan:
    """The vendor's figures. What the user said of the job stays: the tags, wires and prices."""
    preset, old = _choose(system_presets(), key, "system"), plan.network
    network = Network(
        Sync(old.sync.wired, **preset.section("sync")),
        Tags(old.tags.count, old.tags.rate_hz, old.tags.gathered, **preset.section("tags")),
        Battery(**preset.section("battery")),
        replace(old.cabling, **preset.section("cabling")),
        old.prices,
        key,
    )
    return replace(plan, network=network)


def new_plan(
    hardware: str = DEFAULT_HARDWARE, mode: Mode = "sync", environment: str = DEFAULT_ENVIRONMENT
) -> Plan:
    """An empty plan with realistic settings and the library's materials."""
    plan = with_site(with_environment(with_hardware(Plan(), hardware), environment))
    plan = replace(plan, scenario=replace(plan.scenario, mode=mode))
    return replace(plan, requirement=usual_requirement(plan))


def with_site(plan: Plan) -> Plan:
    """Judged by the error to expect from now on. Its requirements keep their figures."""
    rack = {"rack": library_materials()["rack"]} | dict(plan.materials)
    return replace(plan, site=plan.site or Site(), materials=dict(plan.materials) | rack)


def usual_requirement(plan: Plan) -> Requirement:
    return SITE_REQUIREMENT if plan.active_site else Requirement()


def sensitivities_dbm(plan: Plan) -> dict[int, float]:
    """By data rate in kb/s. A radio that is no known chip gets the default chip's."""
    return _sensitivities_dbm(plan.radio.preset)


@by_value(16)
def _sensitivities_dbm(key: str) -> dict[int, float]:
    presets = hardware_presets()
    usual = presets[DEFAULT_HARDWARE]
    own = presets.get(key, usual).section("sensitivity_dbm")
    figures = own or usual.section("sensitivity_dbm")
    return {int(rate): dbm for rate, dbm in figures.items()}


def data_rate_kbps(plan: Plan) -> int:
    """The site's, or the next faster one where the chip lacks it."""
    assert plan.site is not None
    return min(rate for rate in sensitivities_dbm(plan) if rate >= plan.site.data_rate_kbps)


def default_wall_material(plan: Plan) -> str:
    """The material for a new wall: the environment's usual one, or else the plan's first."""
    preset = environment_presets().get(plan.diffuse.preset)
    usual = preset.section("walls").get("material", "") if preset else ""
    return usual if usual in plan.materials else next(iter(plan.materials), "reference")


def _choose(presets: dict[str, Preset], key: str, kind: str) -> Preset:
    if key not in presets:
        hint = did_you_mean(key, presets)
        raise InputError(f'There is no {kind} preset "{key}".{hint} Known: {", ".join(presets)}.')
    return presets[key]


def _read(name: str) -> dict[str, Any]:
    return json.loads((RESOURCES / "presets" / f"{name}.json").read_text(encoding="utf-8"))


@by_value(2)
def _presets(name: str) -> dict[str, Preset]:
    """An entry may start from another (`like`); one without a label is only such a start."""
    entries = _read(name)

    def figures(entry: dict[str, Any]) -> dict[str, Figure]:
        inherited = figures(entries[entry["like"]]) if "like" in entry else {}
        return inherited | {path: Figure(*pair) for path, pair in entry["figures"].items()}

    return {
        key: Preset(key, entry["label"], figures(entry))
        for key, entry in entries.items()
        if "label" in entry
    }
