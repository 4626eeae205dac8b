"""The anchors that give nothing at a point, and why."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Literal

from anchorplan.bound.point import TagLinks
from anchorplan.plan.building.storey import OtherFloorAnchor
from anchorplan.plan.document import Plan
from anchorplan.radio.link import Link, link_between
from anchorplan.radio.link_budget import least_snr, range_m

Reason = Literal["cap", "range", "walls", "threshold", "unlisted", "blocked"]

_NAMES_A_REASON = 5


def unused_anchors(plan: Plan, links: TagLinks, unticked: Collection[str]) -> dict[str, Reason]:
    """By name, nearest first. The `unticked` ones are the user's own doing."""
    ideal = _hearing_all(plan)
    return {
        link.source.name: "cap" if link.arrivals else _why_unheard(link, ideal)
        for link in sorted(links.heard, key=_remoteness)
        if (link not in links.anchors if link.arrivals else link.source.name not in unticked)
    }


def unused_text(plan: Plan, unused: Mapping[str, Reason]) -> str:
    """One sentence, or "" if every anchor is used."""
    threshold_db = plan.radio.detection_threshold_db or 0
    wordings: dict[Reason, str] = {
        "cap": f"past the cap of {plan.radio.max_anchors}",
        "range": "out of range",
        "walls": "too weak through walls" + " or slabs" * bool(plan.other_floors),
        "threshold": f"under the {threshold_db:g} dB detection threshold".replace("-", "−"),
        "unlisted": "no measured path reaches here",
        "blocked": "blocked" if plan.scenario.line_of_sight else "no usable reflection",
    }
    parts = [
        f"{_listed(names)} ({wording})"
        for reason, wording in wordings.items()
        if (names := [name for name, own in unused.items() if own == reason])
    ]
    return f"Not used: {'; '.join(parts)}." if parts else ""


def _remoteness(link: Link) -> tuple[bool, float]:
    distance_m = math.dist(link.source.position, link.receiver.position)
    return isinstance(link.source, OtherFloorAnchor), distance_m


def _hearing_all(plan: Plan) -> Plan:
    radio = replace(plan.radio, detection_threshold_db=None)
    return replace(plan, radio=radio, sinr_table=None, site=None)


def _why_unheard(link: Link, ideal: Plan) -> Reason:
    plan = link.plan
    if plan.measured_sinr and not plan.measured_sinr.model_for_unlisted:
        return "unlisted"
    if plan.radio.detection_threshold_db is None and not plan.active_site:
        return "blocked"
    arrivals = link_between(ideal, link.source, link.receiver).arrivals
    if not arrivals:
        return "blocked"
    best = max(arrivals, key=lambda arrival: arrival.snr)
    if best.snr >= least_snr(plan):
        return "threshold"
    return "walls" if best.path.crossings and best.path.length_m < range_m(plan) else "range"


def _listed(names: list[str]) -> str:
    if len(names) <= _NAMES_A_REASON:
        return ", ".join(names)
    shown = names[: _NAMES_A_REASON - 1]
    return f"{', '.join(shown)} and {len(names) - len(shown)} more"
