"""Each link between a test point and an anchor: what was measured, and what the plan expects."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtr, ndtri

from anchorplan.bound.point import TagLinks
from anchorplan.bound.unknowns import Unknowns
from anchorplan.expected.clutter import unseen_obstacles
from anchorplan.expected.engine import position_errors
from anchorplan.expected.point import crossed, expected_error
from anchorplan.expected.range_errors import OBSTACLE_LOG_SIGMA, OBSTACLE_MEDIAN_M
from anchorplan.jobs import Job
from anchorplan.measured.acceptance.observations import Observations, medians, quantiles
from anchorplan.plan.document import Plan
from anchorplan.plan.edits.variants import with_direct_paths_only
from anchorplan.plan.items import Node
from anchorplan.plan.settings import Site
from anchorplan.radio.link import link_between
from anchorplan.solver.sources import reach_m

# Tracing takes most of the time, so a test with more links has only some of its spots traced.
# Reading and solving so many ranges takes as long as tracing one link.
_MOST_TRACED, _LEAST_TRACED, _RANGES_A_LINK = 10_000, 3500, 150
_DRAWS = 1024
_SIZES_M = OBSTACLE_MEDIAN_M * np.exp(OBSTACLE_LOG_SIGMA * ndtri((np.arange(16) + 0.5) / 16))
_COUNTS = np.arange(12)


@dataclass(frozen=True, eq=False)
class Links:
    """All fields are (link,). A link that the plan expects may have no range: its `range_m` is NaN.

    `range_m` is the median, `about_m` (link, 10) the middles of the deciles about it, and `loss`
    the share of the spot's epochs without a range. The rest is the plan's, for the spots that are
    `traced`: whether the link `works`, the walls' delay, and the obstacles drawn and unseen.
    """

    spot: np.ndarray
    anchor: np.ndarray
    distance_m: np.ndarray
    range_m: np.ndarray
    about_m: np.ndarray
    loss: np.ndarray
    traced: np.ndarray
    works: np.ndarray
    delay_m: np.ndarray
    obstacles: np.ndarray
    unseen: np.ndarray

    def take(self, chosen: np.ndarray) -> "Links":
        return Links(*(getattr(self, name)[chosen] for name in self.__dataclass_fields__))

    @property
    def error_m(self) -> np.ndarray:
        return self.range_m - self.distance_m

    @property
    def scatter_m(self) -> np.ndarray:
        return (self.about_m[:, 7] - self.about_m[:, 2]) / 1.349

    @property
    def clear(self) -> np.ndarray:
        return self.works & (self.obstacles == 0) & (self.delay_m == 0)

    def scaled(self, obstacle_scale: float) -> "Links":
        return replace(self, obstacles=self.obstacles * obstacle_scale)

    def mixture(self, clutter_scale: float = 1.0) -> tuple[np.ndarray, np.ndarray]:
        """What obstacles may add to each range, and the chance of each: both (link, case)."""
        added_m = (self.obstacles[:, None] + _COUNTS)[..., None] * _SIZES_M
        chances = np.repeat(self._unseen_chances(clutter_scale), len(_SIZES_M), axis=1)
        return added_m.reshape(chances.shape) + self.delay_m[:, None], chances / len(_SIZES_M)

    def _unseen_chances(self, clutter_scale: float) -> np.ndarray:
        ratios = np.minimum(self.unseen * clutter_scale, 6)[:, None] / np.maximum(_COUNTS, 1)
        ratios[:, 0] = 1
        chances = np.cumprod(ratios, axis=1)
        return chances / chances.sum(axis=1, keepdims=True)

    def chance_beyond(self, error_m: np.ndarray | float, sigma_m: float) -> np.ndarray:
        """That a link reads longer than this. Gaussian and obstacle errors are both in it."""
        counts = self.obstacles[:, None] + _COUNTS
        chances = self._unseen_chances(1)
        rest_m = (error_m - self.delay_m)[:, None]
        size_m = np.maximum(rest_m - sigma_m / 2, 1e-6) / np.maximum(counts, 1e-9)
        by_obstacle = ndtr(-np.log(size_m / OBSTACLE_MEDIAN_M) / OBSTACLE_LOG_SIGMA)
        return (chances * np.maximum(by_obstacle, ndtr(-rest_m / sigma_m))).sum(axis=1)

    @cached_property
    def usual_m(self) -> tuple[np.ndarray, np.ndarray]:
        """What the plan's obstacles add to each range: about the median, and the σ above that."""
        count = self.obstacles + np.maximum(self.unseen - 0.4, 0)
        above = 1.35 * self.obstacles + 1.1 * np.minimum(self.unseen, 1) * np.sqrt(1 + self.unseen)
        return self.delay_m + OBSTACLE_MEDIAN_M * count, OBSTACLE_MEDIAN_M * above


