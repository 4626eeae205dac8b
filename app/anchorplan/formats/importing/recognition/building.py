"""The building that a sketch shows, and an account of what was assumed and what is in doubt."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import shapely

from anchorplan.formats.drawings.sketch import Sketch
from anchorplan.formats.importing.choices import Choices
from anchorplan.formats.importing.cleanup import Lines
from anchorplan.formats.importing.final_walls import final_structure
from anchorplan.formats.importing.known_floor import drawn_floor
from anchorplan.formats.importing.layer_names import kind_of
from anchorplan.formats.importing.recognition import (
    annotation,
    lookalikes,
    materials,
    unnamed_walls,
)
from anchorplan.formats.importing.recognition.free_standing import sort_free_standing, thin_out
from anchorplan.formats.importing.recognition.linework import Linework, Role, linework_of
from anchorplan.formats.importing.recognition.materials import Build
from anchorplan.formats.importing.recognition.named_roles import apply_picks, assign_named_roles
from anchorplan.formats.importing.recognition.openings import (
    Swings,
    mark_panes_between_jambs,
    mark_swings,
    mark_windows_in_walls,
)
from anchorplan.formats.importing.recognition.room_outlines import (
    mark_outlines_on_door_layers,
    mark_room_outlines,
    outlined_rooms,
    voids_among,
)
from anchorplan.formats.importing.recognition.rooms import (
    SKIN_M,
    Space,
    is_used_room,
    outline_of,
    rooms_of,
    yards_of,
)
from anchorplan.formats.importing.recognition.sheet_views import View, is_another_view, views_of
from anchorplan.formats.importing.recognition.structure import Structure, structure_of
from anchorplan.formats.importing.segments import TooDenseError, lengths, stretches
from anchorplan.geometry.floor import floor_of
from anchorplan.geometry.shapes import grown, polygons_in, valid_area, without_holes
from anchorplan.jobs import Job
from anchorplan.plan.document import Plan
from anchorplan.plan.drawing import as_point
from anchorplan.plan.items import Wall
from anchorplan.plan.presets import default_wall_material

_STRAY_M = 2.2
_MOST_STRAY_SHARE = 0.4
# A wider gap between a wall's end and the side of another does not part two rooms.
_DOORWAY_M = 1.4
_RACK_SHARE_OF_CEILING = 0.75


@dataclass(eq=False)
class Building:
    """All lengths count from `linework.origin_m`. The labels of `lines` count through `builds`.

    `assumed_m` holds the length of wall that was given each material for want of a word on it.
    `other_views` were left out, and `views` kept. `glazed_fronts` and `door_outlines` are pieces
    of the linework; they, the `railings` and the `courts` are guesses that the user is told of.
    """

    linework: Linework
    structure: Structure
    has_two_faces: bool
    doubtful_frame: bool
    views: list[View]
    other_views: list[View]
    lines: Lines
    builds: list[Build]
    outline: shapely.Geometry
    floor: shapely.Geometry = field(default_factory=shapely.Polygon)
    spaces: list[Space] = field(default_factory=list)
    is_open: bool = False
    floor_is_drawn: bool = False
    assumed_m: dict[str, float] = field(default_factory=dict)
    assumed_rack_height_m: float | None = None
    glazed_fronts: np.ndarray = field(default_factory=lambda: np.empty(0, int))
    door_outlines: np.ndarray = field(default_factory=lambda: np.empty(0, int))
    railings: np.ndarray = field(default_factory=lambda: np.empty((0, 2, 2)))
    courts: list[shapely.Geometry] = field(default_factory=list)

    def stray_walls(self) -> np.ndarray:
        """The stretches of wall that stand away from all that is enclosed."""
        ends = self.structure.lines.ends[self.structure.having(Role.WALL, Role.WINDOW)]
        ends = stretches(ends, 1.0)[0]
        enclosed = self.outline - self.structure.barrier
        shapely.prepare(enclosed)
        return ends[~shapely.dwithin(enclosed, shapely.points(ends.mean(axis=1)), _STRAY_M)]


def recognise(sketch: Sketch, choices: Choices, unit_m: float, start: Plan, job: Job) -> Building:
    lines = linework_of(sketch, choices, unit_m, job)
    assign_named_roles(lines, choices)
    has_two_faces, doubtful_frame, views, others = True, False, list[View](), list[View]()
    fronts = door_outlines = np.empty(0, int)
    if sketch.walls_are_final:
        apply_picks(lines, choices)
        structure = final_structure(lines, choices, start.materials)
    else:
        job.report(0.05, "Finding doors")
        door_outlines = mark_outlines_on_door_layers(lines)
        swings = mark_swings(lines, job)
        has_two_faces, doubtful_frame = _find_walls(
            lines, swings, job.part(0.1, 0.4, "Finding the walls")
        )
        structure, views, others, fronts = _main_view(
            lines, swings, has_two_faces, choices, start, job.part(0.4, 0.85)
        )
    building = Building(
        lines,
        structure,
        has_two_faces,
        doubtful_frame,
        views,
        others,
        structure.lines,
        structure.builds,
        structure.outline,
        glazed_fronts=fronts,
        door_outlines=door_outlines,
    )
    if len(structure.lines):
        job.report(0.85, "Finding the floor")
        _find_floor(building, sketch, choices, unit_m)
        job.report(0.95, "Choosing materials")
        _assume_materials(building, start, sketch.walls_are_final)
        _find_courts(building)
    return building


def _find_walls(lines: Linework, swings: Swings, job: Job) -> tuple[bool, bool]:
    """Whether the walls have two faces or a name, and whether a frame may have been a wall."""
    doubtful_frame = False
    thin_out(lines)
    with contextlib.suppress(TooDenseError):
        annotation.mark_dimensions(lines, job)
    annotation.mark_axes(lines, job)
    job.report(0.1)
    with contextlib.suppress(TooDenseError):
        doubtful_frame = annotation.mark_frames(lines, job)
        annotation.mark_series(lines, job)
    mark_room_outlines(lines)
    has_two_faces = unnamed_walls.find_unnamed_walls(lines, swings.arcs.centre, job.part(0.3, 0.8))
    if has_two_faces:
        unnamed_walls.add_single_lines(lines, job)
    else:
        unnamed_walls.take_single_lines(lines, job)
    sort_free_standing(lines, has_two_faces, job)
    return has_two_faces, doubtful_frame


def _main_view(
    lines: Linework, swings: Swings, has_two_faces: bool, choices: Choices, start: Plan, job: Job
) -> tuple[Structure, list[View], list[View], np.ndarray]:
    apply_picks(lines, choices)
    structure = structure_of(lines, swings, choices, start.materials, job.part(0, 0.6))
    # A model or a map is no sheet, and so has only one view.
    is_sheet = len(structure.lines) and not any(part.layer.is_wall for part in lines.parts)
    views = views_of(lines, structure, job) if is_sheet else []
    others = [view for view in views[1:] if choices.automatic and is_another_view(view, views[0])]
    elsewhere = _away_from(structure, lines) & has_two_faces
    if others:
        views = [view for view in views if view not in others]
        kept = shapely.union_all([view.hull for view in views]).buffer(1.0)
        elsewhere |= ~shapely.intersects_xy(kept, *lines.ends.mean(axis=1).T) & ~lines.fixed
    is_named = any(
        kind_of(x.layer, x.traits) == "window" and not x.layer.hidden for x in lines.parts
    )
    fronts = np.empty(0, int)
    with contextlib.suppress(TooDenseError):
        fronts = (
            fronts if is_named else lookalikes.mark_glazed_fronts(lines, structure.outline, job)
        )
    found = not is_named and mark_windows_in_walls(lines, structure.barrier, structure.outline, job)
    found |= not is_named and mark_panes_between_jambs(lines, structure.outline, job)
    lines.role[elsewhere & (lines.role <= Role.UNKNOWN)] = Role.OTHER_VIEW
    if elsewhere.any() or found or len(fronts):
        structure = structure_of(lines, swings, choices, start.materials, job.part(0.6, 1))
    return structure, views, others, fronts


def _away_from(structure: Structure, lines: Linework) -> np.ndarray:
    """Scale bars and legends pass for walls, but lie off the building and have no wall's name."""
    parts = np.array(polygons_in(structure.outline), object)
    areas = shapely.area(parts)
    building = shapely.convex_hull(
        shapely.union_all(parts[(areas > 12) | (shapely.length(parts) > 40)])
    )
    unnamed = np.array([kind_of(part.layer, part.traits) is None for part in lines.parts], bool)
    away = np.isin(lines.role, (Role.WALL, Role.WINDOW)) & unnamed[lines.part] & ~lines.fixed
    away &= (structure.outline - structure.barrier).area > 25
    shapely.prepare(building)
    away[away] = ~shapely.dwithin(building, shapely.points(lines.ends[away].mean(axis=1)), 3.0)
    return away


