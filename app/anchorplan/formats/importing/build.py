"""Makes a plan of a sketch, and gives an account of what was read, repaired and skipped."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import shapely

from anchorplan.errors import InputError
from anchorplan.formats.drawings.sketch import Sketch
from anchorplan.formats.importing.background import backdrop_of, underlay_of
from anchorplan.formats.importing.choices import (
    MAX_WALL_LINES,
    Choices,
    Survey,
    refuse_past,
    survey,
)
from anchorplan.formats.importing.cleanup import Lines, clean
from anchorplan.formats.importing.known_floor import correcting_zones, enclosed_by
from anchorplan.formats.importing.layer_names import (
    is_door_layer,
    is_obstacle_layer,
    is_walkable_layer,
    is_window_layer,
)
from anchorplan.formats.importing.two_faces import ThickWalls, centre_lines, find_two_faces
from anchorplan.formats.importing.units import scale_name, spoken
from anchorplan.jobs import Job
from anchorplan.plan.cells import wall_ends
from anchorplan.plan.document import Plan
from anchorplan.plan.drawing import Drawing, Frame, as_point, box_around
from anchorplan.plan.edits.reframing import reframed
from anchorplan.plan.items import Wall
from anchorplan.plan.lengths import counted
from anchorplan.plan.validation import validate
from anchorplan.plan.values import MAX_EXTENT_M, MAX_WALLS

_SMALLEST_BUILDING_M = 2.0


@dataclass
class Account:
    """Plain sentences. A warning is something that the user should check."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def build_plan(
    sketch: Sketch, choices: Choices, start: Plan, job: Job, found: Survey | None = None
) -> tuple[Plan, Account]:
    """`start` gives the settings and materials. A unit that is in doubt must have been chosen."""
    found = found or survey(sketch, choices)
    account = Account([_what_was_read(sketch), *sketch.notes], list(sketch.warnings))
    unit_m = _settled_unit(sketch, choices, found, account)
    # At a scale that is far too small, clean-up must leave enough to rescale later.
    size_m = max(found.cues.width, found.cues.height) * unit_m
    if 0 < size_m < _SMALLEST_BUILDING_M:
        choices = replace(choices, tolerance_m=min(choices.tolerance_m, size_m / 2000))
    walls = _walls(sketch, choices, unit_m, account, job.part(0, 0.6))
    plan = replace(start, name=Path(sketch.name).stem, walls=walls)
    job.report(0.6, "Finding the floor")
    plan = _with_known_floor(plan, sketch, choices, unit_m)
    if plan.zones:
        zones = counted(len(plan.zones), "zone")
        account.notes.append(f"Added {zones} where the drawing says what is floor and what is not.")
    job.report(0.75, "Keeping the backdrop")
    plan = replace(plan, drawing=_drawing(plan, sketch, choices, unit_m))
    job.report(0.9, "Checking the plan")
    if choices.origin == (0, 0) and not choices.rotation_deg:
        return validate(plan), account
    origin = as_point(np.multiply(choices.origin, unit_m))
    return reframed(plan, origin=origin, rotation_deg=choices.rotation_deg), account


def _what_was_read(sketch: Sketch) -> str:
    lines = counted(sum(len(layer.strokes) for layer in sketch.layers), "line")
    read = [f"{lines} on {counted(len(sketch.layers), 'layer')}"] if sketch.layers else []
    read += ["a picture"] if sketch.picture else []
    others = f" of {len(sketch.pages)}" if sketch.page_kind == "page" else ""
    others = others or f" (of {', '.join(sketch.pages)})"
    page = f", {sketch.page_kind} {sketch.page}{others}" if len(sketch.pages) > 1 else ""
    hidden = sum(layer.hidden for layer in sketch.layers)
    frozen = f" Frozen or switched off: {counted(hidden, 'layer')}." if hidden else ""
    return f"Read {' and '.join(read)} from {sketch.name}{page}.{frozen}"


def _settled_unit(sketch: Sketch, choices: Choices, found: Survey, account: Account) -> float:
    unit_m = choices.metres_per_unit or found.unit.metres_per_unit
    if unit_m is None or (found.unit.needs_answer and not choices.metres_per_unit):
        raise InputError(found.unit.message)
    name, stated = spoken(scale_name(sketch, unit_m)), sketch.metres_per_unit
    if max(found.cues.width, found.cues.height) * unit_m > MAX_EXTENT_M:
        raise InputError(
            f"With {name} the walls span {found.cues.size_text(unit_m)}, past the limit of "
            f"{MAX_EXTENT_M:,.0f} m. Check the unit, or crop away stray lines."
        )
    differs = stated and not np.isclose(stated, unit_m, atol=0)
    instead = f" (the file says {spoken(scale_name(sketch, stated))})" if stated and differs else ""
    account.notes.append(f"Scale: {name}{instead}, which gives {found.cues.text(unit_m)}.")
    if not choices.metres_per_unit and found.unit.verdict != "fine":
        account.warnings.append(found.unit.message)
    elif found.cues.is_doubtful(unit_m) and not sketch.unit_is_certain:
        account.warnings.append(f"{found.cues.text(unit_m)} is unusual. Check the scale.")
    return unit_m


