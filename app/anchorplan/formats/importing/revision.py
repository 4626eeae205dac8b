"""A revised drawing under an existing plan: new walls, with all that the user added or chose."""

import cmath
import math
from dataclasses import dataclass, replace

import numpy as np
import shapely

from anchorplan.formats.importing.account import Account
from anchorplan.formats.importing.alignment import SAME_WALL_M, Alignment, Move, align, moved
from anchorplan.formats.importing.known_floor import is_correcting
from anchorplan.formats.importing.segments import (
    cross,
    directions,
    lengths,
    points_along,
    stretches,
)
from anchorplan.geometry.floor import floor_of
from anchorplan.jobs import Job
from anchorplan.plan.cells import wall_ends
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Wall, Zone
from anchorplan.plan.lengths import counted
from anchorplan.plan.names import fresh_names
from anchorplan.plan.presets import library_materials
from anchorplan.plan.validation import validate

_STEP_M = 0.25
_GOOD_FIT = 0.6
_ON_WALL_M = 0.4


@dataclass(frozen=True, eq=False)
class Revision:
    """`added` and `removed` are stretches of wall in the plan; `move` led there from the import."""

    plan: Plan
    move: Move
    added: np.ndarray
    removed: np.ndarray


def settings_of(plan: Plan) -> Plan:
    """What the import of a revised drawing starts from."""
    materials = library_materials() | dict(plan.materials)
    return Plan(materials=materials, diffuse=plan.diffuse, heights=plan.heights, grid=plan.grid)


def revise(old: Plan, imported: Plan, account: Account, job: Job) -> Revision:
    frames = [plan.drawing and plan.drawing.frame for plan in (old, imported)]
    expected = Move()
    if frames[0] and frames[1]:
        zero, one = frames[0].to_plan(frames[1].to_drawing_m([(0, 0), (1, 0)])) @ (1, 1j)
        expected = Move((one - zero) / abs(one - zero), zero)
    found = align(wall_ends(old.walls), wall_ends(imported.walls), expected, not all(frames), job)
    new = moved(imported, found.move)
    own = _drawn_by_user(old)
    walls, kept_materials = _carried_over(old.walls, new.walls, own)
    plan = replace(
        old,
        walls=walls,
        materials={**new.materials, **old.materials},
        zones=_zones(old.zones, new.zones),
        drawing=new.drawing,
    )
    before, after = wall_ends(old.walls), wall_ends(walls)
    revision = Revision(
        validate(plan), found.move, _unmatched(after, before), _unmatched(before, after)
    )
    _tell(old, revision, found, found.move != expected, kept_materials, account)
    _tell_of_own_walls(revision, own, account)
    return revision


def _drawn_by_user(plan: Plan) -> set[Wall] | None:
    """The walls that lie on none of the imported ones; None if the plan does not remember those."""
    if not (plan.drawing and plan.drawing.walls):
        return None
    points = plan.drawing.walls.points()
    ends = np.stack([points[:-1], points[1:]], axis=1)
    hosts = _mostly_on(plan.walls, ends[lengths(ends) > 0])
    return {wall for wall, host in zip(plan.walls, hosts, strict=True) if host < 0}