def _find_floor(building: Building, sketch: Sketch, choices: Choices, unit_m: float) -> None:
    structure, origin = building.structure, building.linework.origin_m

    def local(shape: shapely.Geometry) -> shapely.Geometry:
        return valid_area(
            shapely.make_valid(shapely.transform(shape, lambda xy: xy * unit_m - origin))
        )

    drawn, obstacles = (x if x is None else local(x) for x in drawn_floor(sketch, choices, unit_m))
    building.floor_is_drawn = drawn is not None and not drawn.is_empty
    is_whole = building.floor_is_drawn and not sketch.floor_is_partial
    outlined = outlined_rooms(building.linework, structure.barrier)
    if (outlined - grown(building.outline, 0.3)).area > 4:
        building.outline = outline_of(outlined | building.outline, structure.gaps)
    if building.floor_is_drawn:
        known = without_holes(grown(drawn, SKIN_M))
        building.outline = known if is_whole else known | building.outline
    else:
        _close_open_outline(building)
    doorways = structure.gaps[structure.facing | (structure.gaps.length < _DOORWAY_M)]
    doors = structure.lines.ends[structure.having(Role.DOOR)]
    spaces = rooms_of(building.outline, structure.barrier, doorways, doors, building.linework.texts)
    spaces = _with_stated_names(spaces, [(room.name, local(room.area)) for room in sketch.rooms])
    # A gap between two free-standing walls is no floor by itself.
    rooms = shapely.STRtree([space.area for space in spaces])
    free = np.array(
        polygons_in(grown(grown(building.outline - structure.barrier, -SKIN_M), SKIN_M)), object
    )
    free = free[np.unique(rooms.query(free, "intersects")[0])]
    floor = drawn if is_whole else grown(shapely.MultiPolygon(list(free)), SKIN_M)
    if building.floor_is_drawn:
        floor, spaces = shapely.union(floor, drawn), [replace(space, reason="") for space in spaces]
    names = [text.position for text in building.linework.texts if is_used_room(text)]
    voids = voids_among(outlined, floor, shapely.MultiPoint([*doors.mean(axis=1), *names]))
    spaces = [*(Space(void, reason="void") for void in voids), *spaces, *yards_of(building.outline)]
    floor -= grown(shapely.union_all([space.area for space in spaces if space.reason]), 3 * SKIN_M)
    floor -= structure.racks if obstacles is None else structure.racks | obstacles
    for point, is_floor in choices.rooms:
        spot = shapely.Point(np.multiply(point, unit_m) - origin)
        for index, space in enumerate(spaces):
            if space.area.intersects(spot):
                spaces[index] = replace(space, reason="" if is_floor else "chosen")
                area = grown(space.area, 3 * SKIN_M)
                floor = floor | area if is_floor else floor - area
                break
    building.floor, building.spaces = valid_area(floor), spaces


