"""What a report's figures rest on: the settings with their sources, and the model's limits."""

from collections import Counter

from anchorplan.plan.assumptions import rate_text
from anchorplan.plan.document import Plan
from anchorplan.plan.lengths import LengthUnit, format_length
from anchorplan.plan.presets import data_rate_kbps, environment_presets, hardware_presets
from anchorplan.plan.settings import MODE_LABELS, Material
from anchorplan.presentation.layer_image import error_text
from anchorplan.radio.link_budget import range_m

SETTING_COLUMNS = ("Setting", "Value", "Source")
MATERIAL_COLUMNS = ("Material", "Walls", "Modelled as")

METHOD = (
    "The position error bound (PEB) is the least root-mean-square error that an unbiased "
    "estimate of a resting tag's position can have, from one set of measurements. It is computed "
    "as in Leitinger, Meissner, Rüdisser, Dumphart and Witrisal, “Evaluation of Position-related "
    "Information in Multipath Components for Indoor Positioning”, IEEE JSAC, 2015."
)

_OWN = "Set in the plan"
# Section, key, name and unit of each figure that a preset may have set.
_FIGURES = (
    ("radio", "carrier_ghz", "Carrier", "GHz"),
    ("radio", "pulse_ns", "Pulse duration", "ns"),
    ("radio", "roll_off", "Roll-off", ""),
    ("radio", "snr_at_1m_db", "Signal-to-noise ratio at 1 m", "dB"),
    ("radio", "detection_threshold_db", "Detection threshold", "dB"),
    ("radio", "ranging_floor_m", "Ranging floor", "error"),
    ("scenario", "anchor_sigma_m", "Anchors known to", "error"),
    ("scenario", "wall_sigma_m", "Walls known to", "error"),
    ("diffuse", "power", "Scatter: power", ""),
    ("diffuse", "decay_ns", "Scatter: decay", "ns"),
    ("diffuse", "distance_exponent", "Scatter: distance exponent", ""),
    ("heights", "tag_m", "Tag height", "length"),
    ("heights", "ceiling_m", "Ceiling height", "length"),
)


def setting_rows(plan: Plan, step_m: float, unit: LengthUnit) -> list[tuple[str, str, str]]:
    first_path = plan.radio.receiver == "first-path"
    receiver = "First path only" if first_path else f"Reflections to order {plan.reflection_order}"
    method = MODE_LABELS[plan.scenario.mode].replace(" (", "\n(")
    rows = [("Method", method, _OWN), ("Receiver", receiver, _OWN)]
    if site := plan.active_site:
        budget = f"Link budget at {rate_text(data_rate_kbps(plan))}"
        rows += [
            (
                "Range in free space",
                format_length(round(range_m(plan)), unit),
                _OWN if site.range_m else budget,
            ),
            (
                "Installation",
                "As measured on site" if site.fitted else site.installation.capitalize(),
                _OWN,
            ),
            (
                "Clutter",
                "\n".join(
                    [
                        site.clutter.capitalize(),
                        *(f"{z.name}: {z.clutter}" for z in plan.zones if z.clutter),
                    ]
                ),
                _OWN,
            ),
            ("Positioning engine", site.engine.capitalize(), _OWN),
        ]
        if plan.scenario.mode == "nsync":
            rows.append(("Synchronisation error", error_text(site.sync_sigma_m), _OWN))
    for section, key, name, measure in _FIGURES:
        value = getattr(getattr(plan, section), key, None)
        replaced = bool(plan.diffuse.samples) and key in ("power", "decay_ns")
        if value is not None and not replaced:
            rows.append(
                (name, _value_text(value, measure, unit), _source(plan, section, key, value))
            )
    for surface in ("floor", "ceiling") if plan.reflection_order else ():
        if material := getattr(plan.heights, f"{surface}_material", None):
            rows.append((f"Material of the {surface}", material, _OWN))
    if plan.other_floors:
        slab = f"{format_length(plan.storey.slab_thickness_m, unit)} of {plan.storey.slab_material}"
        rows.append(("Slab under the floor", slab, _OWN))
    if plan.diffuse.samples:
        rows.append(("Scatter: profile", f"{len(plan.diffuse.samples)} samples", _OWN))
    if own := [zone.name for zone in plan.zones if zone.diffuse]:
        rows.append(("Zones with their own scatter", ", ".join(own), _OWN))
    if table := plan.measured_sinr:
        rows.append(("Measured SINRs", f"{len(table.rows)} rows", table.source or _OWN))
    return [*rows, ("Grid step", error_text(step_m), _OWN if plan.grid.step_m else "Automatic")]


