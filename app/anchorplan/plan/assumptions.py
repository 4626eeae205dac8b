"""The one line that says what a map rests on."""

from anchorplan.plan.document import Plan
from anchorplan.plan.presets import (
    data_rate_kbps,
    environment_presets,
    hardware_of,
    hardware_presets,
    with_environment,
)

_METHODS = {
    "sync": "two-way ranging",
    "nsync": "TDoA",
    "nsync-async": "free-running anchors",
    "coop": "cooperating tags",
}
_CLUTTER = {"none": "no clutter", "furnished": "furnished", "heavy": "heavy clutter"}


def assumptions_line(plan: Plan) -> str:
    parts = [_hardware(plan), _METHODS[plan.scenario.mode], *_paths(plan), *_building(plan)]
    lead = "Lower bound on the error; real errors are larger."
    if site := plan.active_site:
        lead = "The expected error is an estimate, and the PEB a lower bound."
        parts += [
            "errors fitted on site" if site.fitted else f"{site.installation} installation",
            _CLUTTER[site.clutter],
            f"{site.engine} engine",
        ]
        parts.append(
            f"{site.range_m:g} m range" if site.range_m else rate_text(data_rate_kbps(plan))
        )
    return f"{lead} Assumes: {'; '.join(parts)}."


def rate_text(kbps: int) -> str:
    return f"{kbps} kb/s" if kbps < 1000 else f"{kbps / 1000:g} Mb/s"


def _hardware(plan: Plan) -> str:
    radio = plan.radio
    if key := hardware_of(plan):
        return hardware_presets()[key].label
    floor = f", {radio.ranging_floor_m * 100:.3g} cm ranging floor" if radio.ranging_floor_m else ""
    return (
        f"{radio.carrier_ghz:.3g} GHz, {radio.pulse_ns:.3g} ns pulse, "
        f"{radio.snr_at_1m_db:g} dB at 1 m{floor}"
    )


def _paths(plan: Plan) -> list[str]:
    scenario = plan.scenario
    if plan.radio.receiver == "first-path":
        parts = ["first path only"]
    else:
        overlap = "with path overlap" if plan.paths_overlap else "paths taken as separate"
        off = scenario.wall_sigma_m
        walls = f"walls known to {off * 100:.3g} cm" if off else "walls exactly as drawn"
        parts = [f"reflections to order {scenario.max_order}, {overlap}", walls]
    if not scenario.line_of_sight:
        parts.append("no line of sight")
    elif scenario.through_walls:
        parts[0] += ", also through walls"
    if plan.radio.max_anchors:
        parts.append(f"{plan.radio.max_anchors} strongest anchors")
    if plan.measured_sinr:
        parts.append("measured SINRs")
    return parts


def _building(plan: Plan) -> list[str]:
    preset = environment_presets().get(plan.diffuse.preset)
    unchanged = preset and with_environment(plan, preset.key).diffuse == plan.diffuse
    parts = [preset.label.lower()] if preset and unchanged else []
    if plan.heights is None:
        return [*parts, "no heights"]
    unknown = "" if plan.heights.tag_height_known else " (height unknown)"
    return [*parts, f"tag at {plan.heights.tag_m:g} m{unknown}"]
