"""Learns from the site: each anchor's range offset, and the figures of the error model."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from anchorplan.errors import InputError
from anchorplan.jobs import Job
from anchorplan.measured.acceptance.comparison import Comparison, predicted_sample
from anchorplan.measured.acceptance.findings import BLUNDERS
from anchorplan.measured.acceptance.fixes import errors_of, fixes_of
from anchorplan.measured.acceptance.links import Links, link_errors_m, links_of
from anchorplan.measured.acceptance.observations import (
    Observations,
    medians,
    observations_of,
    spread,
)
from anchorplan.measured.acceptance.proposal import spread_out
from anchorplan.measured.acceptance.verdicts import Sample
from anchorplan.plan.document import Plan
from anchorplan.plan.presets import with_site
from anchorplan.plan.settings import FittedErrors

_FOLDS, _LEAST_FOLDS, _FOLDS_APART_M = 8, 4, 1.0
_LEAST_SIGMA_M = 0.01
_MOST_DRAWN = 800
_OBSTACLE_SCALES = np.array([0.1, 0.25, 0.4, 0.6, 1, 1.5, 2.2])
_CLUTTER_SCALES = np.array([0, 0.1, 0.25, 0.5, 0.75, 1, 1.5, 2, 3, 5])


@dataclass(frozen=True, eq=False)
class Calibration:
    """`before` are the errors of raw ranges. For `after`, each spot was left out of the fit.

    `plan` holds the figures, and the offsets if it `gains`; `predicted` is what it expects.
    """

    plan: Plan
    offsets_m: dict[str, float]
    figures: FittedErrors
    before: Sample
    after: Sample
    gains: bool
    predicted: Sample

    @property
    def spots_improved(self) -> int:
        count = self.before.spot.max() + 1
        before_m, after_m = (medians(s.spot, s.error_m, count) for s in (self.before, self.after))
        return int((after_m < before_m).sum())


def without_calibration(plan: Plan) -> Plan:
    anchors = tuple(replace(anchor, range_offset_m=0.0) for anchor in plan.anchors)
    return replace(plan, anchors=anchors, site=plan.site and replace(plan.site, fitted=None))


def calibrate(comparison: Comparison, job: Job | None = None) -> Calibration:
    """Spots that stand together share their errors, so they are left out together."""
    if blunder := next((f for f in comparison.findings if f.cause in BLUNDERS), None):
        raise InputError(
            f"Mend this first, or the fit would learn it. {blunder.title}: {blunder.evidence}"
        )
    job, plan = job or Job(), without_calibration(comparison.plan)
    seen = observations_of(plan)
    links = links_of(plan, seen, job.part(0, 0.25))[0]
    links = links.take(np.isfinite(links.range_m) & links.traced)
    places = seen.spot_places[np.unique(links.spot), :2]
    seeds = spread_out(places, _FOLDS, places[:0], _FOLDS_APART_M) if len(places) else []
    if len(seeds) < _LEAST_FOLDS:
        raise InputError(
            f"A fit needs ranges from {_LEAST_FOLDS} points or more, at least 1 m apart."
        )
    fold, count = cKDTree(places[seeds]).query(seen.spot_places[:, :2])[1], len(seen.anchors)
    without_m = np.array(
        [_offsets_m(links.take(fold[links.spot] != n), count) for n in range(len(seeds))]
    )
    # The anchors of other floors are fitted there.
    own = len(plan.active_anchors)
    without_m[:, own:] = 0
    left_out = replace(
        seen, range_m=seen.range_m - without_m[fold[seen.spot[seen.epoch]], seen.anchor]
    )
    before, after = (
        Sample(
            seen.spot, errors_of(plan, each, fixes_of(plan, each, job.part(start, start + 0.25)))
        )
        for each, start in ((seen, 0.25), (left_out, 0.5))
    )
    fixed = np.isfinite(before.error_m + after.error_m) & seen.ranged
    if not fixed.any():
        raise InputError("No epoch has enough ranges for a fix, so no gain can be measured.")
    before, after = (Sample(each.spot[fixed], each.error_m[fixed]) for each in (before, after))
    gains = (
        math.prod(after.quantile_m(q) / max(before.quantile_m(q), 1e-9) for q in (0.5, 0.95)) < 1
    )
    heard = {seen.anchors[index].name for index in seen.anchor[np.unique(seen.anchor, True)[1]]}
    fitted_m = zip(seen.anchors, np.clip(_offsets_m(links, count), -999, 999).tolist(), strict=True)
    offsets_m = {
        anchor.name: round(m, 3) for anchor, m in [*fitted_m][:own] if anchor.name in heard
    }
    figures = _figures(plan, left_out if gains else seen, links)
    plan = with_site(plan)
    assert plan.site is not None
    anchors = (
        replace(a, range_offset_m=gains * offsets_m.get(a.name, 0.0) + 0.0) for a in plan.anchors
    )
    plan = replace(plan, anchors=tuple(anchors), site=replace(plan.site, fitted=figures))
    drawn = links_of(plan, seen, job.part(0.75, 1))[1]
    predicted = predicted_sample(plan, seen, drawn).at(np.isin(np.arange(len(fold)), before.spot))
    return Calibration(plan, offsets_m, figures, before, after, gains, predicted)


def _offsets_m(links: Links, count: int) -> np.ndarray:
    """(anchor,). Clear links count most. The less is known of one, the nearer the mean it is."""
    tried_m = [links.error_m - links.scaled(scale).usual_m[0] for scale in _OBSTACLE_SCALES]
    error_m = min(tried_m, key=lambda each: abs(each - np.median(each)).mean())
    anchor, above_m = links.anchor, links.usual_m[1]
    offsets_m = np.nan_to_num(medians(anchor, error_m, count))
    sigma_m = max(spread(error_m - offsets_m[anchor]), 0.03)
    scale_m, heard = np.hypot(sigma_m, above_m), np.bincount(anchor, minlength=count) > 0
    for _ in range(10):
        weights = 1 / scale_m**2 / np.maximum(abs(error_m - offsets_m[anchor]) / scale_m / 1.35, 1)
        precision = np.bincount(anchor, weights, count) + 1e-9
        offsets_m = np.bincount(anchor, weights * error_m, count) / precision
    variance_m2 = 1.5 / precision
    between_m2 = max(np.var(offsets_m[heard]) - np.median(variance_m2[heard]), 0.02**2)
    common_m = np.average(offsets_m, weights=1 / (between_m2 + variance_m2))
    return common_m + (offsets_m - common_m) * between_m2 / (between_m2 + variance_m2)


def _figures(plan: Plan, seen: Observations, links: Links) -> FittedErrors:
    """The likeliest total σ and scales for single ranges, with that σ then split in three."""
    count, error_m = len(seen.anchors), link_errors_m(plan, seen)
    keys, known = seen.spot[seen.epoch] * count + seen.anchor, links.spot * count + links.anchor
    rows = np.flatnonzero(np.isin(keys, known))
    link, error_m, epoch = np.searchsorted(known, keys[rows]), error_m[rows], seen.epoch[rows]
    weights = 1 / np.bincount(link)[link]
    drawn = np.random.default_rng(0).choice(len(rows), _MOST_DRAWN, p=weights / weights.sum())
    sample, sigmas_m = links.take(link[drawn]), np.geomspace(0.02, 1.5, 28)
    chances = np.array([sample.mixture(scale)[1] for scale in _CLUTTER_SCALES], np.float32)
    gaps_m = [error_m[drawn, None] - sample.scaled(s).mixture()[0] for s in _OBSTACLE_SCALES]
    gaps_m2 = np.minimum(np.square(gaps_m), 1e6).astype(np.float32)
    densities = [
        np.einsum("slc,olc->osl", chances, np.exp(gaps_m2 / (-2 * s * s)) / s)
        for s in sigmas_m.tolist()
    ]
    # A floor under the density keeps one wild range from setting the σ.
    likelihood = np.log(np.array(densities) + 0.003).mean(axis=-1) * len(known)
    likelihood -= np.log((_CLUTTER_SCALES + 0.2) / 1.2) ** 2 / 2
    likelihood -= np.log(_OBSTACLE_SCALES[:, None]) ** 2 / 2
    best, obstacle, clutter = np.unravel_index(likelihood.argmax(), likelihood.shape)
    scales = float(_CLUTTER_SCALES[clutter]), float(_OBSTACLE_SCALES[obstacle])
    total_m, same = float(sigmas_m[best]), epoch[1:] == epoch[:-1]

    def own_sigma_m(values_m: np.ndarray) -> float:
        """Of what two ranges of one epoch do not share."""
        return spread(np.diff(values_m)[same] * (-1) ** np.arange(same.sum())) / math.sqrt(2)

    centred_m = error_m - links.scaled(scales[1]).usual_m[0][link]
    overall_m = math.hypot(spread(centred_m), np.median(centred_m), 1e-6)
    own_m = total_m * min(own_sigma_m(centred_m) / overall_m, 1)
    noise_m = min(own_sigma_m(error_m - medians(link, error_m, len(known))[link]), own_m)
    parts_m = math.sqrt(own_m**2 - noise_m**2), math.sqrt(total_m**2 - own_m**2), noise_m
    link_m, common_m, noise_m = (round(max(part, _LEAST_SIGMA_M), 3) for part in parts_m)
    return FittedErrors(link_m, common_m, noise_m, *scales)
