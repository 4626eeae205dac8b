"""All of a drawing's lines as straight pieces, each with the role that it is found to have."""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property

import numpy as np
import shapely

from anchorplan.formats.drawings.sketch import Layer, Sketch, Text, Traits
from anchorplan.formats.drawings.strokes import Strokes
from anchorplan.formats.importing.choices import Choices
from anchorplan.formats.importing.segments import (
    TooDenseError,
    clipped,
    lengths,
    linked_groups,
    pairs_within,
)
from anchorplan.geometry.shapes import grown
from anchorplan.jobs import Job

# A narrower polyline only imitates a pen.
_NARROWEST_WALL_M = 0.06
_PIECES_IN_PART = 1 << 32
TOUCH_M = 0.02


class Role(IntEnum):
    """What follows `UNKNOWN` is left out, and the name says why."""

    WALL = 0
    COLUMN = 1
    RACK = 2
    DOOR = 3
    WINDOW = 4
    UNKNOWN = 5
    ROOM_OUTLINE = 6
    OTHER_LAYER = 7
    DASHED = 8
    DIMENSION = 9
    AXIS = 10
    FRAME = 11
    STAIRS = 12
    TILES = 13
    HATCHING = 14
    FURNITURE = 15
    OTHER_VIEW = 16
    EXCLUDED = 17


@dataclass(frozen=True, eq=False)
class Part:
    """The lines of one layer that are drawn alike."""

    layer: Layer
    traits: Traits


@dataclass(frozen=True, eq=False)
class Linework:
    """`ends` is (piece, start or end, x or y), in metres from `origin_m`.

    A piece keeps its `number` whatever is chosen or cropped; `stroke` tells its polyline or arc.
    `role` is filled in step by step. A `fixed` piece is a wall by the user's or the format's word.
    """

    ends: np.ndarray
    number: np.ndarray
    stroke: np.ndarray
    role: np.ndarray
    fixed: np.ndarray
    parts: Sequence[Part]
    texts: Sequence[Text]
    origin_m: np.ndarray

    @cached_property
    def part(self) -> np.ndarray:
        return self.stroke // _PIECES_IN_PART

    @cached_property
    def length(self) -> np.ndarray:
        return lengths(self.ends)

    @cached_property
    def filled(self) -> np.ndarray:
        return np.array([part.traits.filled for part in self.parts], bool)[self.part]

    @cached_property
    def pen_mm(self) -> np.ndarray:
        return np.array([part.traits.pen_mm or 0.0 for part in self.parts])[self.part]

    @cached_property
    def style(self) -> np.ndarray:
        """A number for each layer and pen. The two faces of a wall have the same."""
        keys = [
            (x.layer.name, x.traits.pen_mm, x.traits.colour, x.traits.filled) for x in self.parts
        ]
        numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
        return np.array([numbers[key] for key in keys], int)[self.part]

    def having(self, *roles: Role) -> np.ndarray:
        return np.flatnonzero(np.isin(self.role, roles))

    def undecided(self) -> np.ndarray:
        """The pieces that may be walls, but may yet turn out to be something else."""
        return np.flatnonzero(np.isin(self.role, (Role.WALL, Role.UNKNOWN)) & ~self.fixed)

    def touching_groups(self, pieces: np.ndarray, job: Job) -> Iterator[np.ndarray]:
        # Fine detail collapses into few pieces, and those into points.
        cells = np.round(self.ends[pieces] / TOUCH_M).reshape(-1, 4)
        cells, which = np.unique(cells, axis=0, return_inverse=True)
        ends = cells.reshape(-1, 2, 2) * TOUCH_M + [[0, 0], [1e-6, 0]]
        shapes, group = shapely.linestrings(ends), np.zeros(len(pieces), int)
        with contextlib.suppress(TooDenseError):
            pairs = pairs_within(shapes, shapes, 1.5 * TOUCH_M, job)
            group = linked_groups(len(ends), *pairs)[which]
        order = np.argsort(group, kind="stable")
        if len(pieces):
            yield from np.split(pieces[order], np.flatnonzero(np.diff(group[order])) + 1)

    def outlines(self, pieces: np.ndarray) -> np.ndarray:
        """The rings that the pieces were drawn as."""
        drawn = Strokes.chained(self.ends[pieces].round(4)).lines()
        is_closed = shapely.is_closed(drawn)
        mended = shapely.line_merge(shapely.MultiLineString(list(drawn[~is_closed])))
        rings = np.concatenate([drawn[is_closed], shapely.get_parts(mended)])
        return rings[shapely.is_closed(rings) & (shapely.get_num_coordinates(rings) > 3)]

    def left_out(self) -> Strokes:
        """What is no wall, in metres from the drawing's own zero."""
        return Strokes.chained(self.ends[self.role > Role.COLUMN] + self.origin_m)

    def hull(self, pieces: np.ndarray) -> shapely.Geometry:
        if not len(pieces):
            return shapely.Polygon()
        return shapely.linestrings(self.ends[pieces].reshape(-1, 2)).convex_hull


