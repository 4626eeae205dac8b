"""The time domains of a layout on trial, for TDoA over the air."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from anchorplan.expected.counted_anchors import least_domain, syncs_over_the_air, time_domains
from anchorplan.plan.building.storey import OtherFloorAnchor
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Node
from anchorplan.solver.expected.arrays import Links
from anchorplan.solver.kernels.arrays import STRENGTH

Domains = list[list[int]]


def slot_domains(plan: Plan, slots: list[Node | None]) -> Domains:
    """The slots of each, the largest first; none where all anchors share one clock."""
    if not syncs_over_the_air(plan):
        return []
    anchors = tuple(
        Node(str(slot), n.position, n.height_m, gain_dbi=n.gain_dbi, antenna=n.antenna, role=n.role)
        for slot, n in enumerate(slots)
        if n and not isinstance(n, OtherFloorAnchor)
    )
    found = time_domains(replace(plan, anchors=anchors))
    others = {n.name: slot for slot, n in enumerate(slots) if isinstance(n, OtherFloorAnchor)}
    numbers = [
        others.get(n.name) if isinstance(n, OtherFloorAnchor) else int(n.name)
        for n in found.anchors
    ]
    # An anchor of another floor has no slot while its loss is tried.
    domains = [[slot for n in each if (slot := numbers[n]) is not None] for each in found.members]
    domains = [domain for domain in domains if domain]
    return domains if domains[1:] else []


def stray_slots(plan: Plan, slots: list[Node | None], domains: Domains) -> list[int]:
    """Those that count towards no fix."""
    nodes = ([node for slot in domain if (node := slots[slot])] for domain in domains[1:])
    small = (len(own) < least_domain(plan, own) for own in nodes)
    return [
        slot
        for domain, is_small in zip(domains[1:], small, strict=True)
        if is_small
        for slot in domain
    ]


def regrouped(before: Domains, after: Domains, changed: set[int]) -> bool:
    """Whether anchors that did not change have joined or parted."""
    groups = [{frozenset(d) - changed for d in each} - {frozenset()} for each in (before, after)]
    return groups[0] != groups[1] and max(map(len, groups)) > 1


@contextlib.contextmanager
def one_domain_a_cell(links: Links, groups: np.ndarray, domains: Domains) -> Iterator[None]:
    """Meanwhile each cell of these groups hears only the domain with the most links there."""
    if not domains:
        yield
        return
    strengths, entries = links.values[:, STRENGTH], links.entries[groups]
    labels = np.zeros(entries.shape[1], int)
    for label, slots in enumerate(domains):
        labels[slots] = label
    group, slot = np.nonzero(entries >= 0)
    places = entries[group, slot]
    heard = strengths[places]
    counts = np.zeros((len(groups), len(domains), heard.shape[1]))
    np.add.at(counts, (group, labels[slot]), heard > 0)
    strengths[places] = heard * (counts.argmax(axis=1)[group] == labels[slot, None])
    try:
        yield
    finally:
        strengths[places] = heard