def _close_open_outline(building: Building) -> None:
    """Where much of the wall bounds nothing, the plan's own rule for open outlines serves."""
    ends = building.structure.lines.ends
    if lengths(building.stray_walls()).sum() > _MOST_STRAY_SHARE * lengths(ends).sum():
        guess = grown(_floor_between(ends), SKIN_M)
        building.is_open, building.outline = True, without_holes(guess | building.outline)


def _floor_between(ends: np.ndarray) -> shapely.Geometry:
    walls = tuple(Wall("", as_point(start), as_point(end), "") for start, end in ends)
    return floor_of(Plan(walls=walls)).area


def _with_stated_names(
    spaces: list[Space], rooms: Sequence[tuple[str, shapely.Geometry]]
) -> list[Space]:
    tree = shapely.STRtree([area.point_on_surface() for _, area in rooms])
    inside = (tree.query(space.area, "contains") for space in spaces)
    return [
        replace(space, name=rooms[max(own, key=lambda n: rooms[n][1].area)][0], reason="")
        if len(own)
        else space
        for space, own in zip(spaces, inside, strict=True)
    ]


def _assume_materials(building: Building, start: Plan, has_heights: bool) -> None:
    structure, usual = building.structure, default_wall_material(start)
    masonry = "brick" if usual == "plasterboard" and "brick" in start.materials else usual
    ends, builds = structure.lines.ends, [structure.builds[n] for n in structure.lines.labels]
    unsaid = np.flatnonzero([not build.material for build in builds])
    barrier = structure.barrier
    if building.floor_is_drawn:
        barrier = barrier | (building.outline - grown(building.floor, SKIN_M))
    thickness_m, is_outer = materials.thickness_and_place(ends[unsaid], barrier, building.outline)
    patterns = materials.by_pattern(building.linework, ends[unsaid], start.materials)
    rows = zip(unsaid, thickness_m, is_outer, patterns, lengths(ends[unsaid]), strict=True)
    for index, thick_m, outer, pattern, length_m in rows:
        is_massive = outer or (builds[index].thickness_m or thick_m) >= materials.MASONRY_FROM_M
        material = pattern or (masonry if is_massive else usual)
        builds[index] = replace(builds[index], material=material)
        if not pattern:
            building.assumed_m[material] = building.assumed_m.get(material, 0) + length_m
    # A railing may stand behind a glazed front, but is no outer wall itself.
    fronts = shapely.multilinestrings(building.linework.ends[building.glazed_fronts])
    is_inner = ~is_outer | shapely.dwithin(fronts, shapely.points(ends[unsaid].mean(axis=1)), 0.6)
    thin = unsaid[(thickness_m < materials.MASONRY_FROM_M) & (patterns == "") & is_inner]
    thin = thin[lookalikes.along_voids(building.linework, ends[thin], building.spaces)]
    building.railings = ends[thin]
    for index in thin:
        builds[index] = replace(builds[index], height_m=lookalikes.RAILING_HEIGHT_M)
    for number, build in enumerate(builds):
        if build.role == Role.RACK and build.height_m is None and start.heights and not has_heights:
            building.assumed_rack_height_m = _RACK_SHARE_OF_CEILING * start.ceiling_m
            builds[number] = replace(build, height_m=building.assumed_rack_height_m)
    numbers = {build: number for number, build in enumerate(dict.fromkeys(builds))}
    building.lines = Lines(ends, np.array([numbers[build] for build in builds]))
    building.builds = list(numbers)


def _find_courts(building: Building) -> None:
    lines, structure = building.lines, building.structure
    builds = [building.builds[label] for label in lines.labels]
    is_outer_like = [x.role != Role.WALL or x.material in ("brick", "concrete") for x in builds]
    doors = shapely.buffer(shapely.linestrings(lines.ends[structure.having(Role.DOOR)]), 0.2)
    barrier = structure.barrier - shapely.union_all(doors)
    outer_like = lines.ends[np.array(is_outer_like, bool)]
    building.courts = lookalikes.likely_courts(
        building.spaces, building.outline, outer_like, barrier
    )
