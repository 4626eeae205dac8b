"""What limits the bound at a point, as a cause and one plain sentence.

The PEB is split into factors, each the ratio to a bound with one trouble taken away. If one
stands out, it is the cause. Otherwise the cause is the largest part of the range errors.
"""

import math
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from anchorplan.bound.fisher import covariance_of, error_bound
from anchorplan.bound.point import PointBound, TagLinks, bound_from
from anchorplan.bound.unknowns import Unknowns, X, Y
from anchorplan.plan.document import Plan
from anchorplan.plan.edits.variants import with_overlap

Cause = Literal[
    "off-floor",
    "too-few-paths",
    "anchor-cap",
    "one-direction",
    "overlap",
    "inexact-drawing",
    "unknowns",
    "steep-paths",
    "walls",
    "ranging-floor",
    "weak-signal",
    "bandwidth",
]

_STANDS_OUT = 1.4
_STRONG_SINR_DB = 15.0


class Limit(NamedTuple):
    cause: Cause
    sentence: str


def limit_of(plan: Plan, bound: PointBound, links: TagLinks, exact_peb_m: float) -> Limit:
    if not bound.on_floor:
        return Limit("off-floor", "This spot is not on the floor, so the map leaves it out.")
    if not bound.paths:
        return Limit("too-few-paths", "No fix: no usable path reaches this spot.")
    spot = _Spot(plan, bound, links, exact_peb_m)
    if math.isinf(bound.peb_m):
        return spot.capped() or spot.no_fix()
    return spot.capped() or spot.worst_factor() or spot.too_few() or spot.range_error()


