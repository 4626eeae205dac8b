"""The work behind `anchorplan import`: from flags to choices, and from questions to flags."""

import argparse
from dataclasses import replace
from typing import Any

from anchorplan.errors import InputError, did_you_mean
from anchorplan.formats.anchor_lists import (
    AnchorList,
    account_of,
    likely_unit,
    read_anchor_list,
    with_anchor_list,
)
from anchorplan.formats.drawings.reading import first_with_lines, open_drawing, with_tracing
from anchorplan.formats.drawings.sketch import Layer, Sketch
from anchorplan.formats.importing.account import Account
from anchorplan.formats.importing.build import build_plan
from anchorplan.formats.importing.choices import (
    DEFAULT_TOLERANCE_M,
    TOLERANCE_RANGE_M,
    Choices,
    Survey,
    survey,
)
from anchorplan.formats.importing.layer_names import (
    find_layers,
    suggest_material,
)
from anchorplan.formats.importing.line_count import refuse_too_many_lines
from anchorplan.formats.importing.revision import revise, settings_of
from anchorplan.formats.stacking import Built, OtherPages, unmoved
from anchorplan.formats.storeys import same_storey
from anchorplan.jobs import Job
from anchorplan.plan import presets
from anchorplan.plan.building.floors import floors_of, on_floor, on_ground_floor
from anchorplan.plan.cells import Bounds
from anchorplan.plan.document import Plan
from anchorplan.plan.drawing import METRES_PER_UNIT
from anchorplan.plan.edits.reframing import customer_frame, scale_between
from anchorplan.plan.file import load

_SMALLEST_CROP_M = 1.5


def imported(options: argparse.Namespace, job: Job) -> tuple[Plan, Account]:
    anchors = options.anchors and read_anchor_list(options.anchors)
    if not options.crop:
        entries = options.layers and options.layers.split(",")
        refuse_too_many_lines(
            options.drawing, entries and [x.split("=")[0].strip() for x in entries]
        )
    whole, job = job, job.part(0, 0.3) if options.all_floors else job
    start, sketch, choices, others = _prepare(options, job.part(0, 0.7))
    if not (choices.wall_layers(sketch) or sketch.may_lack_walls):
        names = ", ".join(layer.name for layer in sketch.layers[:30])
        raise InputError(f"No shown layer looks like walls. Choose with --layers from: {names}.")
    given, choices = choices, _with_likely_crop(sketch, choices)
    found = survey(sketch, choices)
    if found.unit.needs_answer and not choices.metres_per_unit:
        flags = "--scale or --distance" if sketch.printed else "--units, --scale or --distance"
        question = f"{sketch.name}: {found.unit.message} Settle it with {flags}."
        raise InputError(" ".join([question, *_crop_hint(found)]))
    own = unmoved(choices) if others else choices
    plan, account = build_plan(sketch, own, start, job.part(0.7, 1), found)
    for warning in account.about_views:
        place = account.warnings.index(warning)
        account.warnings[place] += f" Choose one with --crop: {_boxes(account.views)}"
    if choices.crop != given.crop:
        account.warnings.append(
            "--crop was read in metres, as the box is too small for a room in the drawing's units."
        )
    if others:
        shown, unit_m = Built(sketch, plan, account), found.metres_per_unit(choices)
        plan, account = others.building(shown, unit_m, choices, start, whole.part(0.3, 1))
    if options.revise:
        plan = revise(_revised(options), plan, account, job).plan
    if sketch.picture and not plan.walls:
        account.notes.append("Draw the walls over the picture in the window, or try --trace.")
    if anchors and anchors.account and anchors.account.floors and others:
        listed = anchors.account.floors
        for name in (floor.storey.name for floor in floors_of(plan)):
            if same_storey(listed, name):
                own_list = read_anchor_list(options.anchors, name)
                plan = _with_anchors(on_floor(plan, name), own_list, options, account)
        used = {same_storey(listed, floor.storey.name) for floor in floors_of(plan)}
        if unused := ", ".join(name for name in listed if name not in used):
            account.warnings.append(f"The building lacks these floors of {anchors.name}: {unused}.")
        return on_ground_floor(plan), account
    if anchors:
        if anchors.account and anchors.account.floors and sketch.page_kind != "page":
            anchors = read_anchor_list(options.anchors, sketch.page)
        plan = _with_anchors(plan, anchors, options, account)
        if others:
            account.warnings.append(
                f"{anchors.name} names no floors: all are on {plan.storey.name}."
            )
    return plan, account


def _with_anchors(
    plan: Plan, anchors: AnchorList, options: argparse.Namespace, account: Account
) -> Plan:
    frame = customer_frame(plan if options.revise else on_ground_floor(plan))
    unit = options.anchor_units or likely_unit(anchors, plan, frame)
    if unit != "m" and not options.anchor_units:
        account.warnings.append(
            f"{anchors.name} states no unit and was read in {unit}, as metres do not fit "
            "the building. --anchor-units sets it."
        )
    account.notes += [table.summary()] if (table := account_of(anchors, unit)) else []
    plan, warnings = with_anchor_list(plan, anchors, frame, unit)
    account.warnings += warnings
    return plan


def _revised(options: argparse.Namespace) -> Plan:
    plan = load(options.revise)
    return on_floor(plan, options.floor) if options.floor else plan


