"""The error to expect at one point, by sampling. The map is tested against this."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
import shapely

from anchorplan.bound.fisher import strongest
from anchorplan.bound.point import TagLinks, tag_links
from anchorplan.bound.unknowns import Unknowns
from anchorplan.errors import InputError
from anchorplan.expected import ambiguity
from anchorplan.expected.aisles import PRIOR_SIGMA_M, Aisle, aisle_of, aisle_zones
from anchorplan.expected.clutter import unseen_obstacles
from anchorplan.expected.counted_anchors import counted_domains, uncounted_anchors
from anchorplan.expected.engine import HUBER_M, position_errors
from anchorplan.expected.range_errors import RangeErrors, sigmas_of
from anchorplan.geometry.floor import floor_of, zone_shape
from anchorplan.geometry.scene import Scene, scene_of
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Zone
from anchorplan.plan.values import Point
from anchorplan.radio.link import Link
from anchorplan.radio.materials import COSINES, surfaces_of
from anchorplan.radio.pulse import range_information
from anchorplan.radio.section import stack_from

NoFix = Literal["too-few-links", "one-line", "mirror"]
Cause = Literal["calibration", "noise", "walls", "racks", "clutter"]

DRAWS = 16_384
_DRAWS_A_CAUSE = 2048


class Fix(NamedTuple):
    """All that sampling needs. `gradients` is (link, unknown), with x and y first."""

    gradients: np.ndarray
    errors: RangeErrors
    huber_m: float
    aisle: Aisle | None = None

    def sampled_m(self, draws: int = DRAWS) -> np.ndarray:
        """The size of each draw's horizontal error, sorted."""
        gradients, errors = self.with_aisle()
        moved = position_errors(gradients, errors.drawn(draws), self.huber_m)
        return np.sort(abs(self.aisle[:2] @ moved) if self.aisle else np.hypot(*moved))

    @property
    def dilution(self) -> float:
        """The error in units of the range error, if all ranges had the same."""
        gradients = self.with_aisle()[0]
        inverse = np.linalg.inv(gradients.T @ gradients + 1e-9 * np.eye(gradients.shape[1]))[:2, :2]
        return math.sqrt(
            self.aisle[:2] @ inverse @ self.aisle[:2] if self.aisle else inverse.trace()
        )

    def with_aisle(self) -> tuple[np.ndarray, RangeErrors]:
        if self.aisle is None:
            return self.gradients, self.errors
        x, y, scale = self.aisle
        across = np.r_[-y * scale, x * scale, np.zeros(self.gradients.shape[1] - 2)]
        errors = np.c_[self.errors, (0, PRIOR_SIGMA_M, 0, 0, 0, 0)]
        return np.vstack([self.gradients, across]), RangeErrors(*errors)


@dataclass(frozen=True, eq=False)
class ExpectedError:
    """With no fix the errors are inf, and `no_fix` says why.

    `anchors` are those whose links work and count. `mirror` is the other spot that fits their
    ranges. In the zone `aisle`, only the error along it counts.
    """

    anchors: tuple[str, ...]
    links_needed: float
    aisle: str = ""
    no_fix: NoFix | None = None
    mirror: Point | None = None
    fix: Fix | None = field(default=None, repr=False)
    racks_crossed: np.ndarray | None = field(default=None, repr=False)

    @cached_property
    def _sampled_m(self) -> np.ndarray:
        return self.fix.sampled_m() if self.fix else np.full(1, math.inf)

    def percentile_m(self, percent: float) -> float:
        return _percentile(self._sampled_m, percent)

    @property
    def ce50_m(self) -> float:
        return self.percentile_m(50)

    @property
    def ce95_m(self) -> float:
        return self.percentile_m(95)

    def chance_within(self, distance_m: float) -> float:
        return float(np.searchsorted(self._sampled_m, distance_m) / len(self._sampled_m))

    @cached_property
    def causes(self) -> dict[Cause, float]:
        """The CE95 that each cause would give alone, the largest first."""
        if self.fix is None:
            return {}
        errors, racks = self.fix.errors, self.racks_crossed
        none = RangeErrors(*np.zeros_like(errors))
        alone: dict[Cause, RangeErrors] = {
            "calibration": none._replace(common_m=errors.common_m, link_m=errors.link_m),
            "noise": none._replace(noise_m=errors.noise_m),
            "walls": none._replace(delay_m=errors.delay_m, obstacles=errors.obstacles - racks),
            "racks": none._replace(obstacles=np.asarray(racks)),
            "clutter": none._replace(unseen=errors.unseen),
        }
        sizes_m = {
            cause: _percentile(self.fix._replace(errors=own).sampled_m(_DRAWS_A_CAUSE), 95)
            for cause, own in alone.items()
            if np.max(own) > 1e-9
        }
        return dict(sorted(sizes_m.items(), key=lambda entry: -entry[1]))


