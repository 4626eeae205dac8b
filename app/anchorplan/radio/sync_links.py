"""Which anchors hear each other: the direct paths between them, by the tags' link budget."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from anchorplan.geometry.scene import Scene, scene_of
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Node
from anchorplan.plan.settings import Site
from anchorplan.radio.antenna import pattern
from anchorplan.radio.crossings import CROSSED, MARGIN, clear_sums, cross_walls
from anchorplan.radio.link import detection_threshold
from anchorplan.radio.materials import Surfaces, surfaces_of
from anchorplan.radio.pulse import from_db
from anchorplan.recent import by_identity


class SyncLinks(NamedTuple):
    """Both are (anchor, anchor) and symmetric.

    `margin` is the received power over the least that works, and 0 where the link fails.
    A `blocked` link works, but crosses a wall or a rack.
    """

    margin: np.ndarray
    blocked: np.ndarray


@dataclass
class _Memory:
    """The last anchors, their nudged places and links, so that a drag traces one anchor."""

    scene: Scene
    surfaces: Surfaces
    last: tuple[dict[Node, int], np.ndarray, SyncLinks] | None = None


def with_radio_range(plan: Plan) -> Plan:
    """A plan that is judged by the bound has no range; its frames get the default chip's."""
    if plan.active_site:
        return plan
    return replace(plan, site=plan.site or Site(), radio=replace(plan.radio, receiver="first-path"))


def sync_links(plan: Plan, anchors: tuple[Node, ...]) -> SyncLinks:
    sync, count = plan.network.sync, len(anchors)
    reach_m2 = from_db(plan.radio.snr_at_1m_db) / detection_threshold(with_radio_range(plan))
    passes_walls = plan.scenario.through_walls and not sync.needs_sight
    memory = _memory(scene_of(plan), surfaces_of(plan), reach_m2, sync.range_m, passes_walls)
    nodes = [
        Node("", a.position, plan.height_of(a), gain_dbi=a.gain_dbi, antenna=a.antenna)
        for a in anchors
    ]
    places = np.zeros((count, 3))
    links = SyncLinks(np.zeros((count, count)), np.zeros((count, count), bool))
    before = np.full(count, -1)
    if last := memory.last:
        # Of two equal anchors, only one has links that are known.
        unclaimed = dict(last[0])
        before[:] = [unclaimed.pop(node, -1) for node in nodes]
        places = last[1][before]
        links = SyncLinks(*(matrix[np.ix_(before, before)] for matrix in last[2]))
    fresh = before < 0
    for n in np.flatnonzero(fresh):
        places[n] = (*memory.scene.as_source(nodes[n].position), nodes[n].height_m)
        links.margin[n], links.margin[:, n], links.blocked[n], links.blocked[:, n] = 0, 0, 0, 0
    if fresh.any():
        pairs = np.argwhere(np.triu(fresh | fresh[:, None], 1))
        _add_links(links, pairs, memory, nodes, places, reach_m2, sync.range_m, passes_walls)
    if count:
        memory.last = {node: n for n, node in enumerate(nodes)}, places, links
    return links


@by_identity
def _memory(scene: Scene, surfaces: Surfaces, *settings: object) -> _Memory:
    return _Memory(scene, surfaces)


def _add_links(
    links: SyncLinks,
    pairs: np.ndarray,
    memory: _Memory,
    nodes: list[Node],
    places: np.ndarray,
    reach_m2: float,
    longest_m: float | None,
    passes_walls: bool,
) -> None:
    steps = places[pairs[:, 1]] - places[pairs[:, 0]]
    lengths_m = np.maximum(np.linalg.norm(steps, axis=1), 1e-3)
    gains = np.array([from_db(node.gain_dbi) for node in nodes])
    margins = reach_m2 / lengths_m**2 * gains[pairs].prod(axis=1)
    near = (margins >= 1) & (lengths_m <= (longest_m or math.inf))
    pairs, steps, margins = pairs[near], steps[near], margins[near]
    for n, antenna in ((n, node.antenna) for n, node in enumerate(nodes) if node.antenna):
        which, end = np.nonzero(pairs == n)
        azimuths = np.arctan2(steps[which, 1], steps[which, 0]) + math.pi * end
        margins[which] *= pattern(antenna, azimuths - math.radians(antenna.heading_deg))
    sums = clear_sums(margins)
    cross_walls(memory.scene, memory.surfaces, places[pairs], sums, passes_walls)
    margins, blocked = sums[:, MARGIN], sums[:, CROSSED] > 0
    (first, second), works = pairs[margins >= 1].T, margins >= 1
    for matrix, values in zip(links, (margins, blocked), strict=True):
        matrix[first, second] = matrix[second, first] = values[works]
