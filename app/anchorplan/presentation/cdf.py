"""The distribution of the PEB as a curve and as figures."""

import math
from dataclasses import dataclass

import numpy as np

from anchorplan.plan.document import Plan
from anchorplan.solver.accuracy_map import AccuracyMap

PERCENTILES = {"Median": 50, "90 %": 90, "95 %": 95}
CURVE_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#8c6d31")

_SHORT_MODES = {"sync": "", "nsync": "TDoA", "nsync-async": "free-running", "coop": "coop"}


@dataclass(frozen=True, eq=False)
class Curve:
    """A map under a name, to be compared with others."""

    label: str
    accuracy: AccuracyMap
    colour: str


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
    """Rounded down, as a verdict's share is, and never to all or nothing."""
    if np.isnan(share):
        return "–"
    return f"{share:.0%}".replace("%", " %") if share in (0, 1) else _nearly(share)


def no_fix_text(share: float) -> str:
    """Rounded up, as the share that has a fix is rounded down; all or nothing only if it is."""
    if not 0 < share < 1:
        return share_text(share)
    return (
        "under 0.1 %" if share < 0.001 else f"{min(math.ceil(share * 1000 - 1e-6), 999) / 10:g} %"
    )


def _nearly(share: float) -> str:
    return f"{min(max(math.floor(1000 * share + 1e-6) / 10, 0.1), 99.9):.1f} %"
