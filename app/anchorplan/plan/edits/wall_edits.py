"""Edits that know how walls meet: drawing, openings, dragging, splitting and joining."""

import itertools
import math
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

import numpy as np

from anchorplan.errors import InputError
from anchorplan.plan import edits
from anchorplan.plan.cells import wall_ends
from anchorplan.plan.document import Plan
from anchorplan.plan.edits import Ref, segments
from anchorplan.plan.edits.material_edits import with_material
from anchorplan.plan.edits.renaming import with_wall_names_in_rows
from anchorplan.plan.edits.segments import TOUCH_M, Segment
from anchorplan.plan.items import Wall
from anchorplan.plan.values import Point

_THICKEST_WALL_M = 0.55
_OPENING_PREFIXES = {"door": "Door ", "window": "Window "}


def add_walls(plan: Plan, stretches: Iterable[Segment], like: Wall) -> Plan:
    """Add walls like `like`, except where a wall stands already, as between two rooms."""
    standing = [wall.kind == "wall" and wall.height_m is None for wall in plan.walls]
    ends = wall_ends(plan.walls)[np.array(standing, bool)]
    pieces = [piece for stretch in stretches for piece in _uncovered(stretch, ends)]
    walls = [replace(like, name="", start=start, end=end) for start, end in pieces]
    return edits.add(with_material(plan, like.material), "walls", walls) if walls else plan


def add_openings(plan: Plan, openings: Collection[Wall]) -> Plan:
    """Lay doors or windows on their walls, whose stretch they then take."""
    for opening in openings:
        plan = with_material(plan, opening.material)
        plan = edits.add(plan, "walls", [opening], _OPENING_PREFIXES[opening.kind])
    return plan


def host_of(plan: Plan, opening: Wall) -> Wall | None:
    """The wall that a door or window lies on."""
    ends = wall_ends(plan.walls)
    gaps = np.maximum(
        segments.distances(ends, opening.start), segments.distances(ends, opening.end)
    )
    hosts = (plan.walls[index] for index in np.flatnonzero(gaps < TOUCH_M))
    return next((wall for wall in hosts if wall.kind == "wall"), None)


def stretch_on(host: Wall, middle: Point, width_m: float) -> Segment:
    """A stretch of the wall about the point nearest to `middle`, kept between the wall's ends."""
    line, length_m = (host.start, host.end), math.dist(host.start, host.end)
    width_m = min(width_m, length_m)
    first_m = segments.along_and_across(line, middle)[0] - width_m / 2
    first_m = min(max(first_m, 0.0), length_m - width_m)
    return segments.point_along(line, first_m), segments.point_along(line, first_m + width_m)


def other_face(plan: Plan, stretch: Segment) -> Segment | None:
    """The same stretch on the far face, where the wall is drawn with two lines."""
    local = segments.along_and_across(stretch, wall_ends(plan.walls))
    along_m, across_m = local[..., 0], local[..., 1]
    spans = (along_m.min(axis=1) < TOUCH_M) & (along_m.max(axis=1) > math.dist(*stretch) - TOUCH_M)
    gaps_m = across_m[spans & (np.ptp(across_m, axis=1) < TOUCH_M), 0]
    gaps_m = gaps_m[(np.abs(gaps_m) > TOUCH_M) & (np.abs(gaps_m) < _THICKEST_WALL_M)]
    if not gaps_m.size:
        return None
    shifted = edits.shift_by(segments.normal(stretch) * min(gaps_m, key=abs))
    return shifted(stretch[0]), shifted(stretch[1])


def with_openings(plan: Plan, refs: Collection[Ref]) -> set[Ref]:
    """The items, and the doors and windows on the walls among them."""
    hosts = [wall for wall in edits.items_of(plan, refs, ["walls"]) if wall.kind == "wall"]
    if not hosts:
        return set(refs)
    ends = np.array([(wall.start, wall.end) for wall in hosts])
    return set(refs) | {
        Ref("walls", wall.name)
        for wall in plan.walls
        if wall.kind != "wall"
        and max(segments.distances(ends, end).min() for end in (wall.start, wall.end)) < TOUCH_M
    }


def move_joined(plan: Plan, refs: Collection[Ref], offset: Point) -> Plan:
    """Move items. One wall alone pulls the joined walls along; one opening slides on its wall."""
    walls = edits.items_of(plan, refs, ["walls"]) if len(refs) == 1 else []
    if not walls:
        return edits.move(plan, with_openings(plan, refs), offset)
    wall, shifted = walls[0], edits.shift_by(offset)
    if wall.kind == "wall":
        return move_corners(plan, {end: shifted(end) for end in (wall.start, wall.end)})
    if host := host_of(plan, wall):
        width_m = math.dist(wall.start, wall.end)
        start, end = stretch_on(host, shifted(edits.centre_of([wall])), width_m)
        return edits.change(plan, refs, lambda opening: replace(opening, start=start, end=end))
    return edits.move(plan, refs, offset)


