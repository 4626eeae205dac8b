"""Which anchors hear each other: the direct paths between them, by the tags' link budget."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from anchorplan.compiled import kernel
from anchorplan.geometry.scene import Scene, scene_of
from anchorplan.geometry.tree import STACK_DEPTH
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Node
from anchorplan.plan.settings import Site
from anchorplan.radio.antenna import pattern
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
    scene, surfaces = memory.scene, memory.surfaces
    passed = surfaces.transmitted * ~surfaces.opaque[:, None] * passes_walls
    blocked, stack = np.zeros(len(pairs), bool), np.empty(STACK_DEPTH, np.int64)
    tables = scene.rack_sides, surfaces.kind, passed
    _cross_faces(scene.faces, scene.boxes, stack, *tables, places[pairs], margins, blocked)
    (first, second), works = pairs[margins >= 1].T, margins >= 1
    for matrix, values in zip(links, (margins, blocked), strict=True):
        matrix[first, second] = matrix[second, first] = values[works]


@kernel
def _cross_faces(
    faces: np.ndarray,
    boxes: np.ndarray,
    stack: np.ndarray,
    rack_sides: np.ndarray,
    kinds: np.ndarray,
    passed: np.ndarray,
    ends: np.ndarray,
    margins: np.ndarray,
    blocked: np.ndarray,
) -> None:
    """Take what each link crosses off its margin, as `paths_between` and `link_between` do.

    `passed` is (kind of surface, cosine from 0 to 1).
    """
    for link in range(len(ends)):
        x0, y0, z0 = ends[link, 0, 0], ends[link, 0, 1], ends[link, 0, 2]
        dx, dy, dz = ends[link, 1, 0] - x0, ends[link, 1, 1] - y0, ends[link, 1, 2] - z0
        stack[0], depth = 0, 1
        while depth and margins[link] >= 1:
            depth -= 1
            index = stack[depth]
            box = boxes[index]
            mx, my = box.x - x0 - dx / 2, box.y - y0 - dy / 2
            if (
                abs(mx) > box.half_width + abs(dx) / 2
                or abs(my) > box.half_height + abs(dy) / 2
                or abs(mx * dy - my * dx) > box.half_width * abs(dy) + box.half_height * abs(dx)
            ):
                continue
            if box.second:
                stack[depth], stack[depth + 1] = index + 1, box.second
                depth += 2
                continue
            for member in range(box.first, box.last):
                face = faces[member]
                before = face.nx * x0 + face.ny * y0 - face.offset
                across = face.nx * dx + face.ny * dy
                left0 = (face.x0 - x0) * dy > (face.y0 - y0) * dx
                left1 = (face.x1 - x0) * dy > (face.y1 - y0) * dx
                if before * (before + across) >= 0 or left0 == left1:
                    continue
                counted = rack_sides[0 if (before > 0) == (dz <= 0) else 1, member]
                if counted and z0 - before / across * dz < face.height:
                    cosine = abs(across) / math.sqrt(dx * dx + dy * dy + dz * dz)
                    place = min(cosine, 1 - 1e-12) * (passed.shape[1] - 1)
                    k = int(place)
                    low, high = passed[kinds[member], k], passed[kinds[member], k + 1]
                    margins[link] *= low + (place - k) * (high - low)
                    blocked[link] = True