def on_site(plan: Plan) -> Plan:
    """Kits range by the first path, so a plan that expects no error gets the usual site."""
    return (
        plan
        if plan.active_site
        else replace(with_direct_paths_only(plan), site=plan.site or Site())
    )


def link_errors_m(plan: Plan, seen: Observations) -> np.ndarray:
    """(range,). TDoA ranges may carry the tag's clock, which is then taken off each epoch."""
    error_m = seen.error_m
    if Unknowns.of(plan).offset and len(error_m):
        clock_m = medians(seen.epoch, error_m, len(seen.spot))[seen.epoch]
        usual_m = medians(seen.spot[seen.epoch], clock_m, len(seen.points))[seen.spot[seen.epoch]]
        if np.median(abs(clock_m - usual_m)) > max(0.5, np.median(abs(error_m - clock_m))):
            return error_m - clock_m
    return error_m


def links_of(plan: Plan, seen: Observations, job: Job) -> tuple[Links, dict[int, np.ndarray]]:
    """Also, by spot, the errors that the plan expects there: (x or y, draw), NaN for no fix."""
    count, plan = max(len(seen.anchors), 1), on_site(plan)
    heard, link = np.unique(seen.spot[seen.epoch] * count + seen.anchor, return_inverse=True)
    error_m = link_errors_m(plan, seen)
    spread_m = quantiles(link, error_m, len(heard), [0.5, *np.arange(0.05, 1, 0.1)])
    reaches_m = np.array([reach_m(plan, anchor) for anchor in seen.anchors])
    budget = most = max(_MOST_TRACED - len(link) // _RANGES_A_LINK, _LEAST_TRACED)
    planned, drawn = dict[int, tuple[float, ...]](), dict[int, np.ndarray]()
    for spot in np.argsort(np.arange(len(seen.points)) * 0.6180339887 % 1).tolist():
        job.report(max(1 - budget / most, len(drawn) / len(seen.points)), "Predicting")
        gaps_m = np.hypot(*(seen.anchor_places[:, :2] - seen.spot_places[spot, :2]).T)
        near = np.flatnonzero(gaps_m <= reaches_m)
        own, drawn[spot] = _expected_at(plan, seen, spot, near)
        planned |= {spot * count + anchor: row for anchor, row in own.items()}
        if (budget := budget - len(near) - 6) <= 0:
            break
    epochs = np.bincount(seen.spot[seen.ranged], minlength=len(seen.points))
    keys = np.union1d(heard, np.array([key for key in planned if epochs[key // count]], int))
    spot, anchor = np.divmod(keys, count)
    distance_m = np.linalg.norm(seen.spot_places[spot] - seen.anchor_places[anchor], axis=1)
    rows = np.searchsorted(keys, heard)
    measured_m, counts = np.full((len(keys), 11), np.nan), np.zeros(len(keys))
    measured_m[rows], counts[rows] = spread_m, np.bincount(link)
    # Of a link that should not work, or is not traced, anything is to be expected.
    unknown = (0, 0, 0, 1)
    works, *model = np.reshape([planned.get(key, unknown) for key in keys.tolist()], (-1, 4)).T
    loss = np.maximum(1 - counts / epochs[spot], 0)
    about_m = measured_m[:, 1:] - measured_m[:, :1]
    found = distance_m + measured_m[:, 0], about_m, loss, np.isin(spot, [*drawn]), works > 0
    return Links(spot, anchor, distance_m, *found, *model), drawn


def _expected_at(
    plan: Plan, seen: Observations, spot: int, near: np.ndarray
) -> tuple[dict[int, tuple[float, ...]], np.ndarray]:
    point = seen.points[spot]
    if plan.heights and point.height_m not in (None, plan.tag_height_m):
        height_m = min(point.height_m or 0, plan.ceiling_m)
        plan = replace(plan, heights=replace(plan.heights, tag_m=height_m))
    tag = Node("", point.position, plan.tag_height_m)
    links = {int(index): link_between(plan, seen.anchors[index], tag) for index in near}
    rows: dict[int, tuple[float, ...]] = {
        index: (1, *crossed(plan, link)[:2], unseen_obstacles(plan, link.source, point.position))
        for index, link in links.items()
        if link.arrivals
    }
    fix = expected_error(plan, point.position, TagLinks([*links.values()], [], [], [])).fix
    if fix is None:
        return rows, np.full((2, _DRAWS), math.nan)
    gradients, errors = fix.with_aisle()
    return rows, position_errors(gradients, errors.drawn(_DRAWS), fix.huber_m)