def move_corners(plan: Plan, moves: dict[Point, Point]) -> Plan:
    """Move the wall ends at each corner. What stands on the changed walls stays on them."""
    before = wall_ends(plan.walls)
    after = before.copy()
    racking = np.array([[plan.materials[wall.material].racking] for wall in plan.walls], bool)
    for corner, target in moves.items():
        there = np.linalg.norm(before - corner, axis=2) < TOUCH_M
        # A rack that stands against a wall keeps its shape.
        after[there & ~racking if (there & ~racking).any() else there] = target
    moved = (after != before).any(axis=2)
    for host in np.flatnonzero(moved.any(axis=1)).tolist():
        if plan.walls[host].kind == "wall":
            _carry_riders(plan, host, after, moved)
    walls = list(plan.walls)
    for index in np.flatnonzero((after != before).any(axis=(1, 2))):
        start, end = map(edits.tidy, after[index])
        walls[index] = replace(walls[index], start=start, end=end)
    return replace(plan, walls=tuple(walls))


def move_end(plan: Plan, wall: Wall, which: str, target: Point) -> Plan:
    """Move the wall's "start" or "end"; only a door or window leaves its corner behind."""
    if wall.kind == "wall":
        return move_corners(plan, {getattr(wall, which): target})
    refs = [Ref("walls", wall.name)]
    return edits.change(plan, refs, lambda opening: edits.with_path(opening, which, target))


def without_collapsed(plan: Plan) -> Plan:
    """Without the walls that an edit has shrunk to nothing."""
    ends = wall_ends(plan.walls)
    kept = np.hypot(*(ends[:, 1] - ends[:, 0]).T) > 1e-9
    return plan if kept.all() else replace(plan, walls=tuple(itertools.compress(plan.walls, kept)))


def split(plan: Plan, wall: Wall, near: Point) -> Plan:
    """Cut the wall in two. Measured rows that name it then hold for both pieces."""
    cut = edits.tidy(segments.nearest_points(np.array([(wall.start, wall.end)]), near)[0])
    if min(math.dist(cut, wall.start), math.dist(cut, wall.end)) < TOUCH_M:
        return plan
    plan = edits.change(plan, [Ref("walls", wall.name)], lambda first: replace(first, end=cut))
    plan = edits.add(plan, "walls", [replace(wall, start=cut)])
    return with_wall_names_in_rows(plan, {wall.name: (wall.name, plan.walls[-1].name)})


def join(plan: Plan, refs: Collection[Ref]) -> Plan:
    """Make one wall of walls on one line. Two walls at an angle are brought to a common corner."""
    walls = edits.items_of(plan, refs, ["walls"])
    if len(walls) < 2:
        raise InputError("Select two or more walls to join.")
    lines = [(wall.start, wall.end) for wall in walls]
    corners = [end for line in lines for end in line]
    along, across = segments.along_and_across(lines[0], np.array(corners)).T
    if np.abs(across).max() < 10 * TOUCH_M:
        whole = replace(walls[0], start=corners[along.argmin()], end=corners[along.argmax()])
        plan = edits.delete(plan, [Ref("walls", wall.name) for wall in walls[1:]])
        plan = edits.change(plan, [Ref("walls", whole.name)], lambda _: whole)
        return with_wall_names_in_rows(plan, {wall.name: (whole.name,) for wall in walls})
    corner = segments.meeting_point(*lines) if len(lines) == 2 else None
    if corner is None:
        raise InputError("Only walls on one line, or two walls at an angle, can be joined.")
    ends = [Ref("walls", wall.name) for wall in walls]
    return edits.change(plan, ends, lambda wall: _reaching(wall, corner))


def _reaching(wall: Wall, corner: Point) -> Wall:
    nearer_start = math.dist(wall.start, corner) < math.dist(wall.end, corner)
    return replace(wall, start=corner) if nearer_start else replace(wall, end=corner)


def _uncovered(stretch: Segment, ends: np.ndarray) -> Iterator[Segment]:
    length_m = math.dist(*stretch)
    local = segments.along_and_across(stretch, ends)
    covers = np.sort(local[(np.abs(local[..., 1]) < TOUCH_M).all(axis=1), :, 0], axis=1).tolist()
    reached_m = 0.0
    for first_m, last_m in sorted([*covers, [length_m, math.inf]]):
        if first_m - reached_m > TOUCH_M:
            start = segments.point_along(stretch, reached_m) if reached_m else stretch[0]
            yield (
                start,
                stretch[1] if first_m == length_m else segments.point_along(stretch, first_m),
            )
        reached_m = max(reached_m, last_m)


def _carry_riders(plan: Plan, host: int, after: np.ndarray, moved: np.ndarray) -> None:
    """Keep the openings on a changed wall, and the walls that butt against it, on that wall."""
    before = wall_ends(plan.walls)
    old, new = before[host], after[host]
    local = segments.along_and_across(old, before)
    along_m, length_m = local[..., 0], math.dist(*old)
    riding = (np.abs(local[..., 1]) < TOUCH_M) & (
        np.abs(along_m - length_m / 2) < length_m / 2 + TOUCH_M
    )
    # Distances count from the end that stayed.
    lead_m = math.dist(*new) - length_m if moved[host, 0] and not moved[host, 1] else 0.0
    new_host = replace(plan.walls[host], start=edits.tidy(new[0]), end=edits.tidy(new[1]))
    for index in np.flatnonzero(riding.any(axis=1)):
        if riding[index].all():
            if plan.walls[index].kind != "wall":
                middle = segments.point_along(new, along_m[index].mean() + lead_m)
                after[index] = stretch_on(new_host, middle, math.dist(*before[index]))
        elif plan.materials[plan.walls[index].material].racking:
            continue
        elif not moved[index, end := riding[index].argmax()]:
            meeting = segments.meeting_point(before[index], new)
            if meeting and segments.distances(new[None], meeting)[0] < TOUCH_M:
                after[index, end] = meeting
