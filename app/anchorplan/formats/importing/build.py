"""Makes a plan of a sketch, and gives an account of what was read, repaired and skipped."""

from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np
import shapely

from anchorplan.errors import InputError
from anchorplan.formats.drawings.sketch import Sketch
from anchorplan.formats.drawings.strokes import Strokes
from anchorplan.formats.importing.account import Account, tell_of
from anchorplan.formats.importing.background import backdrop_of, underlay_of
from anchorplan.formats.importing.choices import Choices, Survey, survey
from anchorplan.formats.importing.cleanup import Lines
from anchorplan.formats.importing.contents import with_contents, with_level, zoned_floor
from anchorplan.formats.importing.known_floor import correcting_zones, room_zones
from anchorplan.formats.importing.recognition.building import Building, recognise
from anchorplan.formats.importing.recognition.linework import Role
from anchorplan.formats.importing.segments import lengths
from anchorplan.formats.importing.two_faces import ThickWalls, centre_lines, find_two_faces
from anchorplan.formats.importing.units import Cues, check_unit, scale_name, spoken
from anchorplan.geometry.shapes import valid_area
from anchorplan.jobs import Job
from anchorplan.plan.cells import wall_ends
from anchorplan.plan.document import Plan
from anchorplan.plan.drawing import Backdrop, Drawing, Frame, as_point, box_around
from anchorplan.plan.edits.reframing import reframed
from anchorplan.plan.items import Wall, Zone
from anchorplan.plan.lengths import counted
from anchorplan.plan.names import fresh_names
from anchorplan.plan.validation import validate
from anchorplan.plan.values import MAX_EXTENT_M

_KINDS: dict[Role, Literal["door", "window"]] = {Role.DOOR: "door", Role.WINDOW: "window"}
_THINNEST_WALL_M = 0.05
_SMALLEST_BUILDING_M = 2.0


def build_plan(
    sketch: Sketch, choices: Choices, start: Plan, job: Job, found: Survey | None = None
) -> tuple[Plan, Account]:
    """`start` gives the settings and materials. A unit that is in doubt must have been chosen."""
    found = found or survey(sketch, choices)
    account = Account([_what_was_read(sketch), *sketch.notes], list(sketch.warnings))
    unit_m = _settled_unit(sketch, choices, found)
    # At a scale that is far too small, clean-up must leave enough to rescale later.
    size_m = max(found.cues.width, found.cues.height) * unit_m
    if 0 < size_m < _SMALLEST_BUILDING_M:
        choices = replace(choices, tolerance_m=min(choices.tolerance_m, size_m / 2000))
    if sketch.contents:
        start = replace(start, materials={**start.materials, **sketch.contents.materials})
    start = with_level(replace(start, name=Path(sketch.name).stem), sketch.level, account)
    plan, building = start, None
    if choices.wall_layers(sketch):
        try:
            building = recognise(sketch, choices, unit_m, start, job.part(0, 0.7))
        except shapely.errors.GEOSException as error:
            raise InputError(
                "The lines are too tangled to find the floor. Choose fewer layers, crop the "
                "drawing, or change the tolerance."
            ) from error
        if not len(building.lines):
            raise InputError("No walls were found. Check the unit, or choose the wall layers.")
        width, height = np.ptp(building.lines.ends, axis=(0, 1)) / unit_m
        cues = replace(found.cues, found_size=(width, height))
        found = replace(found, cues=cues, unit=check_unit(sketch, cues))
        floor_m2 = zoned_floor(building, sketch.contents or Plan(), unit_m).area * unit_m**2
        tell_of(building, floor_m2, unit_m, account, not sketch.zones_are_final)
        walls = ThickWalls(building.lines, np.zeros(len(building.lines)))
        if not sketch.walls_are_final:
            walls = _with_thickness(building.lines, choices, account, job.part(0.7, 0.75))
        plan = replace(plan, walls=_walls(building, walls))
        job.report(0.75, "Marking the floor")
        if not sketch.zones_are_final:
            plan = replace(plan, zones=_zones(plan, building, account))
    if sketch.contents:
        plan = with_contents(plan, sketch.contents, choices.crop, unit_m)
        _tell_of_access_points(plan, account)
    account.notes.insert(bool(building), _scale_note(sketch, found.cues, unit_m))
    account.warnings[:0] = _doubts_on_unit(sketch, choices, found, unit_m)
    account.survey = found
    job.report(0.9, "Keeping the backdrop")
    plan = replace(plan, drawing=_drawing(plan, sketch, building, choices, unit_m))
    if choices.origin == (0, 0) and not choices.rotation_deg:
        return validate(plan), account
    origin = as_point(np.multiply(choices.origin, unit_m))
    return reframed(plan, origin=origin, rotation_deg=choices.rotation_deg), account


