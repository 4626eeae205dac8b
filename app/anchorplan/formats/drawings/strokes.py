"""Many polylines and arcs in flat arrays. Arcs stay exact until the drawing's unit is known."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike

from anchorplan.formats.drawings.drawing_limits import refuse_too_many
from anchorplan.plan.drawing import turned

_WIDEST_STEP = math.pi / 4
_FINEST_STEP = math.pi / 720
# Of a clipping area's size: lines that run along its edge must survive rounding.
_CLIP_SLACK = 1e-5


@dataclass(frozen=True, eq=False)
class Strokes:
    """Polylines: `points` (point, 2), cut into runs of `counts`.

    Arcs: `axes` (arc, 3, 2) holds a centre c and two axes u, v; an arc is c + u cos t + v sin t
    for t between its two `angles`. That form survives any scaling or mirroring.
    """

    points: np.ndarray = field(default_factory=lambda: np.empty((0, 2)))
    counts: np.ndarray = field(default_factory=lambda: np.empty(0, int))
    axes: np.ndarray = field(default_factory=lambda: np.empty((0, 3, 2)))
    angles: np.ndarray = field(default_factory=lambda: np.empty((0, 2)))

    def __len__(self) -> int:
        return len(self.counts) + len(self.axes)

    @classmethod
    def of_shapes(cls, shapes: ArrayLike) -> "Strokes":
        """The lines and polygon outlines among shapely geometries."""
        parts = shapely.get_parts(shapes)
        while (shapely.get_type_id(parts) > shapely.GeometryType.POLYGON).any():
            parts = shapely.get_parts(parts)
        lines = np.concatenate(
            [parts[shapely.get_dimensions(parts) == 1], shapely.get_rings(parts)]
        )
        counts = shapely.get_num_coordinates(lines).astype(int)
        return cls(shapely.get_coordinates(lines), counts[counts > 0])

    @classmethod
    def of_segments(cls, segments: np.ndarray) -> "Strokes":
        return cls(segments.reshape(-1, 2), np.full(len(segments), 2))

    @classmethod
    def chained(cls, segments: np.ndarray) -> "Strokes":
        """A segment that starts where the one before it ends continues that polyline."""
        starts = np.ones(len(segments), bool)
        starts[1:] = (segments[1:, 0] != segments[:-1, 1]).any(axis=1)
        points = segments[np.column_stack([starts, np.ones_like(starts)])]
        return cls(points, np.diff([*np.flatnonzero(starts), len(segments)]).astype(int) + 1)

    @classmethod
    def joined(cls, parts: Iterable["Strokes"]) -> "Strokes":
        arrays = [(part.points, part.counts, part.axes, part.angles) for part in (cls(), *parts)]
        return cls(*map(np.concatenate, zip(*arrays, strict=True)))

    def copied(self, matrices: np.ndarray) -> "Strokes":
        """One copy for each of `matrices` (copy, 3, 2): the images of x, of y and of zero."""
        linear, shift = matrices[:, :2], matrices[:, 2:]
        axes = self.axes @ linear[:, None]
        axes[:, :, 0] += shift
        return Strokes(
            (self.points @ linear + shift).reshape(-1, 2),
            np.tile(self.counts, len(matrices)),
            axes.reshape(-1, 3, 2),
            np.tile(self.angles, (len(matrices), 1)),
        )

    def placed(self, scale: float, rotation_deg: float, shift: ArrayLike) -> "Strokes":
        return self.copied(np.vstack([turned(np.eye(2) * scale, rotation_deg), shift])[None])

    def flattened(self, tolerance: float, widest_step: float = _WIDEST_STEP) -> "Strokes":
        """Polylines alone: each arc as equal chords that stay within `tolerance` of it."""
        radii = np.maximum(np.linalg.norm(self.axes[:, 1:], axis=2).max(axis=1), 1e-300)
        steps = 2 * np.arccos(np.clip(1 - tolerance / radii, 0, 1))
        spans = self.angles[:, 1] - self.angles[:, 0]
        # Whole chords to a quarter turn keep a circle's width.
        per_quarter = np.ceil(math.pi / 2 / np.clip(steps, _FINEST_STEP, widest_step))
        chords = np.ceil(np.abs(spans) / (math.pi / 2) * per_quarter - 1e-9).clip(1).astype(int)
        refuse_too_many(0, chords.sum())
        arc = np.repeat(np.arange(len(chords)), chords + 1)
        place = np.arange(len(arc)) - (np.cumsum(chords + 1) - chords - 1)[arc]
        t = (self.angles[arc, 0] + spans[arc] * place / chords[arc])[:, None]
        points = self.axes[arc, 0] + self.axes[arc, 1] * np.cos(t) + self.axes[arc, 2] * np.sin(t)
        return Strokes(np.vstack([self.points, points]), np.concatenate([self.counts, chords + 1]))

    def clipped(self, area: shapely.Geometry, filled: bool = False) -> "Strokes":
        """What lies in `area` or on its edge. The outline of a `filled` shape stays closed."""
        if area.is_empty:
            return Strokes()
        size = np.ptp(np.reshape(area.bounds, (2, 2)), axis=0).max()
        lines = self.flattened(size * _CLIP_SLACK).lines()
        reach = area.buffer(size * _CLIP_SLACK, join_style="mitre")
        shapely.prepare(reach)
        whole = shapely.covers(reach, lines)
        cut = lines[~whole]
        if filled:
            rings = cut[shapely.get_num_coordinates(cut) > 3]
            cut = shapely.make_valid([shapely.Polygon(ring.coords) for ring in rings])
        return Strokes.of_shapes(np.concatenate([lines[whole], shapely.intersection(cut, reach)]))

    @cached_property
    def rough(self) -> "Strokes":
        """Polylines that are good enough to look at and to measure by."""
        places = np.vstack([self.points, self.axes[:, 0]])
        radius = np.abs(self.axes[:, 1:]).max(initial=0)
        return self.flattened(max(np.ptp(places, axis=0).max(), radius) / 4000 if len(self) else 1)

    def segments(self) -> np.ndarray:
        """(segment, start or end, x or y) of the polylines."""
        starts = np.delete(np.arange(len(self.points)), np.cumsum(self.counts) - 1)
        return np.stack([self.points[starts], self.points[starts + 1]], axis=1)

    def lines(self) -> np.ndarray:
        """The polylines as shapely geometries."""
        if not len(self.counts):
            return np.empty(0, object)
        indices = np.repeat(np.arange(len(self.counts)), self.counts)
        return shapely.linestrings(self.points, indices=indices)

    def separated(self) -> np.ndarray:
        """The points with a row of NaN between polylines, as plotting libraries take them."""
        return np.insert(self.points, np.cumsum(self.counts)[:-1], np.nan, axis=0)


class Pen:
    """Collects what a reader finds. Shapes with a coordinate that is no number are left out."""

    def __init__(self) -> None:
        self._points: list[Sequence[float]] = []
        self._counts: list[int] = []
        self._arcs: list[tuple[float, ...]] = []

    def __len__(self) -> int:
        return len(self._counts) + len(self._arcs)

    def polyline(self, points: Sequence[Sequence[float]]) -> None:
        if len(points) > 1:
            self._points.extend(points)
            self._counts.append(len(points))

    def arc(
        self, centre: Sequence[float], u: Sequence[float], v: Sequence[float], *angles: float
    ) -> None:
        self._arcs.append((centre[0], centre[1], u[0], u[1], v[0], v[1], *angles))

    def strokes(self) -> Strokes:
        points, counts = np.array(self._points, float).reshape(-1, 2), np.array(self._counts, int)
        sound = np.logical_and.reduceat(_sound(points), np.cumsum(counts) - counts)
        arcs = np.array(self._arcs, float).reshape(-1, 8)
        arcs = arcs[_sound(arcs)]
        kept = points[np.repeat(sound, counts)]
        return Strokes(kept, counts[sound], arcs[:, :6].reshape(-1, 3, 2), arcs[:, 6:])


def _sound(rows: np.ndarray) -> np.ndarray:
    return (np.abs(rows) < 1e15).all(axis=1)


def enclosed_area(outlines: Iterable[Sequence[Sequence[float]]]) -> shapely.Geometry:
    """The area inside any of the outlines, which may cross themselves."""
    shapes = [shapely.Polygon(o) for o in outlines if len(o) > 2 and _sound(np.array(o)).all()]
    return shapely.union_all(shapely.buffer(shapely.make_valid(shapes), 0))


def bezier_points(control: Sequence[Sequence[float]], tolerance: float) -> list[list[float]]:
    """Points along a Bézier curve of any degree, without its first."""
    corners = np.array(control, float)
    bend = np.nan_to_num(np.abs(np.diff(corners, 2, axis=0)).max())
    count = int(np.clip(math.sqrt(min(bend, 1e15) / tolerance), 2, 128))
    t = np.arange(1, count + 1)[:, None] / count
    degree = len(corners) - 1
    weights = [math.comb(degree, k) * t**k * (1 - t) ** (degree - k) for k in range(degree + 1)]
    return (np.hstack(weights) @ corners).tolist()