def _counterparts(ends: np.ndarray, others: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For short stretches of each wall: that wall, and the other that lies there, or -1."""
    points, own = points_along(ends, _STEP_M)
    tree, spots = shapely.STRtree(shapely.linestrings(others)), shapely.points(points)
    spot, met = tree.query(spots, "dwithin", SAME_WALL_M)
    order = np.argsort(-shapely.distance(spots[spot], tree.geometries[met]), kind="stable")
    parallel = np.abs(cross(directions(ends)[own[spot]], directions(others)[met])) < 0.2
    order, found = order[parallel[order]], np.full(len(points), -1)
    found[spot[order]] = met[order]
    return own, found


def _unmatched(ends: np.ndarray, others: np.ndarray) -> np.ndarray:
    return stretches(ends, _STEP_M)[0][_counterparts(ends, others)[1] < 0]


def _mostly_on(walls: tuple[Wall, ...], others: np.ndarray) -> list[int]:
    """For each wall, the other that most of it lies on, or -1."""
    own, found = _counterparts(wall_ends(walls), others)
    by_wall = np.split(found, np.flatnonzero(np.diff(own)) + 1) if walls else []
    return [int(np.bincount(each + 1, np.where(each < 0, 0.5, 1)).argmax()) - 1 for each in by_wall]


def _carried_over(
    old: tuple[Wall, ...], new: tuple[Wall, ...], drawn: set[Wall] | None
) -> tuple[tuple[Wall, ...], int]:
    """The new walls with the names and materials of the old; and how many kept another material.

    The user's own stay: those `drawn`, or if these are unknown the obstacles, and the doors and
    windows that were laid on a wall.
    """
    names, used = fresh_names("W", {wall.name for wall in old}), set()
    walls, kept_materials = [], 0
    for kind in dict.fromkeys(wall.kind for wall in new):
        before, after = (tuple(x for x in each if x.kind == kind) for each in (old, new))
        for wall, index in zip(after, _mostly_on(after, wall_ends(before)), strict=True):
            if index < 0:
                walls.append(replace(wall, name=next(names)))
                continue
            was = before[index]
            kept_materials += was.material != wall.material
            name = next(names) if was.name in used else was.name
            walls.append(replace(was, name=name, start=wall.start, end=wall.end))
            used.add(was.name)
    has_obstacles = any(wall.height_m is not None for wall in new)
    own = [x for x in old if x.name not in used and x.height_m is not None and not has_obstacles]
    if drawn is not None:
        own = [x for x in old if x.name not in used and x in drawn]
    laid_on = tuple(x for x in old if x.name not in used and x.kind != "wall" and x not in own)
    hosts = (
        _mostly_on(laid_on, wall_ends(tuple(x for x in each if x.kind == "wall")))
        for each in (old, new)
    )
    own += [wall for wall, *on in zip(laid_on, *hosts, strict=True) if min(on) >= 0]
    return (*walls, *own), kept_materials


def _zones(old: tuple[Zone, ...], new: tuple[Zone, ...]) -> tuple[Zone, ...]:
    """The user's zones come last, as the later one wins. A room follows its new walls."""
    rooms = {zone.name: zone for zone in new if zone.kind == "area"}
    kept = [
        replace(zone, outline=rooms[zone.name].outline)
        if zone.kind == "area" and zone.name in rooms
        else zone
        for zone in old
        if not is_correcting(zone)
    ]
    taken = {zone.name for zone in kept}
    return (*(zone for zone in new if zone.name not in taken), *kept)


def _tell(
    old: Plan, revision: Revision, found: Alignment, has_moved: bool, kept: int, account: Account
) -> None:
    added_m, removed_m = lengths(revision.added).sum(), lengths(revision.removed).sum()
    notes = [
        f"Revised: {added_m:,.1f} m of wall are new and {removed_m:,.1f} m are gone. "
        f"{counted(len(old.anchors), 'anchor')} and your zones and settings are kept."
    ]
    if has_moved:
        scale, turn = cmath.polar(found.move.factor)
        turn_deg = round(math.degrees(turn), 1) + 0.0
        scaled = f", scaled by {scale:.4f}" if abs(scale - 1) > 1e-6 else ""
        notes.append(f"It was lined up by its walls: moved{scaled} and turned by {turn_deg:g}°.")
    notes += [f"The plan's material was kept on {counted(kept, 'wall')}."] * bool(kept)
    account.notes[:0] = notes
    if old.walls and found.share < _GOOD_FIT:
        account.warnings.append(
            f"Only {found.share:.0%} of the walls line up with the plan's. "
            "Check that this is the same floor, at the same scale."
        )
    elif not found.is_sure:
        account.warnings.append(
            "The walls line up in more than one way. Check where the anchors stand."
        )
    before, after = (_footings(plan) for plan in (old, revision.plan))
    rows = zip(old.anchors, before, after, strict=True)
    if lost := [anchor.name for anchor, was, now in rows if (was & ~now).any()]:
        account.warnings.append(
            f"These anchors lost their wall or are off the floor now: {', '.join(lost)}."
        )


def _tell_of_own_walls(revision: Revision, drawn: set[Wall] | None, account: Account) -> None:
    if drawn is None and len(revision.removed):
        account.warnings.append(
            "The plan does not say which of its walls you drew, so those that the drawing lacks "
            "are gone too. Check what was removed."
        )
    kept = [x.name for x in revision.plan.walls if x in (drawn or ()) and x.height_m is None]
    if kept:
        account.warnings.append(
            f"Kept, as you drew or moved them: {', '.join(kept[:10])}{', …' * (len(kept) > 10)}. "
            "Check that they still stand."
        )


def _footings(plan: Plan) -> np.ndarray:
    """(anchor, 2): whether each is on the floor, and whether it is at a wall."""
    walls = shapely.multilinestrings(wall_ends(tuple(x for x in plan.walls if x.kind == "wall")))
    floor = floor_of(plan)
    return np.array(
        [
            (floor.holds(x.position), walls.dwithin(shapely.Point(x.position), _ON_WALL_M))
            for x in plan.anchors
        ],
        bool,
    ).reshape(-1, 2)
