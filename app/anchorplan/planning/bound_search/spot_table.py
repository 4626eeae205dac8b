"""What an anchor at each spot would add at each sample, computed once."""

import math
from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from anchorplan.bound.no_fix import ROUNDING_SHARE
from anchorplan.bound.point import resting_agent_bounds
from anchorplan.bound.unknowns import Unknowns, offset_signs, tag_sources
from anchorplan.jobs import Job
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Node
from anchorplan.planning.bound_search.search_kernels import Table
from anchorplan.planning.samples import Samples
from anchorplan.solver.anchor_information import anchor_information
from anchorplan.solver.scheduling.thread_pool import ThreadPool


class Column(NamedTuple):
    """One spot at the rows it reaches. `information` is (entry of the lower triangle, row)."""

    spot: Node
    rows: np.ndarray
    information: np.ndarray
    strength: np.ndarray
    in_sight: np.ndarray


def columns_of(plan: Plan, spots: list[Node], samples: Samples, job: Job) -> list[Column]:
    plan, own_offset = _affordable(plan), Unknowns.of(plan).offset_per_link

    def column(spot: Node) -> Column:
        whole = anchor_information(plan, spot, samples.cells, job)
        heard = (whole.strongest_snr > 0) | whole.in_sight | whole.information.any(axis=0)
        rows = np.flatnonzero(heard[samples.on_floor]).astype(np.int32)
        cells = samples.on_floor[rows]
        information = whole.information[:, cells]
        if own_offset:
            information = _without_own_offset(information)
        return Column(
            spot,
            rows,
            information.astype(np.float32),
            whole.strongest_snr[cells],
            whole.in_sight[cells].astype(np.uint8),
        )

    with ThreadPool() as pool:
        return pool.each(column, spots, job)


def table_of(plan: Plan, columns: list[Column], samples: Samples, job: Job) -> Table:
    """`plan` holds the anchors that locate the resting agents."""
    rows = np.concatenate([column.rows for column in columns])
    sizes = np.array([len(column.rows) for column in columns])
    order = np.argsort(rows, kind="stable")
    places = np.empty(len(rows), np.int32)
    places[order] = np.arange(len(rows))
    information = np.concatenate([column.information for column in columns], axis=1)
    return Table(
        row_starts=np.r_[0, np.cumsum(np.bincount(rows, minlength=len(samples.members)))],
        spots=np.repeat(np.arange(len(columns), dtype=np.int32), sizes)[order],
        information=information.take(order, axis=1),
        strength=np.concatenate([column.strength for column in columns])[order],
        in_sight=np.concatenate([column.in_sight for column in columns])[order],
        spot_starts=np.r_[0, np.cumsum(sizes)],
        spot_rows=rows,
        spot_entries=places,
        given=_given_information(_affordable(plan), samples, len(information), job),
        most_used=min(plan.radio.max_anchors or len(columns), len(columns)),
    )


def _affordable(plan: Plan) -> Plan:
    """Overlap with a diffuse power of each cell's own is too slow for thousands of spots."""
    profiles = (plan.diffuse, *(zone.diffuse for zone in plan.zones if zone.diffuse))
    varies = plan.scenario.through_walls or any(each.distance_exponent for each in profiles)
    if plan.paths_overlap and varies and plan.reflection_order:
        return replace(plan, scenario=replace(plan.scenario, path_overlap=False))
    return plan


def _given_information(plan: Plan, samples: Samples, entries: int, job: Job) -> np.ndarray:
    """(entry, row): what a cooperating tag learns from its echo and from the resting agents."""
    given = np.zeros((entries, len(samples.members)))
    _, echo, agents = tag_sources(plan)
    if echo:
        # The link from no node is the echo.
        own = anchor_information(plan, cast(Node, None), samples.cells, job).information
        given[: len(own)] += own[:, samples.on_floor]
    bounds_m = resting_agent_bounds(plan) if agents else {}
    for agent in agents:
        if math.isfinite(bounds_m[agent.name]):
            link = anchor_information(plan, agent, samples.cells, job).information
            given += _from_agent(plan, link[:, samples.on_floor], bounds_m[agent.name])
    return given


def _from_agent(plan: Plan, packed: np.ndarray, agent_peb_m: float) -> np.ndarray:
    """The agent serves as an anchor whose position is uncertain by its own bound."""
    link = _unpacked(packed)
    identity = np.eye(link.shape[1])
    both_ways = np.zeros_like(link)
    for sign in offset_signs(plan):
        flip = np.r_[np.ones(len(identity) - 1), sign if Unknowns.of(plan).offset else 1]
        both_ways += link * np.outer(flip, flip)
    return _packed(np.linalg.solve(identity + both_ways * agent_peb_m**2 / 2, both_ways))


def _without_own_offset(packed: np.ndarray) -> np.ndarray:
    link = _unpacked(packed)
    coupling, pivot = link[:, :-1, -1:], np.maximum(link[:, -1:, -1:], 1e-300)
    left = link[:, :-1, :-1] - coupling * (coupling.swapaxes(1, 2) / pivot)
    real = left[:, 0, 0] + left[:, 1, 1] > ROUNDING_SHARE * (link[:, 0, 0] + link[:, 1, 1])
    return _packed(left) * real


def _unpacked(packed: np.ndarray) -> np.ndarray:
    size = math.isqrt(2 * len(packed))
    row, column = np.tril_indices(size)
    matrices = np.empty((packed.shape[1], size, size))
    matrices[:, row, column] = matrices[:, column, row] = packed.T
    return matrices


def _packed(matrices: np.ndarray) -> np.ndarray:
    return matrices[:, *np.tril_indices(matrices.shape[1])].T
