"""Which anchors count towards a fix: those that can be where they are drawn, and keep time."""

from typing import NamedTuple

import numpy as np
import shapely

from anchorplan.expected.aisles import aisle_zones
from anchorplan.expected.ambiguity import least_links
from anchorplan.geometry.floor import zone_shape
from anchorplan.geometry.misplaced import misplaced
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Node
from anchorplan.radio.sync_links import SyncLinks, sync_links
from anchorplan.recent import by_identity

# An anchor this near to an aisle is taken to serve it.
_BY_AN_AISLE_M = 5.0


class TimeDomains(NamedTuple):
    """`members` index `anchors`, the largest domain first. The `misplaced` take no part."""

    anchors: tuple[Node, ...]
    links: SyncLinks
    members: list[np.ndarray]
    misplaced: dict[str, str]


def syncs_over_the_air(plan: Plan) -> bool:
    return plan.scenario.mode == "nsync" and not plan.network.sync.wired


def uncounted_anchors(plan: Plan) -> dict[str, str]:
    """By name, why an anchor of a plan with a site counts towards no pass; after "is"."""
    if not (plan.active_site and syncs_over_the_air(plan)):
        return _misplaced(plan)
    return _counted(plan)[1]


def counted_domains(plan: Plan) -> list[tuple[Node, ...]]:
    """The time domains of which a fix uses one. Empty unless time goes over the air."""
    return _counted(plan)[0] if plan.active_site and syncs_over_the_air(plan) else []


def _misplaced(plan: Plan) -> dict[str, str]:
    return misplaced(plan, plan.active_anchors) if plan.site else {}


def time_domains(plan: Plan) -> TimeDomains:
    """Anchors that hear each other pass time on. A follower joins the one that it hears best."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    astray = _misplaced(plan)
    anchors = tuple(anchor for anchor in plan.active_anchors if anchor.name not in astray)
    links = sync_links(plan, anchors)
    if not anchors:
        return TimeDomains(anchors, links, [], astray)
    leads = np.array([anchor.role != "follower" for anchor in anchors])
    heard = links.margin * leads
    joined = (heard > 0) & leads[:, None]
    followers = np.flatnonzero(~leads & heard.any(axis=1))
    joined[followers, heard[followers].argmax(axis=1)] = True
    count, labels = connected_components(csr_array(joined), directed=False)
    members = [np.flatnonzero(labels == label) for label in range(count)]
    return TimeDomains(anchors, links, sorted(members, key=lambda each: -len(each)), astray)


def least_domain(plan: Plan, anchors: list[Node]) -> int:
    """The fewest anchors that give a fix where these are."""
    if plan.radio.receiver != "first-path":
        return min(2, len(plan.active_anchors))
    usual, in_aisle = int(least_links(plan)), int(least_links(plan, in_aisle=True))
    if not in_aisle <= len(anchors) < usual:
        return usual
    spots = shapely.points([anchor.position for anchor in anchors])
    near_m = (shapely.distance(zone_shape(zone), spots) for zone in aisle_zones(plan))
    return in_aisle if any((m <= _BY_AN_AISLE_M).sum() >= in_aisle for m in near_m) else usual


@by_identity
def _counted(plan: Plan) -> tuple[list[tuple[Node, ...]], dict[str, str]]:
    """The largest domain counts however small it is: its fault is too few links, not time."""
    domains = time_domains(plan)
    counted: list[tuple[Node, ...]] = []
    faults = dict(domains.misplaced)
    for members in domains.members:
        anchors = [domains.anchors[n] for n in members]
        if not counted or len(anchors) >= least_domain(plan, anchors):
            counted.append(tuple(anchors))
            continue
        fault = "in a time domain too small for a fix" if anchors[1:] else "not synchronised"
        faults |= {anchor.name: fault for anchor in anchors}
    return counted, faults