def expected_error(plan: Plan, at: Point, links: TagLinks | None = None) -> ExpectedError:
    """From the anchors alone. `links` are the point's, where the caller has them already."""
    if plan.active_site is None:
        raise InputError(
            'An error is expected only of a first-path receiver in a plan with a "site".'
        )
    uncounted, heard = uncounted_anchors(plan), (links or tag_links(plan, at)).heard
    working = [link for link in heard if link.arrivals and link.source.name not in uncounted]
    # Arrival times compare within one time domain only, so the best of them gives the fix.
    domains = ({anchor.name for anchor in domain} for domain in counted_domains(plan))
    groups = filter(None, ([k for k in working if k.source.name in names] for names in domains))
    found = [_error_from(plan, at, group) for group in list(groups) or [working]]
    return min(found, key=lambda e: (e.ce95_m, -len(e.anchors))) if found[1:] else found[0]


def _error_from(plan: Plan, at: Point, working: list[Link]) -> ExpectedError:
    used = strongest(plan, working)
    zone = _aisle_at(plan, at)
    needed = ambiguity.least_links(plan, zone is not None)
    facts = tuple(link.source.name for link in used), needed, zone.name if zone else ""
    if len(used) < needed:
        return ExpectedError(*facts, "too-few-links")
    fix, racks = fix_from(plan, used, aisle_of(zone) if zone else None)
    if mirror := _other_spot(plan, at, used, fix):
        return ExpectedError(*facts, "mirror", mirror)
    if fix.dilution > ambiguity.LARGEST_DOP:
        return ExpectedError(*facts, "one-line")
    return ExpectedError(*facts, fix=fix, racks_crossed=racks)


def fix_from(plan: Plan, links: list[Link], aisle: Aisle | None = None) -> tuple[Fix, np.ndarray]:
    """Also the number of racks that each link crosses."""
    assert plan.site is not None
    unknowns = Unknowns.of(plan)
    sigmas = sigmas_of(plan.site, unknowns.offset)
    rows, gradients = [], []
    for link in links:
        arrival = link.arrivals[0]
        bound_m = (
            float(range_information(plan.radio, link.column("sinr"), link.column("inr"))[0]) ** -0.5
        )
        delay_m, obstacles, racks = crossed(plan, link)
        unseen = unseen_obstacles(plan, link.source, link.receiver.position)
        noise_m = max(sigmas.noise_m, bound_m)
        rows.append((sigmas.common_m, sigmas.link_m, noise_m, delay_m, obstacles, unseen, racks))
        gradients.append(
            [*arrival.path.gradient[: unknowns.position_count], *[1] * unknowns.offset]
        )
    *errors, racks_crossed = np.array(rows).T
    huber_m = HUBER_M[plan.site.engine]
    return Fix(np.array(gradients), RangeErrors(*errors), huber_m, aisle), racks_crossed


def crossed(plan: Plan, link: Link) -> tuple[float, float, float]:
    """The delay of the walls on a link, what they and its racks count as, and its racks."""
    stack = stack_from(plan, link.source)
    surfaces = stack.surfaces if stack else surfaces_of(plan)
    scenes = [level.scene for level in stack.levels] if stack else [scene_of(plan)]
    delay_m, obstacles, racks = 0.0, 0.0, 0.0
    for crossing in link.arrivals[0].path.crossings:
        kind = surfaces.kind[crossing.face]
        delay_m += surfaces.delay_m[kind]
        counts_as = float(np.interp(crossing.cosine, COSINES, surfaces.obstacles[kind]))
        obstacles += counts_as
        racks += counts_as * _is_rack(plan, scenes, crossing.face)
    return delay_m, obstacles, racks


def _is_rack(plan: Plan, scenes: list[Scene], face: int) -> bool:
    """Faces count on from one scene to the next, and then come the slabs."""
    for scene in scenes:
        if face < len(scene.faces):
            return plan.materials[scene.walls[scene.faces["wall"][face]].material].racking
        face -= len(scene.faces)
    return False


def _other_spot(plan: Plan, at: Point, links: list[Link], fix: Fix) -> Point | None:
    anchors, spot = np.array([link.source.position for link in links]), np.array(at, float)
    rises_m = np.array([plan.height_of(link.source) for link in links]) - plan.tag_height_m
    image = ambiguity.mirror_image(anchors, spot)
    apart_m = abs(fix.aisle[:2] @ (image - spot)) if fix.aisle else math.dist(image, spot)
    if apart_m <= ambiguity.APART_M or not floor_of(plan).contains(*image):
        return None
    true_m, *others_m = (
        np.hypot(np.hypot(*(anchors - place).T), rises_m)
        for place in (spot, image, (spot + image) / 2)
    )
    common_m = math.inf if Unknowns.of(plan).offset else float(fix.errors.common_m[0])
    told, halfway = (
        ambiguity.chi_square(other_m - true_m, fix.errors.variance_m2, common_m)
        for other_m in others_m
    )
    fits = told < min(ambiguity.TELLING_CHI_SQUARE, ambiguity.HALFWAY_RATIO * halfway)
    return (float(image[0]), float(image[1])) if fits else None


def _aisle_at(plan: Plan, at: Point) -> Zone | None:
    scene = scene_of(plan)
    spot = shapely.Point(scene.placed(scene.as_receiver(at)))
    return next((z for z in reversed(aisle_zones(plan)) if zone_shape(z).contains(spot)), None)


def _percentile(sorted_m: np.ndarray, percent: float) -> float:
    return float(sorted_m[min(int(len(sorted_m) * percent / 100), len(sorted_m) - 1)])
