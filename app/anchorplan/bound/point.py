"""The bound at one point, in full."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from anchorplan.bound.ellipse import Ellipse
from anchorplan.bound.fisher import (
    covariance_of,
    error_bound,
    keep_only,
    link_information,
    resting_information,
    strongest,
)
from anchorplan.bound.unknowns import Unknowns, X, Y, Z, tag_sources
from anchorplan.errors import InputError
from anchorplan.geometry.scene import scene_of
from anchorplan.plan.document import Plan
from anchorplan.plan.edits.variants import with_exact_drawing
from anchorplan.plan.items import Node
from anchorplan.plan.values import Point
from anchorplan.radio.link import Link, link_between
from anchorplan.radio.pulse import LIGHT_M_PER_NS, bandwidth_extension, to_db

ECHO_SOURCE = "probe"

PathKey = tuple[str, tuple[str, ...]]


@dataclass(frozen=True)
class ReceivedPath:
    """One path at the point. `walls` are named from the source on; "floor" and "ceiling" count.

    `angle_deg` is where it arrives from, anticlockwise from x. `gradient` is that of its length by
    the tag's x, y and z. `share` is its part of the information on x and y, before unknown clocks
    and agents take theirs. `range_sigma_m` bounds the error of its length.
    """

    source: str
    walls: tuple[str, ...]
    crossed_walls: tuple[str, ...]
    length_m: float
    excess_delay_ns: float
    angle_deg: float
    snr_db: float
    sinr_db: float
    modelled_sinr_db: float
    measured_sinr_db: float | None
    extension_db: float
    range_sigma_m: float
    share: float
    gradient: tuple[float, float, float]
    virtual_anchor: Point
    ray: tuple[Point, ...]

    @property
    def key(self) -> PathKey:
        return self.source, self.walls

    @property
    def order(self) -> int:
        return len(self.walls)

    @property
    def delay_ns(self) -> float:
        return self.length_m / LIGHT_M_PER_NS


@dataclass(frozen=True, eq=False)
class PointBound:
    """With no fix, `peb_m` is inf and `covariance_m2` and `ellipse` are None.

    `information` is (2, 2) in 1/m². `vertical_m` is None while the tag's height is known.
    `agent_peb_m` holds each resting agent's own bound, with the tag at this point.
    """

    at: Point
    on_floor: bool
    peb_m: float
    information: np.ndarray
    covariance_m2: np.ndarray | None
    vertical_m: float | None
    paths: tuple[ReceivedPath, ...]
    anchors_in_sight: int
    agent_peb_m: dict[str, float]

    @property
    def path_count(self) -> int:
        return len(self.paths)

    @property
    def ellipse(self) -> Ellipse | None:
        return None if self.covariance_m2 is None else Ellipse.of(self.covariance_m2)


@dataclass(frozen=True)
class TagLinks:
    """`heard` are all anchor links, and `anchors` those that the receiver uses."""

    heard: list[Link]
    anchors: list[Link]
    echo: list[Link]
    agents: list[Link]

    @property
    def used(self) -> list[Link]:
        """Their arrivals are in the order of `PointBound.paths`."""
        return self.anchors + self.echo + self.agents

    def under(self, plan: Plan) -> "TagLinks":
        """The same paths, for a plan that draws other information from them."""
        groups = (self.heard, self.anchors, self.echo, self.agents)
        return TagLinks(*([replace(link, plan=plan) for link in group] for group in groups))


def probe(plan: Plan, at: Point, *, without: Collection[PathKey] = ()) -> PointBound:
    """The bound at a point, as if the paths with the keys `without` were not there."""
    return bound_from(plan, at, tag_links(plan, at, without))


def tag_links(plan: Plan, at: Point, without: Collection[PathKey] = ()) -> TagLinks:
    if len(at) != 2 or not all(abs(coordinate) <= 1e8 for coordinate in at):
        raise InputError(f"{tuple(at)} is not a point on a plan: x and y must be within ±1e8 m.")
    tag = Node(ECHO_SOURCE, (float(at[0]), float(at[1])), plan.tag_height_m)

    def links(sources: Collection[Node]) -> list[Link]:
        return [
            link_between(
                plan, source, tag, {walls for name, walls in without if name == source.name}
            )
            for source in sources
        ]

    anchors, echo, agents = tag_sources(plan)
    heard = links(anchors)
    return TagLinks(heard, strongest(plan, heard), links([tag] * echo), links(agents))


def bound_from(plan: Plan, at: Point, links: TagLinks) -> PointBound:
    """Eq. (28): the links' information adds, and eq. (17) turns the sum into the PEB."""
    unknowns, scene = Unknowns.of(plan), scene_of(plan)
    information = resting_information(plan)
    for link in links.anchors + links.echo:
        information += link_information(link, unknowns, None, None)
    for number, link in enumerate(links.agents):
        information += link_information(link, unknowns, number, None)
    covariance = covariance_of(information, [X, Y])
    direct = (
        arrival.path
        for link in links.heard
        for arrival in link.arrivals
        if not arrival.path.bounces
    )
    return PointBound(
        at=(float(at[0]), float(at[1])),
        on_floor=bool(scene.floor.contains(*scene.placed(scene.as_receiver(at)))),
        peb_m=error_bound(covariance),
        information=keep_only(information, [X, Y]),
        covariance_m2=covariance,
        vertical_m=error_bound(covariance_of(information, [Z])) if unknowns.height else None,
        paths=_received_paths(links.used),
        anchors_in_sight=sum(not path.crossings for path in direct),
        agent_peb_m=_agent_bounds(plan, information),
    )


