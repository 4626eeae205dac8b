"""The paper's claims, each tried on our maps.

A comparison is made at the median and at the 90th percentile. A claim holds if all of its checks
do, and partly if some do. Figures stand in the order in which the claim names their cases.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from anchorplan.measured.sinr_comparison import compare
from anchorplan.plan.cells import wall_ends
from anchorplan.plan.edits import segments
from anchorplan.presentation.cdf import share_text
from anchorplan.report.study.cases import (
    BY_ORDER_MODES,
    CLOCK_CASES,
    COUNTED_ONCE,
    MEASURED,
    PULSES_NS,
    Case,
    Maps,
    room_plan,
)
from anchorplan.solver.accuracy_map import AccuracyMap, Distribution

_GOOD_M = 0.1
_NEAR_WALL_M = 0.5
_NEAR_DB = 3.0
# What the paper's words are taken to mean.
_NEARLY_ALL, _FEW, _NEARLY_NO_CHANGE, _ALMOST_TEN = 0.95, 0.25, 1.1, (8.0, 10.0)


@dataclass(frozen=True)
class Claim:
    statement: str
    found: str
    checks: Sequence[bool]

    @property
    def verdict(self) -> str:
        return "holds" if all(self.checks) else "partly" if any(self.checks) else "does not hold"


def claims_on(maps: Maps) -> list[Claim]:
    return [_realistic_sinrs(), *_sync(maps), *_clocks(maps), *_paths(maps), *_coop(maps)]


def _realistic_sinrs() -> Claim:
    comparisons = compare(room_plan(measured=True))
    gaps_db = [c.row.sinr_db - c.modelled_db for c in comparisons if c.modelled_db is not None]
    near = sum(abs(gap_db) <= _NEAR_DB for gap_db in gaps_db)
    return Claim(
        "The model's SINRs are often near the measured ones",
        f"{near} of {len(gaps_db)} within {_NEAR_DB:g} dB; "
        f"measured less modelled: median {np.median(gaps_db):+.1f} dB",
        [2 * near >= len(gaps_db)],
    )


def _sync(maps: Maps) -> Iterator[Claim]:
    share = maps[MEASURED].distribution.share_under(_GOOD_M)
    yield Claim(
        "With measured SINRs, one anchor gives under 10 cm nearly everywhere",
        f"{share_text(share)} under 10 cm",
        [share >= _NEARLY_ALL],
    )
    one = maps[Case(1)]
    share, hidden = one.distribution.share_under(_GOOD_M), one.anchors_in_sight[one.floor] == 0
    yield Claim(
        "One anchor gives under 10 cm on most of the floor",
        f"{share_text(share)} under 10 cm",
        [share > 0.5],
    )
    no_fix = one.distribution.no_fix_share
    yield Claim(
        "There is a fix even where that anchor is hidden",
        f"hidden from {share_text(hidden.mean())}; no fix on {share_text(no_fix)}",
        [no_fix == 0],
    )
    yield _rising(
        "Separate paths beat overlapping ones", _errors(maps, Case(1, overlap=False), Case(1))
    )
    yield _rising("Two anchors beat one", _errors(maps, Case(), Case(1)))
    yield _rising(
        "Overlap costs less with two anchors than with one", _costs(maps, Case(), Case(1)), "×"
    )
    pulses = [Case(1, pulse_ns=pulse_ns) for pulse_ns in PULSES_NS]
    yield _rising("The bound grows from 0.5 to 1 to 2 ns", _errors(maps, *pulses))
    yield _rising("So does the cost of overlap", _costs(maps, *pulses), "×")
    cost = _costs(maps, pulses[0])
    yield Claim(
        "At 0.5 ns overlap hardly matters", _text(cost, "×"), list(cost[0] < _NEARLY_NO_CHANGE)
    )
    growth = np.array([_growth(maps, Case(anchors)) for anchors in (1, 2)])
    yield Claim(
        "A quarter of the bandwidth gives nearly ten times the bound (one anchor, two)",
        _text(growth, "×"),
        list(((growth >= _ALMOST_TEN[0]) & (growth <= _ALMOST_TEN[1])).ravel()),
    )


def _clocks(maps: Maps) -> Iterator[Claim]:
    one, free, shared = CLOCK_CASES.values()
    yield _rising("Sync beats NSync", _errors(maps, Case(), shared))
    yield _rising(
        "NSync: a shared clock beats two free anchors, which beat one",
        _errors(maps, shared, free, one),
    )
    yield _rising(
        "The cost of overlap rises in the same order", _costs(maps, shared, free, one), "×"
    )
    yield _rising("Overlap costs Sync less than free anchors", _costs(maps, Case(), free), "×")


def _paths(maps: Maps) -> Iterator[Claim]:
    for mode, name in zip(BY_ORDER_MODES, ("Sync", "NSync"), strict=True):
        case = Case(mode=mode)
        without = replace(case, line_of_sight=False)
        yield _rising(f"{name}: line of sight beats none", _errors(maps, case, without))
        yield _rising(f"{name}: order 2 beats order 1", _errors(maps, case, replace(case, order=1)))
    second, first = maps[Case()], maps[Case(order=1)]
    worse, near = (second.peb > first.peb)[second.floor], _near_wall(second)
    yield Claim(
        "In a few places order 2 is worse, above all beside walls",
        f"on {share_text(worse.mean())} of the floor: {share_text(worse[near].mean())} beside "
        f"walls, {share_text(worse[~near].mean())} elsewhere",
        [0 < worse.mean() < _FEW, worse[near].mean() > worse[~near].mean()],
    )


def _coop(maps: Maps) -> Iterator[Claim]:
    echo, others, total = (Case(part=part) for part in ("monostatic", "cooperative", "total"))
    peb_m, near = maps[echo].peb[maps[echo].floor], _near_wall(maps[echo])
    by_place = np.array([_figures(Distribution(peb_m[chosen])) for chosen in (~near, near)])
    yield _rising("Monostatic: the open floor beats the strip beside walls", by_place)
    facing = _facing_nearest_wall(maps[echo])
    yield Claim(
        "Monostatic: accuracy is mostly best towards the nearest wall",
        f"the ellipse's short axis is within 45° of that direction on {share_text(facing)}",
        [facing > 0.5],
    )
    yield _rising("Fixed anchors beat resting agents in their place", _errors(maps, Case(), others))
    yield _rising("The same, with each link counted once", _errors(maps, Case(), COUNTED_ONCE))
    share = maps[total].distribution.share_under(_GOOD_M)
    yield Claim(
        "Echo and cooperation together are good everywhere, with no anchor",
        f"{_text(_errors(maps, total))}; {share_text(share)} under 10 cm",
        [share >= _NEARLY_ALL],
    )
    by_order = _errors(maps, replace(total, order=1), total)
    yield Claim(
        "Their total gains nothing from order 2 (order 1, order 2)",
        _text(by_order),
        list(by_order[0] < by_order[1] * _NEARLY_NO_CHANGE),
    )
    yield _rising("Monostatic: order 1 beats order 2", _errors(maps, replace(echo, order=1), echo))
    yield _rising(
        "Cooperative: order 2 beats order 1", _errors(maps, others, replace(others, order=1))
    )
    gains = np.array([_growth(maps, case) for case in (others, echo)])
    yield _rising("Bandwidth helps cooperation, and the echo still more", gains, "×")


def _figures(spread: Distribution) -> np.ndarray:
    return np.array([spread.percentile(50), spread.percentile(90)])


def _errors(maps: Maps, *cases: Case) -> np.ndarray:
    """(case, median or 90th percentile)."""
    return np.array([_figures(maps[case].distribution) for case in cases])


def _costs(maps: Maps, *cases: Case) -> np.ndarray:
    """The factors by which overlap raises `_errors`."""
    return _errors(maps, *cases) / _errors(maps, *(replace(c, overlap=False) for c in cases))


def _growth(maps: Maps, case: Case) -> np.ndarray:
    """The factors from the shortest pulse to the longest."""
    shortest, *_, longest = _errors(maps, *(replace(case, pulse_ns=p) for p in PULSES_NS))
    return longest / shortest


def _rising(statement: str, figures: np.ndarray, unit: str = "cm") -> Claim:
    checks = [check for low, high in itertools.pairwise(figures) for check in low < high]
    return Claim(statement, _text(figures, unit), checks)


def _text(figures: np.ndarray, unit: str = "cm") -> str:
    def listed(values: np.ndarray) -> str:
        if unit == "×":
            return ", ".join(f"×{value:.2f}" for value in values)
        return ", ".join(f"{value * 100:.2f}" for value in values) + " cm"

    return f"median {listed(figures[:, 0])}; 90 %: {listed(figures[:, 1])}"


def _to_nearest_wall(accuracy: AccuracyMap) -> np.ndarray:
    """(floor cell, x or y): the way from each cell's centre to the nearest wall."""
    rows, columns = np.nonzero(accuracy.floor)
    centres = np.stack([accuracy.x[columns], accuracy.y[rows]], axis=-1)
    ways = np.array(
        [
            segments.nearest_points(wall[None], centres) - centres
            for wall in wall_ends(accuracy.plan.walls)
        ]
    )
    return ways[np.linalg.norm(ways, axis=-1).argmin(axis=0), np.arange(len(centres))]


def _near_wall(accuracy: AccuracyMap) -> np.ndarray:
    return np.linalg.norm(_to_nearest_wall(accuracy), axis=-1) < _NEAR_WALL_M


def _facing_nearest_wall(accuracy: AccuracyMap) -> float:
    """The share of the floor where the error towards the wall is less than that along it."""
    (x, y), (xx, xy, yy) = _to_nearest_wall(accuracy).T, accuracy.covariance[:, accuracy.floor]
    with np.errstate(invalid="ignore"):
        return float(np.mean((xx - yy) * (x * x - y * y) + 4 * xy * x * y < 0))