def _walls(
    sketch: Sketch, choices: Choices, unit_m: float, account: Account, job: Job
) -> tuple[Wall, ...]:
    layers = choices.wall_layers(sketch)
    if not layers:
        return ()
    kinds = [
        (choices.materials[layer.name], is_door_layer(layer) and not is_window_layer(layer))
        for layer in layers
    ]
    # Where lines coincide the first stays, and a door or a pane says more than its wall.
    order = sorted(set(kinds), key=lambda kind: (not kind[1], kind[0] != "glass", kind[0]))
    pieces = [choices.cropped(x.strokes.flattened(choices.tolerance_m / unit_m)) for x in layers]
    labels = np.repeat([order.index(kind) for kind in kinds], list(map(len, pieces)))
    refuse_past(len(labels), MAX_WALL_LINES, "lines")
    ends = np.concatenate(pieces) * unit_m
    middle = np.round(ends.mean(axis=(0, 1))) if len(ends) else np.zeros(2)
    lines, repairs = clean(Lines(ends - middle, labels), choices.tolerance_m, job.part(0, 0.7))
    if not len(lines):
        raise InputError("The lines on the wall layers have no length. Check the unit.")
    refuse_past(len(lines), MAX_WALLS, "walls")
    names = ", ".join(f"{x.name} ({choices.materials[x.name]})" for x in layers[:8])
    more = f" and {len(layers) - 8} more" if len(layers) > 8 else ""
    account.notes.append(f"Wall layers: {names}{more}.")
    if repairs:
        account.notes.append(f"Repaired: {'; '.join(f'{k}: {n:,}' for k, n in repairs.items())}.")
    walls = _with_thickness(lines, choices, account, job)
    rows = zip((walls.lines.ends + middle), walls.lines.labels, walls.thickness_m, strict=True)
    return tuple(
        Wall(
            f"W{number}",
            as_point(start),
            as_point(end),
            material=order[label][0],
            kind="door" if order[label][1] else "wall",
            thickness_m=float(thickness_m) or None,
        )
        for number, ((start, end), label, thickness_m) in enumerate(rows, 1)
    )


def _with_thickness(lines: Lines, choices: Choices, account: Account, job: Job) -> ThickWalls:
    job.report(0.7, "Pairing faces")
    pairs = find_two_faces(lines, job)
    if len(pairs.lines):
        outcome = "Each is now one line" if choices.centre_lines else "Both faces are kept"
        account.notes.append(
            f"Recognised {counted(len(pairs.lines), 'wall')} drawn as two faces, typically "
            f"{np.median(pairs.thickness_m) * 100:.3g} cm thick. {outcome}."
        )
    if choices.centre_lines:
        return centre_lines(lines, pairs, job)
    return ThickWalls(lines, np.zeros(len(lines)))


def _with_known_floor(plan: Plan, sketch: Sketch, choices: Choices, unit_m: float) -> Plan:
    layers, tolerance = choices.wall_layers(sketch), choices.tolerance_m / unit_m
    floor = sketch.floor or enclosed_by(list(filter(is_walkable_layer, layers)), tolerance)
    obstacles = enclosed_by(list(filter(is_obstacle_layer, layers)), tolerance)
    if not plan.walls or (floor is None and obstacles is None):
        return plan
    if choices.crop and floor:
        floor &= shapely.box(*choices.crop)
    in_metres = shapely.transform(np.array([floor, obstacles]), lambda points: points * unit_m)
    floor, obstacles = shapely.make_valid(in_metres)
    return replace(plan, zones=correcting_zones(plan, floor, sketch.floor_is_partial, obstacles))


def _drawing(plan: Plan, sketch: Sketch, choices: Choices, unit_m: float) -> Drawing:
    around = box_around(wall_ends(plan.walls) / unit_m) if plan.walls else sketch.bounds()
    return Drawing(
        None if sketch.printed else Frame(metres_per_unit=unit_m, lon_lat=sketch.lon_lat),
        backdrop_of(sketch, choices, unit_m, around) if choices.backdrop else None,
        underlay_of(sketch.picture, choices.crop, unit_m) if sketch.picture else None,
    )