def peb_if_exact(plan: Plan, bound: PointBound, links: TagLinks) -> float:
    """The PEB if every wall and anchor stood where it is drawn."""
    if plan.drawing_is_exact:
        return bound.peb_m
    exact = with_exact_drawing(plan)
    return bound_from(exact, bound.at, links.under(exact)).peb_m


def resting_agent_bounds(plan: Plan) -> dict[str, float]:
    """Each resting agent's own PEB, with no tag about."""
    return _agent_bounds(plan, resting_information(plan))


def _agent_bounds(plan: Plan, information: np.ndarray) -> dict[str, float]:
    unknowns = Unknowns.of(plan)
    return {
        agent.name: error_bound(covariance_of(information, unknowns.position_of(number)))
        for number, agent in enumerate(plan.active_agents)
    }


def _received_paths(links: list[Link]) -> tuple[ReceivedPath, ...]:
    entries = [
        (link, arrival, max(float(information), 0.0))
        for link in links
        for arrival, information in zip(link.arrivals, link.information.diagonal(), strict=True)
    ]
    weights = [own * math.hypot(*arrival.path.gradient[:2]) ** 2 for _, arrival, own in entries]
    total = sum(weights) or 1.0
    return tuple(
        ReceivedPath(
            source=link.source.name,
            walls=arrival.path.walls,
            crossed_walls=tuple(crossing.name for crossing in arrival.path.crossings),
            length_m=arrival.path.length_m,
            excess_delay_ns=arrival.excess_ns,
            angle_deg=math.degrees(arrival.path.arrival_rad) % 360,
            snr_db=to_db(arrival.snr),
            sinr_db=to_db(arrival.sinr),
            modelled_sinr_db=to_db(arrival.modelled_sinr),
            measured_sinr_db=None
            if arrival.measured_sinr is None
            else to_db(arrival.measured_sinr),
            extension_db=to_db(float(bandwidth_extension(link.plan.radio, np.array(arrival.inr)))),
            range_sigma_m=own**-0.5 if own > 1e-8 else math.inf,
            share=weight / total,
            gradient=arrival.path.gradient,
            virtual_anchor=arrival.path.virtual_anchor,
            ray=arrival.path.ray,
        )
        for (link, arrival, own), weight in zip(entries, weights, strict=True)
    )
