"""Lines that run side by side: the two faces of a wall, the treads of a stair, rows of tiles."""

from dataclasses import dataclass

import numpy as np
import shapely

from anchorplan.formats.importing.segments import (
    cross,
    directions,
    lengths,
    linked_groups,
    pairs_within,
    points_along,
    seen_from,
)
from anchorplan.formats.importing.two_faces import THICKEST_M
from anchorplan.jobs import Job

THINNEST_M = 0.055
_SOUNDING_STEP_M = 0.7
_FEWEST_IN_SERIES = 4


@dataclass(frozen=True)
class Strips:
    """The stretches between two parallel lines. `faces` (strip, 2) says which."""

    middles: np.ndarray
    width: np.ndarray
    faces: np.ndarray

    def __len__(self) -> int:
        return len(self.width)

    def __getitem__(self, which: np.ndarray) -> "Strips":
        return Strips(self.middles[which], self.width[which], self.faces[which])

    @property
    def length(self) -> np.ndarray:
        return lengths(self.middles)

    @classmethod
    def joined(cls, parts: list["Strips"]) -> "Strips":
        return cls(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))

    def stretched(self, longer: np.ndarray | float) -> np.ndarray:
        along = directions(self.middles) * np.reshape(longer, (-1, 1))
        return self.middles + np.stack([-along, along], axis=1)

    def shapes(self, wider: float = 0.0, longer: np.ndarray | float = 0.0) -> np.ndarray:
        across = directions(self.middles)[:, ::-1] * (-1, 1) * (self.width[:, None] / 2 + wider)
        start, end = self.stretched(longer).transpose(1, 0, 2)
        corners = [start - across, end - across, end + across, start + across]
        return shapely.polygons(np.stack(corners, axis=1))


def _neighbours(
    ends: np.ndarray, style: np.ndarray, span: tuple[float, float], job: Job
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Soundings along each line: the line, and the nearest parallel and its distance on each side.

    The last two are (sounding, side), with -1 and inf where there is none.
    """
    least, reach = span
    feet, own = points_along(ends, _SOUNDING_STEP_M, most=40)
    way, size = directions(ends), lengths(ends)
    across = way[own, ::-1] * (-reach, reach)
    soundings = shapely.linestrings(np.stack([feet - across, feet + across], axis=1))
    foot, met = pairs_within(soundings, shapely.linestrings(ends), None, job)
    # The chords of two concentric arcs are not quite parallel.
    skew = np.where(np.maximum(size[own[foot]], size[met]) < 1.5, 0.12, 0.03)
    alike = (style[own[foot]] == style[met]) & (np.abs(cross(way[own[foot]], way[met])) < skew)
    foot, met = foot[alike], met[alike]
    along, aside = (part[:, 0] for part in seen_from(ends[met], feet[foot, None]))
    gap = -aside * np.sign((way[own[foot]] * way[met]).sum(axis=1))
    near = (along >= 0) & (along <= size[met]) & (abs(gap) >= least) & (abs(gap) <= reach)
    order = np.flatnonzero(near)[np.argsort(-np.abs(gap[near]), kind="stable")]
    other, distance = np.full((len(feet), 2), -1), np.full((len(feet), 2), np.inf)
    side = (gap[order] > 0).astype(int)
    other[foot[order], side], distance[foot[order], side] = met[order], np.abs(gap[order])
    return own, other, distance


def find_strips(
    ends: np.ndarray,
    style: np.ndarray,
    job: Job,
    span: tuple[float, float] = (THINNEST_M, THICKEST_M),
) -> Strips:
    own, other, distance = _neighbours(ends, style, span, job)
    pairs = np.sort(np.stack([np.broadcast_to(own[:, None], other.shape), other], axis=-1))
    codes = pairs[..., 0] * len(ends) + pairs[..., 1]
    # A wide strip beside a thin wall is a cupboard or a worktop.
    beside = np.isfinite(distance) & (distance > 0.45) & (distance[:, ::-1] < distance / 1.5)
    codes = np.setdiff1d(codes[other >= 0], codes[beside])
    first, second = np.divmod(codes, max(len(ends), 1))
    along, aside = seen_from(ends[first], ends[second])
    shared = np.sort(along, axis=1).clip(0, lengths(ends)[first, None])
    gap, way = aside.mean(axis=1), directions(ends)[first]
    start = ends[first, 0] + way[:, ::-1] * (-1, 1) * gap[:, None] / 2
    middles = start[:, None] + shared[..., None] * way[:, None]
    strips = Strips(middles, np.abs(gap), np.column_stack([first, second]))
    return strips[np.ptp(shared, axis=1) > 0.05]


def find_series(
    ends: np.ndarray, style: np.ndarray, bounding: np.ndarray, widest: float, job: Job
) -> np.ndarray:
    """For each line, the spacing of the evenly spaced run of parallels that it is in; else 0.

    A `bounding` line may be a wall, and is not counted as the last of a run.
    """
    own, other, distance = _neighbours(ends, style, (THINNEST_M, widest), job)
    gaps = np.where(np.isfinite(distance), distance, [-1, -2])
    even = (other >= 0).all(axis=1) & (np.ptp(gaps, axis=1) < 0.08 * gaps[:, 0])
    inner = np.bincount(own, even, len(ends)) > 0.5 * np.bincount(own, minlength=len(ends))
    even &= inner[own]
    line, beside = np.repeat(own[even], 2), other[even].ravel()
    spacing = np.zeros(len(ends))
    spacing[own[even]] = gaps[even, 0]
    run = linked_groups(len(ends), line[inner[beside]], beside[inner[beside]])
    spacing[np.bincount(run, inner, len(ends))[run] < _FEWEST_IN_SERIES] = 0
    size = lengths(ends)
    last = ~inner[beside] & (np.abs(size[beside] - size[line]) < 0.05 * size[line])
    last &= ~bounding[beside]
    spacing[beside[last]] = spacing[line[last]]
    return spacing