def listing(options: argparse.Namespace, job: Job) -> tuple[dict[str, Any], list[str]]:
    """What there is to choose from, as JSON content and as lines of text."""
    start, sketch, choices, _ = _prepare(options, job)
    walls, usual = choices.wall_layers(sketch), presets.default_wall_material(start)
    found = survey(sketch, choices) if walls or sketch.may_lack_walls else None
    layers, lines = [], ["    lines  use as         layer"] if sketch.layers else []
    for layer in sketch.layers:
        likely = choices.materials.get(layer.name) or suggest_material(
            layer, start.materials, usual
        )
        material, count = likely if layer in walls else None, len(layer.strokes)
        layers.append(
            {"name": layer.name, "lines": count, "material": material, "hidden": layer.hidden}
        )
        use = material or ("(hidden)" if layer.hidden else "(backdrop)")
        lines.append(f"{count:>9,}  {use:<14} {layer.name}")
    if len(sketch.pages) > 1:
        lines.append(f"This is {sketch.page_kind} {sketch.page} of: {', '.join(sketch.pages)}.")
    lines.append("In its own units it covers {:.8g},{:.8g},{:.8g},{:.8g}.".format(*sketch.bounds()))
    remarks = [*sketch.notes, *sketch.warnings]
    if found and found.unit.message:
        remarks.append(f"{found.unit.message} Sizes are of the likely layers, before recognition.")
    remarks += _crop_hint(found) if found else []
    content = {"layers": layers, "pages": sketch.pages, "bounds": sketch.bounds(), "notes": remarks}
    return content, lines + remarks


def _with_likely_crop(sketch: Sketch, choices: Choices) -> Choices:
    """A box that holds no room in the drawing's units, but does in metres, was meant in metres."""
    unit_m = choices.metres_per_unit or sketch.metres_per_unit
    if not (choices.crop and unit_m):
        return choices
    left, bottom, right, top = choices.crop
    if max(right - left, top - bottom) * unit_m >= _SMALLEST_CROP_M:
        return choices
    in_metres = replace(
        choices, crop=(left / unit_m, bottom / unit_m, right / unit_m, top / unit_m)
    )
    walls = choices.rough_walls(sketch)
    in_box = len(choices.cropped(walls))
    # If the box does hold a room, it may be the file's unit that is wrong.
    holds_room = not choices.metres_per_unit and in_box > 2
    gains = len(in_metres.cropped(walls)) > in_box
    return in_metres if gains and not holds_room else choices


def _crop_hint(found: Survey) -> list[str]:
    if len(found.views) < 2:
        return []
    return [
        f"The walls form {len(found.views)} separate groups. If some are elevations or other "
        f"storeys, keep one with --crop: {_boxes(found.views)}"
    ]


def _boxes(views: list[Bounds]) -> str:
    return "  ".join(",".join(f"{side:.10g}" for side in view) for view in views[:6])


def _prepare(
    options: argparse.Namespace, job: Job
) -> tuple[Plan, Sketch, Choices, OtherPages | None]:
    settings = {key: vars(options)[key] for key in ("hardware", "mode", "environment")}
    start = presets.new_plan(**{key: value for key, value in settings.items() if value})
    if options.floor and not options.revise:
        raise InputError("--floor goes with --revise. Choose a drawing's floor with --page.")
    if options.revise:
        if options.all_floors:
            raise InputError("--revise replaces one floor: leave out --all-floors.")
        if any(settings.values()) or any(options.origin) or options.rotate:
            raise InputError(
                "--revise keeps the plan's presets, origin and rotation: leave those out."
            )
        start = settings_of(_revised(options))
    tolerance_m = DEFAULT_TOLERANCE_M if options.tolerance_m is None else options.tolerance_m
    finest_m, coarsest_m = TOLERANCE_RANGE_M
    if not finest_m <= tolerance_m <= coarsest_m:
        raise InputError(f"--tolerance-m must be from {finest_m} to {coarsest_m}.")
    pages = open_drawing(options.drawing, job)
    pages = with_tracing(pages) if options.trace else pages
    is_any = options.all_floors and not options.page
    sketch = first_with_lines(pages, job) if is_any else pages(options.page, job)
    others = OtherPages(pages) if options.all_floors and len(sketch.pages) > 1 else None
    sketches = [sketch, *(others.sketches(sketch, job) if others else ())]
    if not options.page:
        # A scale is asked for, and given, where it is missing.
        sketch = next((x for x in sketches if x.walls_are_final and x.printed), sketch)
    choices = Choices(
        _materials([layer for x in sketches for layer in x.layers], options.layers, start),
        _metres_per_unit(sketch, options),
        options.crop,
        options.origin,
        options.rotate,
        tolerance_m,
        options.centre_lines,
        backdrop=not options.no_backdrop,
        automatic=options.layers is None,
    )
    return start, sketch, choices, others


def _materials(layers: list[Layer], wanted: str | None, start: Plan) -> dict[str, str]:
    if wanted is None:
        return {}
    whole = any(layer.name == wanted for layer in layers)
    entries = [(wanted, "", "")] if whole else [e.partition("=") for e in wanted.split(",")]
    chosen = [
        (layer, material.strip().lower())
        for name, _, material in entries
        if name.strip()
        for layer in find_layers(layers, name.strip())
    ]
    for _, material in chosen:
        if material and material not in start.materials:
            hint, known = did_you_mean(material, start.materials), ", ".join(start.materials)
            raise InputError(f'There is no material "{material}".{hint} Known: {known}.')
    return {layer.name: material for layer, material in chosen}


def _metres_per_unit(sketch: Sketch, options: argparse.Namespace) -> float | None:
    if options.distance:
        return scale_between(options.distance[:2], options.distance[2:4], options.distance[4])
    if not options.scale:
        return METRES_PER_UNIT.get(options.units)
    factor, on_paper = options.scale
    paper_m = sketch.paper_m_per_unit or sketch.metres_per_unit
    if on_paper and not paper_m:
        raise InputError(
            f"{sketch.name} does not say how large it is on paper. Give --scale in metres a "
            "unit or pixel, or use --distance."
        )
    return factor * paper_m if on_paper else factor