def _tell_of_access_points(plan: Plan, account: Account) -> None:
    """Many of them off the floor are the surest sign that outer walls are missing."""
    building, points = account.building, np.reshape(plan.placement.points, (-1, 2))
    if building and len(points):
        spots = shapely.points(points - building.linework.origin_m)
        outside = spots[~shapely.dwithin(building.outline, spots, 0.5)]
        if len(outside) > len(spots) / 10:
            account.doubt(
                f"{len(outside)} of {counted(len(spots), 'access point')} lie outside the walls. "
                "If they are indoors, walls and floor are missing there.",
                shapely.multipoints(outside),
            )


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


def _settled_unit(sketch: Sketch, choices: Choices, found: Survey) -> float:
    unit_m = choices.metres_per_unit or found.unit.metres_per_unit
    if unit_m is None or (found.unit.needs_answer and not choices.metres_per_unit):
        raise InputError(found.unit.message)
    name = spoken(scale_name(sketch, unit_m))
    if max(found.cues.width, found.cues.height) * unit_m > MAX_EXTENT_M:
        raise InputError(
            f"With {name} the walls span {found.cues.size_text(unit_m)}, past the limit of "
            f"{MAX_EXTENT_M:,.0f} m. Check the unit, or crop away stray lines."
        )
    return unit_m


def _doubts_on_unit(sketch: Sketch, choices: Choices, found: Survey, unit_m: float) -> list[str]:
    if not choices.metres_per_unit and found.unit.verdict != "fine":
        return [found.unit.message]
    is_certain = sketch.unit_is_certain and unit_m == sketch.metres_per_unit
    is_odd = found.cues.is_doubtful(unit_m) and not is_certain
    return [f"{found.cues.text(unit_m)} is unusual. Check the scale."] * is_odd


def _scale_note(sketch: Sketch, cues: Cues, unit_m: float) -> str:
    stated = sketch.metres_per_unit
    differs = stated and not np.isclose(stated, unit_m, atol=0)
    instead = f" (the file says {spoken(scale_name(sketch, stated))})" if stated and differs else ""
    return f"Scale: {spoken(scale_name(sketch, unit_m))}{instead}, which gives {cues.text(unit_m)}."


def _walls(building: Building, walls: ThickWalls) -> tuple[Wall, ...]:
    ends, builds = walls.lines.ends + building.linework.origin_m, building.builds
    rows = zip(ends, (builds[n] for n in walls.lines.labels), walls.thickness_m, strict=True)
    numbered, taken = fresh_names("W", {build.name for build in builds}), {""}

    def name_of(wanted: str) -> str:
        taken.add(name := next(numbered) if wanted in taken else wanted)
        return name

    return tuple(
        Wall(
            name_of(build.name),
            as_point(start),
            as_point(end),
            material=build.material,
            kind=_KINDS.get(build.role, "wall"),
            thickness_m=float(thickness_m) or build.thickness_m,
            height_m=build.height_m,
        )
        for (start, end), build, thickness_m in rows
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
    is_usual = pairs.thickness_m >= _THINNEST_WALL_M
    if len(pairs.lines) > 50 and np.average(is_usual, weights=lengths(pairs.lines.ends)) < 0.4:
        account.warnings.append("Most walls come out under 5 cm thick. Check the unit or scale.")
    if choices.centre_lines:
        return centre_lines(lines, pairs, job)
    return ThickWalls(lines, np.zeros(len(lines)))


def _zones(plan: Plan, building: Building, account: Account) -> tuple[Zone, ...]:
    def placed(area: shapely.Geometry) -> shapely.Geometry:
        return shapely.transform(area, lambda points: points + building.linework.origin_m)

    zones: tuple[Zone, ...] = ()
    if not building.floor.is_empty:
        floor = valid_area(placed(building.floor))
        zones = correcting_zones(plan, floor, building.floor_is_drawn)
    if zones:
        added = counted(len(zones), "zone")
        account.notes.append(f"Added {added} where the walls alone do not tell what is floor.")
    rooms = [(x.name, placed(x.area)) for x in building.spaces if x.name and not x.reason]
    return (*zones, *room_zones(rooms, {zone.name for zone in zones}))


def _drawing(
    plan: Plan, sketch: Sketch, building: Building | None, choices: Choices, unit_m: float
) -> Drawing:
    around = box_around(wall_ends(plan.walls) / unit_m) if plan.walls else sketch.bounds()
    others = Strokes.joined(x.strokes for x in sketch.layers if not (x.hidden or building))
    if building:
        others = building.linework.left_out().placed(1 / unit_m, 0, (0, 0))
    return Drawing(
        None if sketch.printed else Frame(metres_per_unit=unit_m, lon_lat=sketch.lon_lat),
        backdrop_of(others, choices.crop, unit_m, around) if choices.backdrop else None,
        underlay_of(sketch.picture, choices.crop, unit_m) if sketch.picture else None,
        Backdrop.of(Strokes.of_segments(wall_ends(plan.walls)).separated()) if plan.walls else None,
    )
