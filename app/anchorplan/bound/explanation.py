"""A point's bound with the reasons for it: its paths, their overlap, and what limits it."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from anchorplan.bound.limiting_factor import Limit, limit_of
from anchorplan.bound.point import (
    PathKey,
    PointBound,
    ReceivedPath,
    TagLinks,
    bound_from,
    peb_if_exact,
    probe,
    tag_links,
)
from anchorplan.bound.unused_anchors import Reason, unused_anchors
from anchorplan.errors import InputError
from anchorplan.plan.document import Plan
from anchorplan.plan.edits.variants import with_reflections
from anchorplan.plan.values import Point
from anchorplan.radio.link import Link
from anchorplan.radio.pulse import to_db


@dataclass(frozen=True)
class PathInContext:
    """`overlap_loss` is the share of its information that neighbours take, or would take.

    `neighbour` is the path of the same link that is nearest in delay. A path that is not `used`
    is described as it would be with all paths in use. `loss_db` is what bounces, walls and antennas
    take beyond free space.
    """

    path: ReceivedPath
    overlap_loss: float
    neighbour: ReceivedPath | None
    loss_db: float
    used: bool = True


@dataclass(frozen=True, eq=False)
class Explanation:
    """`whole` is the explanation with every path, if this one leaves some out."""

    plan: Plan
    bound: PointBound
    links: TagLinks
    without: frozenset[PathKey] = frozenset()
    whole: "Explanation | None" = None

    @cached_property
    def limit(self) -> Limit:
        return limit_of(self.plan, self.bound, self.links, self.exact_peb_m)

    @cached_property
    def exact_peb_m(self) -> float:
        """The PEB if every wall and anchor stood where it is drawn."""
        return peb_if_exact(self.plan, self.bound, self.links)

    @cached_property
    def unused(self) -> dict[str, Reason]:
        return unused_anchors(self.plan, self.links, {source for source, _ in self.without})

    @cached_property
    def paths(self) -> tuple[PathInContext, ...]:
        """The used and the left-out paths, by source and then by order and length."""
        used = {entry.path.key: entry for entry in self._used_paths()}
        if self.whole is None:
            return tuple(used.values())
        left_out = {
            entry.path.key: replace(entry, used=False)
            for entry in self.whole.paths
            if entry.path.key in self.without
        }
        keys = dict.fromkeys([*(entry.path.key for entry in self.whole.paths), *used])
        return tuple(entry for key in keys if (entry := used.get(key) or left_out.get(key)))

    def _used_paths(self) -> Iterator[PathInContext]:
        remaining = iter(self.bound.paths)
        for link in self.links.used:
            yield from _in_context(link, [next(remaining) for _ in link.arrivals])


def explain(plan: Plan, at: Point, *, without: Collection[PathKey] = ()) -> Explanation:
    links = tag_links(plan, at, without)
    whole = explain(plan, at) if without else None
    return Explanation(plan, bound_from(plan, at, links), links, frozenset(without), whole)


def peb_with_reflections(plan: Plan, at: Point) -> float | None:
    """What a first-path plan would reach with a multipath receiver.

    None for other plans, and where the reflections are too many to trace.
    """
    if plan.radio.receiver != "first-path":
        return None
    try:
        return probe(with_reflections(plan), at).peb_m
    except InputError:
        return None


def _in_context(link: Link, paths: list[ReceivedPath]) -> list[PathInContext]:
    if len(paths) < 2:
        return [PathInContext(path, 0.0, None, _loss_db(link, 0)) for path in paths]
    lengths_m = np.array([path.length_m for path in paths])
    gaps_m = abs(lengths_m[:, None] - lengths_m)
    np.fill_diagonal(gaps_m, math.inf)
    losses, nearest = link.overlap_losses(), gaps_m.argmin(axis=1)
    return [
        PathInContext(path, float(losses[n]), paths[nearest[n]], _loss_db(link, n))
        for n, path in enumerate(paths)
    ]


def _loss_db(link: Link, number: int) -> float:
    arrival = link.arrivals[number]
    spreading = (arrival.path.amplitude / arrival.path.length_m) ** 2
    return round(link.plan.radio.snr_at_1m_db - to_db(arrival.snr / spreading), 9) + 0.0
