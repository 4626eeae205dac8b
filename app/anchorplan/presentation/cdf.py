"""The distribution of the PEB as a curve and as figures."""

from dataclasses import dataclass

import numpy as np

from anchorplan.plan.document import Plan
from anchorplan.solver.accuracy_map import AccuracyMap, Distribution

PERCENTILES = {"Median": 50, "90 %": 90, "95 %": 95}
CURVE_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#8c6d31")

_CURVE_POINTS = 400
_SHORT_MODES = {"sync": "", "nsync": "TDoA", "nsync-async": "free-running", "coop": "coop"}


@dataclass(frozen=True, eq=False)
class Curve:
    """A map under a name, to be compared with others."""

    label: str
    accuracy: AccuracyMap
    colour: str


def cdf_points(distribution: Distribution) -> tuple[np.ndarray, np.ndarray]:
    """PEBs in metres, and the share of the floor within each.

    The curve stops short of 1 by the share that has no fix.
    """
    sorted_m = distribution.sorted_m
    with_fix = int(np.searchsorted(sorted_m, np.inf))
    ranks = np.linspace(0, with_fix - 1, min(with_fix, _CURVE_POINTS)).round().astype(int)
    return sorted_m[ranks], (ranks + 1) / max(len(sorted_m), 1)


def curve_label(plan: Plan) -> str:
    """The settings that are most often compared, in short."""
    scenario, count = plan.scenario, len(plan.active_anchors)
    parts = {
        f"{count} anchor{'s' * (count != 1)}": True,
        f"{plan.radio.pulse_ns:.2g} ns": True,
        _SHORT_MODES[scenario.mode]: scenario.mode != "sync",
        f"order {plan.reflection_order}": plan.reflection_order,
        "overlap": plan.paths_overlap,
        "no LOS": not scenario.line_of_sight,
        "measured": plan.measured_sinr,
    }
    return ", ".join(part for part, applies in parts.items() if applies)


def share_text(share: float) -> str:
    """Never rounded to all or nothing."""
    if np.isnan(share):
        return "–"
    return f"{share:.0%}".replace("%", " %") if share in (0, 1) else _nearly(share)


def _nearly(share: float) -> str:
    return f"{min(max(100 * share, 0.1), 99.9):.1f} %"
