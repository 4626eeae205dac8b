"""One link: the strength of each path, and the information that it gives on path lengths."""

import math
from collections import defaultdict
from collections.abc import Container
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from anchorplan.geometry.floor import zone_shape
from anchorplan.geometry.paths import End, Path, echo_paths, paths_between
from anchorplan.geometry.scene import scene_of
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Node
from anchorplan.plan.settings import Diffuse
from anchorplan.plan.values import Point
from anchorplan.radio.antenna import gain_towards, mean_gain
from anchorplan.radio.diffuse import Channel, distance_factor
from anchorplan.radio.link_budget import least_snr
from anchorplan.radio.materials import COSINES, Surfaces, surfaces_of
from anchorplan.radio.measured_rows import rows_by_walls, sinr_and_inr
from anchorplan.radio.overlap import overlap_matrix
from anchorplan.radio.pulse import LIGHT_M_PER_NS, from_db, range_information
from anchorplan.radio.section import stack_from
from anchorplan.radio.whitening import Whitening, whitening_of


@dataclass(frozen=True)
class Arrival:
    """A path as it is received. All ratios are linear; `sinr` and `inr` are the ones in use."""

    path: Path
    excess_ns: float
    snr: float
    sinr: float
    inr: float
    modelled_sinr: float
    measured_sinr: float | None
    variance_m2: float


@dataclass(frozen=True, eq=False)
class Link:
    """`diffuse_scale` is what distance and walls leave of the channel's diffuse power."""

    plan: Plan
    source: Node
    receiver: Node
    channel: Channel
    diffuse_scale: float
    arrivals: tuple[Arrival, ...]

    @property
    def is_echo(self) -> bool:
        return self.source is self.receiver

    def column(self, name: str) -> np.ndarray:
        return np.array([getattr(arrival, name) for arrival in self.arrivals], float)

    @cached_property
    def overlap(self) -> np.ndarray:
        """N0 · M, whether or not the plan takes overlap into account."""
        return overlap_matrix(self._whitening, self.column("excess_ns"), self.diffuse_scale)

    def overlap_losses(self) -> np.ndarray:
        """For each path, the share of its information that its neighbours take."""
        delays = self.column("excess_ns")[:, None]
        alone = [
            overlap_matrix(self._whitening, delay, self.diffuse_scale)[0, 0] for delay in delays
        ]
        return np.clip(1 - self.overlap.diagonal() / alone, 0, 1)

    @property
    def shift_gradients(self) -> np.ndarray:
        """BΣ½, (path, shift) in m: what one σ of each unknown shift adds to each length.

        The first two shifts are the anchor's x and y; then come the walls that a path bounces off.
        """
        scenario, runs = self.plan.scenario, scene_of(self.plan).faces["run"]
        paths = [arrival.path for arrival in self.arrivals]
        by_wall: dict[int, np.ndarray] = defaultdict(lambda: np.zeros(len(paths)))
        for number, path in enumerate(paths):
            for bounce in path.bounces:
                if bounce.lengthening:
                    by_wall[runs[bounce.face]][number] += bounce.lengthening * scenario.wall_sigma_m
        # An agent's position is estimated, so it needs no shift.
        estimated = self.is_echo or self.source in self.plan.active_agents
        by_anchor = np.reshape([path.source_gradient for path in paths], (-1, 2))
        return np.column_stack(
            [by_anchor * (0.0 if estimated else scenario.anchor_sigma_m), *by_wall.values()]
        )

    @cached_property
    def information(self) -> np.ndarray:
        """Λ / c², (path, path) in 1/m²: eq. (13) for separate paths, else the bracket of (28).

        Ranging floors and the shifts of an inexact drawing are taken off.
        """
        if self.plan.paths_overlap:
            lengths_m = np.array([arrival.path.length_m for arrival in self.arrivals])
            phases = 2 * math.pi * self.plan.radio.carrier_ghz * lengths_m / LIGHT_M_PER_NS
            gains = np.sqrt(self.column("snr")) * np.exp(-1j * phases)
            matrix = 2 * np.outer(gains, gains.conj()).real * self.overlap / LIGHT_M_PER_NS**2
            if self.plan.scenario.phase == "averaged":
                matrix = np.diag(matrix.diagonal())
        else:
            matrix = np.diag(
                range_information(self.plan.radio, self.column("sinr"), self.column("inr"))
            )
        shifts = self.shift_gradients
        covariance_m2 = np.diag(self.column("variance_m2")) + shifts @ shifts.T
        # (Λ⁻¹ + V + BΣBᵀ)⁻¹, in a form that allows a singular Λ.
        limited = np.linalg.solve(np.eye(len(matrix)) + matrix @ covariance_m2, matrix)
        return (limited + limited.T) / 2

    @property
    def _whitening(self) -> Whitening:
        return whitening_of(self.channel, self.plan.reflection_order == 0)


