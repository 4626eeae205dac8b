"""The plan's engine on real ranges: least squares, then Huber's loss, never told the true spot."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import shapely

from anchorplan.bound.unknowns import Unknowns
from anchorplan.expected.aisles import aisle_of, aisle_zones
from anchorplan.expected.ambiguity import least_links
from anchorplan.expected.engine import HUBER_M, solved
from anchorplan.geometry.floor import floor_of, zone_shape
from anchorplan.jobs import Job
from anchorplan.measured.acceptance.observations import Observations
from anchorplan.plan.document import Plan
from anchorplan.plan.settings import Site

_RANGES_AT_ONCE = 40_000
_MOST_ITERATIONS = 100
_SETTLED_M = 1e-4
# Anchors whose spread across their line is under this share of that along it have a mirror image.
_THIN = 0.15
# Sums of squares that differ by less cannot tell a spot from its image.
_TIE_M2 = 0.02


@dataclass(frozen=True)
class Epochs:
    """Epochs with equally many ranges. `anchors` is (x, y or z, link, epoch).

    `aisle` is (3, epoch): the weighted normal of an aisle's middle line and that line's offset.
    """

    anchors: np.ndarray
    range_m: np.ndarray
    height_m: np.ndarray
    aisle: np.ndarray
    free_height: bool = False
    free_offset: bool = False

    def take(self, chosen: np.ndarray) -> "Epochs":
        names = ("anchors", "range_m", "height_m", "aisle")
        return replace(self, **{name: getattr(self, name).take(chosen, -1) for name in names})

    def solve(
        self, huber_m: float, on_floor: Callable[..., np.ndarray] | None = None
    ) -> np.ndarray:
        """(x or y, epoch). Of two spots that fit alike, the one on the floor is taken."""
        centre = self.anchors[:2].mean(axis=1)
        aisle = np.vstack([self.aisle[:2], self.aisle[2] - (self.aisle[:2] * centre).sum(axis=0)])
        moved = self.anchors - np.vstack([centre, 0 * centre[0]])[:, None]
        local = replace(self, anchors=moved, aisle=aisle)
        start, normal, thin = local._start()
        state, cost = local._descend(start, math.inf)
        image = state.take(thin, -1)
        image[:2] -= 2 * normal[:, thin] * (normal[:, thin] * image[:2]).sum(axis=0)
        image, gain = local.take(thin)._descend(image, math.inf)
        gain = cost[thin] - gain
        if on_floor and len(thin):
            here, there = (on_floor(*(s[:2] + centre[:, thin])) for s in (state[:, thin], image))
            gain += _TIE_M2 * (1.0 * there - here)
        state[:, thin[gain > 0]] = image[:, gain > 0]
        if math.isfinite(huber_m):
            state = local._descend(state, huber_m)[0]
        return state[:2] + centre

    def _start(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The linear solution, the normal of the anchors' line, and the epochs where it is thin."""
        x, y, z = self.anchors
        angle = np.arctan2(2 * (x * y).sum(axis=0), (x * x - y * y).sum(axis=0)) / 2
        cos, sin = np.cos(angle), np.sin(angle)
        along, across = x * cos + y * sin, y * cos - x * sin
        # An unknown offset may be of any size, so only the ranges' differences are kept.
        range_m = self.range_m - self.free_offset * self.range_m.mean(axis=0)
        sides = x * x + y * y + (z - self.height_m) ** 2 - range_m**2
        columns = np.array([2 * along, 2 * across, *[-2 * range_m] * self.free_offset])
        normal = (
            np.einsum("ile,jle->ije", columns, columns) + 1e-6 * np.eye(len(columns))[..., None]
        )
        first, second, *offset = solved(normal, (columns * sides).sum(axis=1))
        width, length = (across**2).sum(axis=0), (along**2).sum(axis=0)
        in_line = width < 1e-4 * length
        beside = np.sqrt(np.maximum(-sides.mean(axis=0) - first**2, 0.25))
        second = np.where(in_line, beside, second)
        state = [first * cos - second * sin, first * sin + second * cos]
        state += [self.height_m] * self.free_height
        if offset:  # with few links the linear solution can run far off; the middle cannot
            state.append(offset[0] + self.range_m.mean(axis=0))
            middle = np.array([0 * first, 0 * first, *state[2:-1], 0 * first])
            middle[-1] = self._residuals(middle)[0].mean(axis=0)
            (own, cost), (other, other_cost) = (
                self._descend(each, math.inf) for each in (np.array(state), middle)
            )
            state = list(np.where(cost < other_cost - 1e-6, own, other))
        return np.array(state), np.array([-sin, cos]), np.flatnonzero(width < _THIN**2 * length)

    def _residuals(self, state: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        height_m = state[2] if self.free_height else self.height_m
        runs = np.array([state[0], state[1], height_m])[:, None] - self.anchors
        distance_m = np.sqrt(np.einsum("ile,ile->le", runs, runs) + 1e-12)
        residuals = self.range_m - distance_m - (state[-1] if self.free_offset else 0)
        runs /= distance_m
        return residuals, runs, self.aisle[2] - (self.aisle[:2] * state[:2]).sum(axis=0)

    def _descend(self, state: np.ndarray, huber_m: float) -> tuple[np.ndarray, np.ndarray]:
        """Reweighted Gauss-Newton steps, shortened where they raise the loss. Also that loss."""
        best, lowest, step = state.copy(), np.full(state.shape[1], np.inf), np.zeros_like(state)
        moving, part, trial = np.arange(state.shape[1]), self, state
        for _ in range(_MOST_ITERATIONS if len(moving) else 0):
            residuals, runs, sideways = part._residuals(trial)
            size = abs(residuals)
            capped = np.minimum(size, huber_m)
            cost = (capped * (2 * size - capped)).sum(axis=0) + sideways**2
            slopes = runs[: 2 + self.free_height]
            if self.free_offset:
                slopes = np.concatenate([slopes, np.ones_like(runs[:1])])
            weighted = slopes * ((capped + 1e-12) / (size + 1e-12))
            normal = (
                np.einsum("ile,jle->ije", weighted, slopes) + 1e-9 * np.eye(len(state))[..., None]
            )
            sides = np.einsum("ile,le->ie", weighted, residuals)
            normal[:2, :2] += part.aisle[:2, None] * part.aisle[:2]
            sides[:2] += part.aisle[:2] * sideways
            better = cost <= lowest[moving]
            best[:, moving[better]], lowest[moving[better]] = trial[:, better], cost[better]
            # Reweighted steps fall short, and may be lengthened.
            step = np.where(better, solved(normal, sides) * (1.7 if huber_m < 1e9 else 1), step / 4)
            unsettled = np.flatnonzero(abs(step).max(axis=0) > _SETTLED_M)
            if not len(unsettled):
                break
            if len(unsettled) < 0.8 * len(moving):
                moving, step, part = moving[unsettled], step[:, unsettled], part.take(unsettled)
            trial = best[:, moving] + step
        return best, lowest


def aisles_at(plan: Plan, places: np.ndarray) -> np.ndarray:
    """(3, spot), as `Epochs.aisle`; zero outside the aisles."""
    rows = np.zeros((3, len(places)))
    for zone in aisle_zones(plan):
        shape, (x, y, weight) = zone_shape(zone), aisle_of(zone)
        normal = weight * np.array([-y, x])
        inside = shapely.intersects(shape, shapely.points(places[:, :2]))
        rows[:, inside] = np.r_[normal, normal @ shape.centroid.coords[0]][:, None]
    return rows


def fixes_of(plan: Plan, seen: Observations, job: Job | None = None) -> np.ndarray:
    """(epoch, x or y); NaN where there are too few ranges, or the kit gave no position."""
    unknowns, floor = Unknowns.of(plan), floor_of(plan)
    free_offset = unknowns.offset or unknowns.offset_per_link
    fixes = np.where(seen.ranged[:, None], np.nan, seen.position_m)
    counts = np.bincount(seen.epoch, minlength=len(seen.spot))
    aisles, firsts = aisles_at(plan, seen.spot_places), np.cumsum(counts) - counts
    needed = np.where(aisles[:2].any(axis=0), least_links(plan, True), least_links(plan))
    counts[counts < needed[seen.spot]] = 0
    done, huber_m = 0, HUBER_M[(plan.site or Site()).engine]
    for count in np.unique(counts[counts > 0]):
        alike = np.flatnonzero(counts == count)
        for epochs in np.array_split(alike, len(alike) * count // _RANGES_AT_ONCE + 1):
            (job or Job()).report(done / len(seen.epoch), "Solving the fixes")
            rows, spot = firsts[epochs] + np.arange(count)[:, None], seen.spot[epochs]
            problem = Epochs(
                seen.anchor_places.T[:, seen.anchor[rows]],
                seen.range_m[rows],
                seen.spot_places[spot, 2],
                aisles[:, spot],
                unknowns.height,
                free_offset,
            )
            with np.errstate(all="ignore"):
                fixes[epochs] = problem.solve(huber_m, floor.contains).T
            done += rows.size
    return fixes


def errors_of(plan: Plan, seen: Observations, fixes: np.ndarray) -> np.ndarray:
    """(epoch,): horizontal, and in an aisle only along it; inf for no fix."""
    x, y = (fixes - seen.spot_places[seen.spot, :2]).T
    normal = aisles_at(plan, seen.spot_places)[:2, seen.spot]
    weight = np.hypot(*normal)
    along_m = abs(x * normal[1] - y * normal[0]) / np.maximum(weight, 1e-12)
    return np.nan_to_num(np.where(weight > 0, along_m, np.hypot(x, y)), nan=np.inf, posinf=np.inf)
