"""Which anchors of a building hear each other, within their floors and between them."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from anchorplan.plan.document import Plan
from anchorplan.plan.items import Node
from anchorplan.radio import crossings
from anchorplan.radio.antenna import pattern
from anchorplan.radio.other_floors import counted_on, free_range_m, seen_from_own_floor
from anchorplan.radio.pulse import from_db
from anchorplan.radio.section import Section, section_of
from anchorplan.radio.sync_links import SyncLinks, sync_links, with_radio_range
from anchorplan.recent import by_identity


class Rest(NamedTuple):
    """The other floors' anchors that count, their `links` as sparse matrices, and their domains."""

    anchors: tuple[Node, ...]
    numbers: dict[str, int]
    places: np.ndarray
    links: SyncLinks
    labels: np.ndarray
    heard_by: dict[tuple[Any, ...], SyncLinks]


def domain_labels(margin: Any, anchors: Sequence[Node]) -> np.ndarray:
    """Anchors that hear each other pass time on. A follower joins the one that it hears best."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    leads = np.array([anchor.role != "follower" for anchor in anchors], bool)
    heard = coo_array(margin)
    useful = np.flatnonzero(leads[heard.col] & (heard.data > 0))
    useful = useful[np.argsort(-heard.data[useful], kind="stable")]
    listener, sender = heard.row[useful], heard.col[useful]
    joins = leads[listener]
    joins[np.unique(listener, return_index=True)[1]] = True
    edges = np.ones(joins.sum(), bool), (listener[joins], sender[joins])
    return connected_components(coo_array(edges, shape=heard.shape), directed=False)[1]


def rest_of(plan: Plan) -> Rest:
    return _rest(section_of(plan))


def links_to_rest(plan: Plan, anchors: Sequence[Node]) -> SyncLinks:
    """(anchor of the floor on show, anchor of the rest). A drag traces only the one that moves."""
    section, rest = section_of(plan), rest_of(plan)
    rows = []
    for anchor in anchors:
        place = *anchor.position, section.height_m(section.own, plan.height_of(anchor))
        key = place, anchor.gain_dbi, anchor.antenna
        if (row := rest.heard_by.get(key)) is None:
            if len(rest.heard_by) > 2 * len(anchors) + 500:
                rest.heard_by.clear()
            row = rest.heard_by[key] = _links(section, anchor, place, rest.anchors, rest.places)
        rows.append(row)
    shape = len(anchors), len(rest.anchors)
    return SyncLinks(*(np.reshape([row[n] for row in rows], shape) for n in range(2)))


@by_identity
def _rest(section: Section) -> Rest:
    from scipy.sparse import block_diag, coo_array

    anchors: list[Node] = []
    places, within, edges = np.zeros((0, 3)), [], [np.zeros((4, 0))]
    for number in (n for n in range(len(section.floors)) if n != section.own):
        counted = counted_on(section, number)
        within.append(sync_links(section.plan(number), counted))
        seen = [seen_from_own_floor(section, number, anchor) for anchor in counted]
        own = np.reshape([(*each.position, each.height_m) for each in seen], (-1, 3))
        own[:, 2] += section.elevations_m[section.own]
        for n, (anchor, place) in enumerate(zip(seen, own, strict=True), len(anchors)):
            margin, blocked = _links(section, anchor, tuple(place), anchors, places)
            heard = np.flatnonzero(margin)
            edges.append(np.array([0 * heard + n, heard, margin[heard], blocked[heard]]))
        anchors, places = anchors + seen, np.r_[places, own]
    upper, lower, *values = np.concatenate(edges, axis=1)
    matrices = []
    for n, between in enumerate(values):
        half = coo_array((between, (upper.astype(int), lower.astype(int))), (len(anchors),) * 2)
        matrices.append(block_diag([coo_array(each[n] * 1.0) for each in within]) + half + half.T)
    links = SyncLinks(*(matrix.tocsr() for matrix in matrices))
    numbers = {anchor.name: n for n, anchor in enumerate(anchors)}
    return Rest(tuple(anchors), numbers, places, links, domain_labels(links.margin, anchors), {})


def _links(
    section: Section,
    anchor: Node,
    place: tuple[float, ...],
    others: Sequence[Node],
    places: np.ndarray,
) -> SyncLinks:
    """From one anchor to others that are on other floors."""
    plan = section.plan(section.own)
    sync, range_m = plan.network.sync, free_range_m(with_radio_range(plan))
    steps = places - place
    lengths_m = np.maximum(np.linalg.norm(steps, axis=1), 1e-3)
    margins = from_db(anchor.gain_dbi) * (range_m / lengths_m) ** 2
    margins *= [from_db(other.gain_dbi) for other in others]
    near = np.flatnonzero((margins >= 1) & (lengths_m <= (sync.range_m or math.inf)))
    links = SyncLinks(np.zeros(len(others)), np.zeros(len(others), bool))
    if not len(near):
        return links
    ends = np.stack([np.broadcast_to(place, (len(near), 3)), places[near]], axis=1)
    sums = crossings.clear_sums(margins[near])
    passes = plan.scenario.through_walls and not sync.needs_sight
    section.stack(ends[..., 2].min(), ends[..., 2].max()).cross_slabs(ends, sums, passes)
    left = sums[:, crossings.MARGIN] >= 1
    near, ends, sums = near[left], ends[left], sums[left]
    for row, n in enumerate(near.tolist()):
        azimuth = math.atan2(steps[n, 1], steps[n, 0])
        for node, towards in ((anchor, azimuth), (others[n], azimuth + math.pi)):
            if node.antenna:
                off_heading = np.array(towards - math.radians(node.antenna.heading_deg))
                sums[row, crossings.MARGIN] *= pattern(node.antenna, off_heading)
    for level in section.stack(ends[..., 2].min(), ends[..., 2].max()).levels if len(near) else ():
        scene, local = level.scene, ends.copy()
        local[:, 0, :2] = scene.as_source(anchor.position)
        local[:, 1, :2] = [scene.as_source(others[n].position) for n in near.tolist()]
        heights_m = level.bottom_m, level.tops_m
        crossings.cross_walls(scene, level.surfaces, local, sums, passes, heights_m)
    works = sums[:, crossings.MARGIN] >= 1
    links.margin[near[works]] = sums[works, crossings.MARGIN]
    links.blocked[near[works]] = sums[works, crossings.CROSSED] > 0
    return links