def link_between(
    plan: Plan, source: Node, receiver: Node, without: Container[tuple[str, ...]] = ()
) -> Link:
    """The same node at both ends makes an echo link. `without` names paths to leave out."""
    start, end = (End(node.position, plan.height_of(node)) for node in (source, receiver))
    if stack := source is not receiver and stack_from(plan, source):
        paths, surfaces = stack.direct_paths(plan, start, end), stack.surfaces
    else:
        paths = echo_paths(plan, end) if source is receiver else paths_between(plan, start, end)
        surfaces = surfaces_of(plan)
    straight_m = math.hypot(math.dist(start.position, end.position), start.height_m - end.height_m)
    diffuse = diffuse_at(plan, receiver.position)
    channel = Channel(plan.radio, diffuse, mean_gain(source) * mean_gain(receiver))
    paths = [path for path in paths if not _is_stopped(surfaces, path)]
    scale = distance_factor(diffuse, straight_m) * math.prod(
        _passed(surfaces, path) for path in paths
    )
    rows, table = (
        rows_by_walls(plan, source.name) if source is not receiver and not stack else {},
        plan.measured_sinr,
    )
    arrivals = []
    for path in paths:
        snr = _snr(plan, surfaces, path, source, receiver)
        excess_ns = max(path.length_m - straight_m, 0) / LIGHT_M_PER_NS if path.bounces else 0.0
        inr = scale * float(channel.inr(np.array(excess_ns)))
        sinr = modelled = snr / (1 + inr)
        flat_and_clear = not path.crossings and all(bounce.face >= 0 for bounce in path.bounces)
        row = rows.get(path.walls) if flat_and_clear else None
        if snr < least_snr(plan):
            continue
        if table and row:
            sinr, inr = sinr_and_inr(row)
        elif snr <= detection_threshold(plan) or (table and not table.model_for_unlisted):
            continue
        variance_m2 = plan.radio.ranging_floor_m**2 + sum(
            float(surfaces.variance_m2[surfaces.kind[crossing.face]]) for crossing in path.crossings
        )
        if path.walls not in without:
            measured = sinr_and_inr(row)[0] if row else None
            arrivals.append(
                Arrival(path, excess_ns, snr, sinr, inr, modelled, measured, variance_m2)
            )
    return Link(plan, source, receiver, channel, scale, tuple(arrivals))


def detection_threshold(plan: Plan) -> float:
    """The SNR that a path must exceed. Without a setting, only what metal lets through fails."""
    threshold_db = plan.radio.detection_threshold_db
    return max(1e-20 if threshold_db is None else from_db(threshold_db), least_snr(plan))


def diffuse_at(plan: Plan, point: Point) -> Diffuse:
    """The profile of the last zone that holds the point and has one, or else the plan's."""
    scene = scene_of(plan)
    spot = shapely.Point(scene.placed(scene.as_receiver(point)))
    own = (
        zone.diffuse
        for zone in reversed(plan.zones)
        if zone.diffuse and zone_shape(zone).contains(spot)
    )
    return next(own, plan.diffuse)


def _snr(plan: Plan, surfaces: Surfaces, path: Path, source: Node, receiver: Node) -> float:
    """|α|² / N0: the SINR of eq. (14) without diffuse multipath."""
    reflected = math.prod(
        np.interp(
            bounce.cosine, COSINES, surfaces.reflected[surfaces.row(bounce.face, bounce.name)]
        )
        for bounce in path.bounces
    )
    antennas = gain_towards(source, path.departure_rad) * gain_towards(receiver, path.arrival_rad)
    spreading = (path.amplitude / path.length_m) ** 2
    return float(
        from_db(plan.radio.snr_at_1m_db)
        * spreading
        * reflected
        * _passed(surfaces, path)
        * antennas
    )


def _passed(surfaces: Surfaces, path: Path) -> float:
    return math.prod(
        float(
            np.interp(crossing.cosine, COSINES, surfaces.transmitted[surfaces.kind[crossing.face]])
        )
        for crossing in path.crossings
    )


def _is_stopped(surfaces: Surfaces, path: Path) -> bool:
    return any(surfaces.opaque[surfaces.kind[crossing.face]] for crossing in path.crossings)