def linework_of(
    sketch: Sketch,
    choices: Choices,
    unit_m: float,
    job: Job,
) -> Linework:
    parts, ends, strokes = list[Part](), [np.empty((0, 2, 2))], [np.empty(0, int)]
    for layer in sketch.layers:
        for traits, drawn in layer.by_traits().items():
            job.check()
            shown = not layer.hidden or choices.takes(layer)
            lines = drawn.flattened(choices.tolerance_m / unit_m) if shown else Strokes()
            if traits.width * unit_m >= _NARROWEST_WALL_M:
                lines, traits = _outlined(lines, traits.width), replace(traits, filled=True)
            elif traits.filled:
                lines = _without_seams(lines, unit_m)
            numbers = len(parts) * _PIECES_IN_PART + np.arange(len(lines.counts))
            parts.append(Part(layer, traits))
            ends.append(lines.segments())
            strokes.append(np.repeat(numbers, lines.counts - 1))
    pieces, stroke = np.concatenate(ends), np.concatenate(strokes)
    first = stroke - stroke % _PIECES_IN_PART
    number = first + np.arange(len(stroke)) - np.searchsorted(stroke, first)
    if choices.crop:
        pieces, inside = clipped(pieces, choices.crop)
        stroke, number = stroke[inside], number[inside]
    real = lengths(pieces) * unit_m > 1e-7
    pieces, stroke = pieces[real] * unit_m, stroke[real]
    origin = np.round(np.median(pieces[:, 0], axis=0)) if len(pieces) else np.zeros(2)
    placed = [
        Text(text.words, tuple(np.multiply(text.position, unit_m) - origin), text.height * unit_m)
        for text in sketch.texts
    ]
    roles = np.full(len(pieces), Role.UNKNOWN, np.int8)
    return Linework(
        pieces - origin,
        number[real],
        stroke,
        roles,
        np.zeros(len(pieces), bool),
        parts,
        placed,
        origin,
    )


def _outlined(lines: Strokes, width: float) -> Strokes:
    chains = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(list(lines.lines()))))
    bodies = shapely.buffer(chains, width / 2, cap_style="flat", join_style="mitre")
    return Strokes.of_shapes(shapely.union_all(bodies))


def _without_seams(lines: Strokes, unit_m: float) -> Strokes:
    """Plotters fill a shape with many triangles and slim quadrangles."""
    rings = lines.lines()
    small = np.flatnonzero(shapely.is_closed(rings) & np.isin(lines.counts, (4, 5)))
    if len(small) < 2:
        return lines
    points, ring = shapely.get_coordinates(rings[small], return_index=True)
    areas = shapely.make_valid(shapely.polygons(shapely.linearrings(points, indices=ring)))
    slim = 2 * shapely.area(areas) * unit_m < 0.7 * shapely.length(areas)
    mesh = slim | (lines.counts[small] == 4)
    seam = 0.002 / unit_m
    joined = shapely.union_all(shapely.buffer(areas[mesh], seam, join_style="mitre"))
    whole = grown(joined, -seam).simplify(seam / 2)
    return Strokes.of_shapes([*np.delete(rings, small[mesh]), whole])
