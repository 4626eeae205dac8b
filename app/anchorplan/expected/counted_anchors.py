"""Which anchors count towards a fix: those that can be where they are drawn, and keep time."""

from typing import NamedTuple

import numpy as np
import shapely

from anchorplan.expected.aisles import aisle_zones
from anchorplan.expected.ambiguity import least_links
from anchorplan.expected.building_time import domain_labels, links_to_rest, rest_of
from anchorplan.geometry.floor import zone_shape
from anchorplan.geometry.misplaced import misplaced
from anchorplan.plan.building.floors import alone, floors_of
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Node
from anchorplan.radio.other_floors import other_floors_anchors
from anchorplan.radio.sync_links import SyncLinks, sync_links
from anchorplan.recent import by_identity

# An anchor this near to an aisle is taken to serve it.
_BY_AN_AISLE_M = 5.0
_MASTER = Node("", (0.0, 0.0))


class TimeDomains(NamedTuple):
    """`members` index `anchors`, the largest domain first. The `misplaced` take no part."""

    anchors: tuple[Node, ...]
    links: SyncLinks
    members: list[np.ndarray]
    misplaced: dict[str, str]


def syncs_over_the_air(plan: Plan) -> bool:
    return plan.scenario.mode == "nsync" and not plan.network.sync.wired


def own_uncounted_anchors(plan: Plan) -> dict[str, str]:
    """Without those of other floors, which are judged there."""
    names = {anchor.name for anchor in plan.anchors}
    return {name: why for name, why in uncounted_anchors(plan).items() if name in names}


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
    """Of the anchors that serve the floor. `links` are among its own, which come first."""
    astray = _misplaced(plan)
    anchors = tuple(anchor for anchor in plan.active_anchors if anchor.name not in astray)
    links = sync_links(plan, anchors)
    if not any(other.anchors for other in plan.other_floors):
        return TimeDomains(anchors, links, _members(domain_labels(links.margin, anchors)), astray)
    # Each domain of the other floors acts as one anchor, with the best links of its members.
    rest, count, others = rest_of(plan), len(anchors), other_floors_anchors(plan)
    first, sizes = np.unique(rest.labels, return_index=True, return_counts=True)[1:]
    stand_ins = [
        rest.anchors[n] if size == 1 else _MASTER for n, size in zip(first, sizes, strict=True)
    ]
    margin = np.zeros((count + len(stand_ins),) * 2)
    between = links_to_rest(plan, anchors).margin
    own, other = between.nonzero()
    passing = [rest.anchors[n].role != "follower" or sizes[rest.labels[n]] == 1 for n in other]
    np.maximum.at(margin, (own, count + rest.labels[other]), between[own, other] * passing)
    margin += margin.T
    margin[:count, :count] = links.margin
    labels = domain_labels(margin, [*anchors, *stand_ins])
    serving = [*range(count), *(count + rest.labels[rest.numbers[a.name]] for a in others)]
    return TimeDomains(anchors + others, links, _members(labels[serving]), astray)


def building_domains(plan: Plan) -> TimeDomains:
    """Of the anchors on all floors. `links` are sparse."""
    from scipy.sparse import block_array, coo_array

    own, rest, astray = time_domains(alone(plan)), rest_of(plan), dict[str, str]()
    for floor in floors_of(plan):
        astray |= _misplaced(floor)
    parts = zip(own.links, links_to_rest(plan, own.anchors), rest.links, strict=True)
    links = SyncLinks(
        *(
            block_array(
                [[coo_array(a * 1.0), coo_array(b * 1.0)], [coo_array(b.T * 1.0), c]]
            ).tocsr()
            for a, b, c in parts
        )
    )
    anchors = own.anchors + rest.anchors
    return TimeDomains(anchors, links, _members(domain_labels(links.margin, anchors)), astray)


def _members(labels: np.ndarray) -> list[np.ndarray]:
    members = [np.flatnonzero(labels == label) for label in np.unique(labels)]
    return sorted(members, key=lambda each: -len(each))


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
