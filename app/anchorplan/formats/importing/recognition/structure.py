"""Walls, doors, windows and racks as clean lines, out of linework whose roles are known."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import shapely

from anchorplan.formats.drawings.strokes import Strokes
from anchorplan.formats.importing.choices import MAX_WALL_LINES, Choices, refuse_past
from anchorplan.formats.importing.cleanup import Lines, clean
from anchorplan.formats.importing.layer_names import holds_any_opening
from anchorplan.formats.importing.recognition import openings
from anchorplan.formats.importing.recognition.gaps import WIDEST_DOORWAY_M, find_gaps
from anchorplan.formats.importing.recognition.linework import Linework, Role
from anchorplan.formats.importing.recognition.materials import Build, build_of
from anchorplan.formats.importing.recognition.parallels import Strips, find_strips
from anchorplan.formats.importing.recognition.rooms import (
    SKIN_M,
    barrier_of,
    name_in,
    outline_of,
    without_reveals,
)
from anchorplan.formats.importing.recognition.solids import (
    are_buried,
    are_cross_hatching,
    joined,
    wall_bodies,
)
from anchorplan.formats.importing.segments import lengths, pairs_within
from anchorplan.geometry.shapes import grown, polygons_in, without_holes
from anchorplan.jobs import Job
from anchorplan.plan.values import MAX_WALLS

_CAVITY_M = (0.02, 0.45)
_WIDEST_DOOR_M = 6.5
_NARROWEST_OPENING_M = 0.45
_FLUE_M = 0.1


@dataclass(frozen=True, eq=False)
class Structure:
    """The labels of `lines` count through `builds`.

    `barrier` is all that is no floor because something stands there, and `outline` all that the
    walls enclose. Of the `gaps` in walls, those between two wall ends are `facing`.
    """

    lines: Lines
    builds: list[Build]
    barrier: shapely.Geometry
    outline: shapely.Geometry
    gaps: Strips
    facing: np.ndarray
    racks: shapely.Geometry
    repairs: Counter[str]

    def having(self, *roles: Role) -> np.ndarray:
        return np.array([build.role in roles for build in self.builds], bool)[self.lines.labels]


class _Builds:
    """Numbers each kind of line. Where lines coincide the first stays, so stated ones go first."""

    def __init__(self, lines: Linework, choices: Choices, known: Collection[str]) -> None:
        self._lines, self._choices, self._known = lines, choices, known
        self.numbers: dict[Build, int] = {}

    def of(self, ends: np.ndarray, pieces: np.ndarray, role: Role) -> Lines:
        parts, which = np.unique(self._lines.part[pieces], return_inverse=True)
        builds = [build_of(self._lines.parts[n], role, self._choices, self._known) for n in parts]
        labels = np.array([self.numbers.setdefault(x, len(self.numbers)) for x in builds], int)
        ranks = np.array([(x.material != "glass") + (not x.material) for x in builds], int)
        return Lines(ends, labels[which])[np.argsort(ranks[which], kind="stable")]

    def walls(self, job: Job) -> tuple[Lines, Counter[str]]:
        pieces = {role: self._lines.having(role) for role in (Role.COLUMN, Role.WALL)}
        drawn = Lines.joined(self.of(self._lines.ends[x], x, role) for role, x in pieces.items())
        refuse_past(len(drawn), MAX_WALL_LINES, "lines")
        walls, repairs = clean(drawn, self._choices.tolerance_m, job)
        refuse_past(len(walls), MAX_WALLS, "walls")
        return walls, repairs


def structure_of(
    lines: Linework, swings: openings.Swings, choices: Choices, known: Collection[str], job: Job
) -> Structure:
    builds, pieces = _Builds(lines, choices, known), lines.having(Role.WALL)
    refuse_past(len(pieces), MAX_WALL_LINES, "lines")
    lines.role[pieces[are_cross_hatching(lines.ends[pieces], job)]] = Role.HATCHING
    walls, repairs = builds.walls(job.part(0, 0.2))
    doors, windows = _symbols(lines, swings, walls, job)
    job.report(0.3, "Finding the walls' bodies")
    named = [text.position for text in lines.texts if name_in(text)]
    lived_in = [*shapely.points(np.reshape(named, (-1, 2))), *shapely.points(swings.arcs.centre)]
    lived_in += list(shapely.buffer(shapely.points(doors.ends.mean(axis=1)), 0.15))
    solid = joined(wall_bodies(walls.ends, np.array(lived_in, object)))
    if _leave_out_buried(lines, solid):
        walls, repairs = builds.walls(job.part(0.4, 0.5))
    job.report(0.5, "Closing the openings")
    cavities = find_strips(walls.ends, np.zeros(len(walls), int), job, _CAVITY_M)
    solid = joined(np.append(cavities[cavities.length > cavities.width].shapes(), solid))
    found = Lines.joined([doors, windows])
    ends = openings.run_to_jambs(found.ends, walls.ends)
    walls, holes = openings.cut_through(walls, ends, job)
    ends = openings.run_to_jambs(ends, walls.ends)
    doors, windows = (
        Lines(ends[: len(doors)], doors.labels),
        Lines(ends[len(doors) :], windows.labels),
    )
    job.report(0.6, "Closing the openings")
    walls_alone = barrier_of(walls.ends, solid - joined(holes))
    barrier = barrier_of(ends, walls_alone)
    job.report(0.8, "Finding the outline")
    gaps, facing = find_gaps(barrier)
    # What leaves a little of a gap open, such as a door's frame, is as good as closing it.
    bare, between_ends = find_gaps(walls_alone) if len(ends) else (gaps, facing)
    outline = outline_of(barrier, Strips.joined([gaps, bare[between_ends]]))
    more_doors, more_windows = _in_gaps(
        lines, doors.ends, gaps[gaps.length > _NARROWEST_OPENING_M], outline, job
    )
    # On a layer for doors and windows alike, an inner opening is a door.
    is_mixed = np.array([holds_any_opening(part.layer) for part in lines.parts], bool)
    inner = ~shapely.dwithin(outline.boundary, shapely.points(windows.ends.mean(axis=1)), 0.7)
    inner &= is_mixed[lines.part[windows.labels]] & (lengths(windows.ends) < WIDEST_DOORWAY_M)
    doors = Lines.joined([doors, windows[inner], more_doors])
    windows = Lines.joined([windows[~inner], more_windows])
    racks, rack_lines = _racks(lines)
    everything = [
        walls,
        builds.of(doors.ends, doors.labels, Role.DOOR),
        builds.of(windows.ends, windows.labels, Role.WINDOW),
        builds.of(rack_lines.ends, rack_lines.labels, Role.RACK),
    ]
    barrier = barrier_of(np.concatenate([more_doors.ends, more_windows.ends]), barrier)
    return Structure(
        Lines.joined(everything).with_length(),
        list(builds.numbers),
        barrier,
        without_reveals(outline, barrier),
        gaps,
        facing,
        racks,
        repairs,
    )


def _symbols(
    lines: Linework, swings: openings.Swings, walls: Lines, job: Job
) -> tuple[Lines, Lines]:
    """Doors and windows, each labelled with a piece of its symbol."""

    def drawn(pieces: np.ndarray) -> Lines:
        return Lines(lines.ends[pieces], pieces)

    glazing = drawn(lines.having(Role.WINDOW))
    jambs = shapely.STRtree(shapely.linestrings(np.concatenate([walls.ends, glazing.ends])))
    doors = openings.closed_doors(swings, jambs)
    doors = openings.one_line_each(
        doors[lines.role[doors.labels] == Role.DOOR], doors.ends[:0], job
    )
    leaves = np.setdiff1d(lines.having(Role.DOOR), swings.symbols)
    is_stated = lines.fixed[leaves] & (len(swings.arcs) == 0)
    is_stated |= np.array([x.traits.kind == "door" for x in lines.parts], bool)[lines.part[leaves]]
    stated = drawn(leaves[is_stated & (lines.length[leaves] > _NARROWEST_OPENING_M)])
    others = Lines.joined([stated, openings.between_jambs(drawn(leaves[~is_stated]), jambs)])
    doors = Lines.joined([doors, openings.one_line_each(others, doors.ends, job)])
    return doors, openings.panes(glazing, doors.ends, job)


def _leave_out_buried(lines: Linework, solid: shapely.Geometry) -> bool:
    pieces = lines.having(Role.WALL)
    pieces = (
        pieces[[not lines.parts[part].layer.is_wall for part in lines.part[pieces]]]
        if len(pieces)
        else pieces
    )
    buried = pieces[are_buried(lines.ends[pieces], solid)]
    lines.role[buried] = Role.HATCHING
    return len(buried) > 0


def _in_gaps(
    lines: Linework, found: np.ndarray, gaps: Strips, outline: shapely.Geometry, job: Job
) -> tuple[Lines, Lines]:
    """A door's symbol at a gap makes it a door. Other lines across an outer gap are a window."""
    symbols = lines.having(Role.DOOR)
    symbols = symbols[lines.length[symbols] > _NARROWEST_OPENING_M]
    shapes = shapely.linestrings(lines.ends[symbols])
    symbols = np.delete(symbols, pairs_within(shapes, shapely.linestrings(found), 0.15, job)[0])
    tree = shapely.STRtree(shapely.linestrings(lines.ends[symbols]))
    gap, symbol = tree.query(gaps.shapes(0.1), "intersects")
    share = lines.length[symbols[symbol]] / gaps.length[gap]
    # Two leaves may share a doorway, and then both are there.
    fits = (share < 1.25) & ((share > 0.7) | ((share > 0.4) & _at_both_ends(gaps, tree)[gap]))
    door = np.full(len(gaps), -1)
    door[gap[fits]] = symbols[symbol[fits]]
    is_door = (door >= 0) & (gaps.length < _WIDEST_DOOR_M)
    pieces = lines.having(Role.UNKNOWN, Role.HATCHING)
    window = openings.drawn_across(gaps, Lines(lines.ends[pieces], pieces), job)
    is_outer = shapely.dwithin(
        outline.boundary, shapely.points(gaps.middles.mean(axis=1)), gaps.width / 2 + 0.1
    )
    is_window = (window >= 0) & ~is_door & is_outer
    lines.role[window[is_window]] = Role.WINDOW
    ends = gaps.stretched(SKIN_M)
    doors = openings.one_line_each(Lines(ends, door)[is_door], ends[:0], job)
    return doors, openings.one_line_each(Lines(ends, window)[is_window], doors.ends, job)


def _at_both_ends(gaps: Strips, symbols: shapely.STRtree) -> np.ndarray:
    ends = symbols.query(shapely.points(gaps.middles.reshape(-1, 2)), "dwithin", 0.3)[0]
    return np.bincount(np.unique(ends) // 2, minlength=len(gaps)) == 2


def _racks(lines: Linework) -> tuple[shapely.Geometry, Lines]:
    """Each row of bays as one closed outline, labelled with a piece of it."""
    pieces = lines.having(Role.RACK)
    shapes = shapely.linestrings(lines.ends[pieces])
    rows = without_holes(shapely.union_all(shapely.buffer(shapes, _FLUE_M, cap_style="square")))
    rows = [row for row in polygons_in(grown(rows, -_FLUE_M).simplify(0.06)) if row.area > 0.2]
    ends = Strokes.of_shapes(np.array(rows, object)).segments()
    nearest = shapely.STRtree(shapes).nearest(shapely.points(ends.mean(axis=1))) if rows else []
    return shapely.MultiPolygon(rows), Lines(ends, pieces[nearest])