@dataclass(frozen=True)
class _Spot:
    plan: Plan
    bound: PointBound
    links: TagLinks
    exact_peb_m: float

    def capped(self) -> Limit | None:
        """It goes first, being the one trouble that needs no change to the layout."""
        heard, cap = self.links.heard, self.plan.radio.max_anchors
        count = sum(bool(link.arrivals) for link in heard)
        if cap is None or count <= cap:
            return None
        free_m = bound_from(self.plan, self.bound.at, replace(self.links, anchors=heard)).peb_m
        if math.isinf(free_m) or self.bound.peb_m < _STANDS_OUT * free_m:
            return None
        lead = "No fix" if math.isinf(self.bound.peb_m) else "The cap on anchors limits this spot"
        return Limit(
            "anchor-cap",
            f"{lead}: the receiver uses {cap} of the {count} anchors that it hears, and all "
            f"would give {_cm(free_m)}.",
        )

    def no_fix(self) -> Limit:
        count, needed = self.bound.path_count, self._needed_paths()
        if count < needed:
            return Limit(
                "too-few-paths",
                f"No fix: too few paths, {count} where at least {needed} are needed.",
            )
        if math.isfinite(self._separate_peb_m()):
            return Limit("overlap", "No fix: paths arrive together and cannot be told apart.")
        if math.isinf(self._direction_factor()):
            return Limit(
                "one-direction", "No fix: all paths run along one line, and none across it."
            )
        return Limit("unknowns", f"No fix: these paths cannot also settle {self._unknowns()}.")

    def worst_factor(self) -> Limit | None:
        overlap = self.bound.peb_m / self._separate_peb_m()
        unknowns = self.bound.peb_m / _peb_m(self._own_information())
        direction, steep = self._direction_factor(), self._steepness_factor()
        factor, limit = max(
            (overlap, self._overlap(overlap)),
            (self.bound.peb_m / self.exact_peb_m, self._inexact_drawing()),
            (unknowns, self._unknowns_cost(unknowns)),
            (direction, self._one_direction()),
            (steep, self._steep()),
        )
        return limit if factor >= _STANDS_OUT else None

    def too_few(self) -> Limit | None:
        count = self.bound.path_count
        sentence = f"Too few paths limit this spot: only {count} arrive, and a fix needs them all."
        return Limit("too-few-paths", sentence) if count <= self._needed_paths() else None

    def range_error(self) -> Limit:
        arrivals = [arrival for link in self.links.used for arrival in link.arrivals]
        weights = self._weights()
        parts = weights * self._range_information()
        floor_m2 = self.plan.radio.ranging_floor_m**2
        by_walls = parts * [arrival.variance_m2 - floor_m2 for arrival in arrivals]
        by_floor = parts.sum() * floor_m2
        by_signal = weights - by_walls - parts * floor_m2
        by_shifts = weights.sum() * (1 - (self.exact_peb_m / self.bound.peb_m) ** 2)
        by_noise = by_signal.sum() - by_shifts
        if by_shifts > max(by_walls.sum(), by_floor, by_noise):
            return self._inexact_drawing()
        if by_walls.sum() > max(by_floor, by_noise):
            return self._walls(int(by_walls.argmax()))
        if by_floor > by_noise:
            return Limit(
                "ranging-floor",
                f"The radio's ranging floor of {_cm(math.sqrt(floor_m2))} limits this spot: the "
                "signals are strong enough, so only more paths or better calibration help.",
            )
        sinr_db = np.average([path.sinr_db for path in self.bound.paths], weights=weights)
        diffuse = np.average([arrival.inr > 1 for arrival in arrivals], weights=weights) > 0.5
        return self._signal(float(sinr_db), bool(diffuse), int(by_signal.argmax()))

    def _signal(self, sinr_db: float, diffuse: bool, weakest: int) -> Limit:
        if sinr_db >= _STRONG_SINR_DB:
            return Limit(
                "bandwidth",
                f"Nothing stands out here: strong paths (about {sinr_db:.0f} dB SINR) come from "
                "several sides, so the pulse's bandwidth sets the bound.",
            )
        cause = ""
        if self.bound.paths[weakest].crossed_walls:
            cause = " after the walls that they cross"
        elif not self.plan.measured_sinr:
            cause = f", held down by {'diffuse multipath' if diffuse else 'noise'}"
        level = str(round(sinr_db)).replace("-", "−")
        return Limit(
            "weak-signal",
            f"Weak signal limits this spot: the paths that matter most have an SINR of about "
            f"{level} dB{cause}.",
        )

    def _walls(self, worst: int) -> Limit:
        path = self.bound.paths[worst]
        crossed = ", ".join(dict.fromkeys(path.crossed_walls))
        return Limit(
            "walls",
            f"Walls limit this spot: they delay the paths that cross them, so the range to "
            f"{path.source} through {crossed} is only good to {_cm(path.range_sigma_m)}.",
        )

    def _overlap(self, factor: float) -> Limit:
        return Limit(
            "overlap",
            f"Path overlap limits this spot: paths arrive within a pulse of each other, which "
            f"makes the bound {_times(factor)} as large.",
        )

    def _inexact_drawing(self) -> Limit:
        sigmas = {"walls": self.plan.wall_sigma_m, "anchors": self.plan.scenario.anchor_sigma_m}
        known = " and ".join(f"{name} to {_cm(sigma)}" for name, sigma in sigmas.items() if sigma)
        return Limit(
            "inexact-drawing",
            f"The inexact drawing limits this spot: it gives {known}. Surveying them could bring "
            f"the bound down to {_cm(self.exact_peb_m)}.",
        )

    def _unknowns_cost(self, factor: float) -> Limit:
        return Limit(
            "unknowns",
            f"Having to find {self._unknowns()} too limits this spot: with paths from these "
            f"directions, that makes the bound {_times(factor)} as large.",
        )

    def _one_direction(self) -> Limit:
        ellipse = self.bound.ellipse
        assert ellipse is not None
        return Limit(
            "one-direction",
            f"The paths all come from about one direction or its opposite, so the bound across "
            f"it is {_cm(ellipse.major_m)} against {_cm(ellipse.minor_m)} along it.",
        )

    def _steep(self) -> Limit:
        return Limit(
            "steep-paths",
            "Steep paths limit this spot: they come mostly from above or below, and so say "
            "little about the position on the floor.",
        )

    def _needed_paths(self) -> int:
        """One for each unknown that this tag's paths bring in."""
        unknowns, links = Unknowns.of(self.plan), self.links
        timed = sum(bool(link.arrivals) for link in links.anchors)
        # Ranging back and forth between agents cancels their clocks.
        timed += sum(
            bool(link.arrivals) and not self.plan.scenario.repeated for link in links.agents
        )
        clocks = timed if unknowns.offset_per_link else unknowns.offset and timed > 0
        return 2 + clocks + bool(unknowns.height and any(p.gradient[2] for p in self.bound.paths))

    def _unknowns(self) -> str:
        unknowns = Unknowns.of(self.plan)
        names = {
            "the tag's clock offset": unknowns.offset,
            "each anchor's clock offset": unknowns.offset_per_link,
            "the tag's height": unknowns.height,
            "the other tags' positions": any(link.arrivals for link in self.links.agents),
        }
        return " and ".join(name for name, unknown in names.items() if unknown) or "the position"

    def _separate_peb_m(self) -> float:
        if not self.plan.paths_overlap:
            return self.bound.peb_m
        plan = with_overlap(self.plan, False)
        return bound_from(plan, self.bound.at, self.links.under(plan)).peb_m

    def _own_information(self) -> np.ndarray:
        """On x and y, if nothing else were unknown."""
        total = np.zeros((2, 2))
        for link in self.links.used:
            rows = np.reshape([arrival.path.gradient[:2] for arrival in link.arrivals], (-1, 2))
            repeats = 1 + (self.plan.scenario.repeated and link in self.links.agents)
            total += repeats * rows.T @ link.information @ rows
        return total

    def _direction_factor(self) -> float:
        """With all paths equally good: the PEB over that of paths spread evenly."""
        spread = self._gradients().T @ self._gradients()
        return _peb_m(spread) * math.sqrt(spread.trace()) / 2 if spread.trace() else math.inf

    def _steepness_factor(self) -> float:
        if self.plan.heights is None:
            return 1.0
        level = (self._gradients() ** 2).sum(axis=1)
        upward = np.array([path.gradient[2] for path in self.bound.paths]) ** 2
        weights = self._weights()
        return math.sqrt(weights @ (level + upward) / (weights @ level))

    def _gradients(self) -> np.ndarray:
        return np.array([path.gradient[:2] for path in self.bound.paths])

    def _range_information(self) -> np.ndarray:
        return np.array([path.range_sigma_m for path in self.bound.paths]) ** -2.0

    def _weights(self) -> np.ndarray:
        """Each path's part of the squared PEB."""
        moved = self._gradients() @ self.bound.covariance_m2
        return self._range_information() * (moved**2).sum(axis=1) + 1e-300


def _peb_m(information: np.ndarray) -> float:
    return error_bound(covariance_of(information, [X, Y]))


def _cm(length_m: float) -> str:
    return f"{length_m:,.1f} m" if length_m >= 1 else f"{float(f'{length_m * 100:.2g}'):g} cm"


def _times(factor: float) -> str:
    return f"{factor:.1f} times" if factor < 10 else f"{factor:,.0f} times"