def material_rows(plan: Plan) -> list[tuple[str, str, str]]:
    counts = Counter(wall.material for wall in plan.walls)
    return [
        (name, str(n), _material_text(plan.materials[name], plan.radio.carrier_ghz))
        for name, n in counts.most_common()
    ]


def limits_of_model(plan: Plan) -> list[str]:
    limits = [
        "The bound is a best case. Real errors are larger, and this report is no guarantee. "
        "Confirm the result on site.",
        "The building is as drawn. Furniture, goods and people count only as scatter (diffuse "
        "multipath), and never block a signal.",
        "Anchors are where the mounting sheet says. Errors of survey, clock and antenna delay "
        "count only through the ranging floor and the figure that anchors are known to.",
        "The accuracy leaves out interference, lost packets and a receiver that locks onto the "
        "wrong path, and also the gain from tracking a tag over time.",
    ]
    if plan.active_site:
        limits[:3] = [
            "The expected error is an estimate from a model of range errors that was checked on a "
            "few surveyed sites. It may be off by a factor of two, and this report is no "
            "guarantee. Confirm the result on site.",
            "The building is as drawn, and anchors are where the mounting sheet says. People, "
            "furniture and goods count as obstacles met by chance, which lengthen a range.",
        ]
    if plan.reflection_order:
        limits.append(
            "The receiver is taken to know the floor plan and to use reflections. "
            "Common UWB chips use the first path alone, and do worse."
        )
    if plan.scenario.through_walls:
        limits.append(
            "Loss and delay in walls are engineering approximations from their materials."
        )
    if plan.other_floors:
        limits.append(
            "An anchor serves another floor by its direct path alone: free through a void, and "
            "with a slab's loss elsewhere. Reflections stay within a floor. The system is taken to "
            "know which floor a tag is on, and may use the anchors of any."
        )
    if plan.heights is None:
        limits.append("The plan is flat: anchors and tags are taken to be at one height.")
    return limits


def _value_text(value: float, measure: str, unit: LengthUnit) -> str:
    if measure == "length":
        return format_length(value, unit)
    return error_text(value) if measure == "error" else f"{value:.5g} {measure}".strip()


def _source(plan: Plan, section: str, key: str, value: float) -> str:
    presets = (
        hardware_presets().get(plan.radio.preset),
        environment_presets().get(plan.diffuse.preset),
    )
    figures = (preset.figures.get(f"{section}.{key}") for preset in presets if preset)
    return next((figure.source for figure in figures if figure and figure.value == value), _OWN)


def _material_text(material: Material, carrier_ghz: float) -> str:
    parts = []
    if material.permittivity is not None:
        conductivity = material.conductivity_s_per_m * carrier_ghz**material.conductivity_exponent
        parts.append(
            f"a slab, {'at most' if material.hollow else 'by default'} "
            f"{error_text(material.thickness_m)} thick; relative permittivity "
            f"{material.permittivity:g}; conductivity {conductivity:.2g} S/m"
        )
    if material.reflection_loss_db is not None:
        parts.append(f"{material.reflection_loss_db:g} dB loss a reflection")
    if material.transmission_loss_db is not None:
        parts.append(f"{material.transmission_loss_db:g} dB loss passing through")
    elif material.permittivity is None:
        parts.append("nothing passes through")
    return "; ".join(parts)
