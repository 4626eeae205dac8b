"""Solves a plan over its grid, and keeps what the next plan can use again."""

import threading
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from anchorplan.bound.fisher import resting_information
from anchorplan.bound.unknowns import Unknowns, tag_sources
from anchorplan.expected.aisles import aisle_zones
from anchorplan.expected.counted_anchors import counted_domains, uncounted_anchors
from anchorplan.geometry.scene import scene_of
from anchorplan.jobs import Job
from anchorplan.plan.building.storey import OtherFloorAnchor
from anchorplan.plan.cells import Cells, cells_of
from anchorplan.plan.document import Plan
from anchorplan.plan.edits import with_path
from anchorplan.plan.items import Node
from anchorplan.radio.materials import surfaces_of
from anchorplan.radio.section import Stack, section_of, stack_from
from anchorplan.solver.accuracy_map import AccuracyMap
from anchorplan.solver.expected.expected_map import PLANES, ExpectedMap
from anchorplan.solver.floor_link import link_of
from anchorplan.solver.grid_link import GridLink
from anchorplan.solver.kernels.combine import Maps
from anchorplan.solver.scheduling.cache import CacheBudget, GridMemory, stale_groups, stale_tiles
from anchorplan.solver.scheduling.thread_pool import ThreadPool
from anchorplan.solver.scheduling.tile_sum import Addend, TileSum, addend_of
from anchorplan.solver.scheduling.tiling import Tile, Tiling, tiling_of

KEPT_BYTES = 400 << 20
_KEPT_GRIDS = 3
_TRACING_SHARE = 0.1


class _LinkKey(NamedTuple):
    """`node` is None for the echo; `twins` counts the equal nodes before this one."""

    node: Node | None
    rests: bool
    uncounted: bool
    stack: Stack | None
    twins: int = 0


def solve(plan: Plan, step_m: float | None = None, job: Job | None = None) -> AccuracyMap:
    """The plan's map, on its own grid unless `step_m` is given."""
    return Solver(kept_bytes=0).solve(plan, step_m, job)


class Solver:
    """Keeps each anchor's information, so that an edit costs only what it touched.

    `kept_bytes` caps that memory; what does not fit is computed again. With `unit_weights` every
    path measures its length to 1 m, which turns the PEB into a dilution of precision. With
    `rough_previews`, the expected error on any grid but the plan's own is sampled more thinly.
    """

    def __init__(
        self,
        threads: int | None = None,
        kept_bytes: int = KEPT_BYTES,
        unit_weights: bool = False,
        rough_previews: bool = False,
    ) -> None:
        self._pool = ThreadPool(threads)
        self._kept_bytes, self._unit_weights = kept_bytes, unit_weights
        self._rough_previews, self._lock = rough_previews, threading.Lock()
        self._setting: object = None
        self._links: dict[_LinkKey, GridLink] = {}
        self._addends: dict[tuple[GridLink, int | None, Unknowns], Addend] = {}
        self._grids: dict[tuple[Tiling, bool], GridMemory] = {}
        self._domain_solvers: list[Solver] = []
        self._last_domain: tuple[object, ExpectedMap | None] = None, None

    def solve(self, plan: Plan, step_m: float | None = None, job: Job | None = None) -> AccuracyMap:
        """Cut the grid into tiles, trace each link, and add up the links on each tile.

        The map's arrays are the start of the next one: do not write to them.
        """
        job, cells, domains = job or Job(), cells_of(plan, step_m), counted_domains(plan)
        if len(domains) < 2:
            self._domain_solvers = []
            return self._solve(plan, cells, job)
        whole = self._solve(plan, cells, job.part(0, 0.5), bound_only=True)
        return replace(whole, expected=self._best_domain(plan, cells, domains, job.part(0.5, 1)))

    def _best_domain(
        self, plan: Plan, cells: Cells, domains: list[tuple[Node, ...]], job: Job
    ) -> ExpectedMap:
        """A fix uses the anchors of one time domain, so each is solved alone."""
        count, solvers = len(domains), self._domain_solvers
        if len(solvers) != count:
            self._domain_solvers = solvers = [
                Solver(1, self._kept_bytes // count, rough_previews=self._rough_previews)
                for _ in domains
            ]
        wired, best = with_path(plan, "network.sync.wired", True), None
        for number, (solver, anchors) in enumerate(zip(solvers, domains, strict=True)):
            solver._pool, part = self._pool, job.part(number / count, (number + 1) / count)
            own = solver._domain(wired, cells, anchors, part)
            best = best.where_better(own) if best else own
        assert best is not None
        return best

    def _domain(self, plan: Plan, cells: Cells, anchors: tuple[Node, ...], job: Job) -> ExpectedMap:
        """It stays as it is while the anchors of other domains move."""
        asked, (known, expected) = (anchors, cells, replace(plan, anchors=())), self._last_domain
        if expected is None or asked != known:
            expected = self._solve(plan, cells, job, anchors).expected
            self._last_domain = asked, expected
        assert expected is not None
        return expected

    def _solve(
        self,
        plan: Plan,
        cells: Cells,
        job: Job,
        only: tuple[Node, ...] | None = None,
        bound_only: bool = False,
    ) -> AccuracyMap:
        with self._lock:
            job.report(0, "Solving")
            tiling = tiling_of(plan, cells)
            memory = self._memory(plan, tiling)
            # Fresh memory is slow to touch, so a worker does that while links are traced.
            draft = self._pool.submit(_first_draft, memory.maps, plan, cells)
            if tiling.tiles:
                links = self._trace(
                    plan, _link_keys(plan, only, bound_only), job.part(0, _TRACING_SHARE)
                )
                self._sum(plan, memory, links, draft.result(), job.part(_TRACING_SHARE, 1))
            return _as_map(plan, cells, draft.result())

    def _memory(self, plan: Plan, tiling: Tiling) -> GridMemory:
        """What is kept of this grid; nothing, if more than the nodes has changed."""
        building = scene_of(plan), surfaces_of(plan), plan.heights
        site = plan.active_site and (
            plan.site,
            [
                z
                for zones in (plan.zones, *(o.zones for o in plan.other_floors))
                for z in zones
                if z.clutter
            ],
            aisle_zones(plan),
        )
        setting = building, plan.radio, plan.diffuse, plan.scenario, plan.measured_sinr, site
        if setting != self._setting:
            self._setting, self._links, self._grids, self._addends = setting, {}, {}, {}
        key = tiling, self._rough_previews and tiling.cells != cells_of(plan)
        memory = self._grids.pop(key, None) or GridMemory(*key)
        self._grids = dict([*self._grids.items(), (key, memory)][-_KEPT_GRIDS:])
        return memory

    def _trace(self, plan: Plan, keys: dict[_LinkKey, int | None], job: Job) -> list[Addend]:
        # One link that has just left stays, so that trying without each anchor in turn is cheap.
        for key in [key for key in self._links if key not in keys][:-1]:
            del self._links[key]
        for grid in self._grids.values():
            grid.keep_only(set(self._links.values()))
        missing = [key for key in keys if key not in self._links]
        made = self._pool.each(
            lambda key: link_of(plan, key.node, key.rests, self._unit_weights, job), missing, job
        )
        self._links.update(zip(missing, made, strict=True))
        known, unknowns, self._addends = self._addends, Unknowns.of(plan), {}
        for key, agent in keys.items():
            part = self._links[key], agent, unknowns
            addend = known.get(part) or addend_of(plan, part[0], key.node, agent, key.uncounted)
            self._addends[part] = addend
        return list(self._addends.values())

    def _sum(
        self, plan: Plan, memory: GridMemory, addends: list[Addend], maps: Maps, job: Job
    ) -> None:
        """Bring `maps`, a copy of the memory's, up to date."""
        tiling = memory.tiling
        budget = CacheBudget(self._kept_bytes - sum(m.size_bytes for m in self._grids.values()))
        resting = _resting_information(plan, self._pool, job.part(0, 0))
        links = [addend.link for addend in addends]
        change = memory.change_to(links, resting)
        summing = TileSum(plan, resting, tiling, maps, memory.rough)
        kept = [memory.of(link) for link in links]
        reached = np.array([link.footprint.reached for link in kept]).reshape(-1, *tiling.shape)

        def solve_tile(tile: Tile) -> None:
            near = reached[:, *tile.index].nonzero()[0].tolist()
            blocks = [(addends[n], kept[n].block(tile, budget, job)) for n in near]
            present = [(addend, block) for addend, block in blocks if block]
            summing.finish(tile, present, stale_groups(change, tile))

        self._pool.each(solve_tile, stale_tiles(change, tiling), job)
        memory.remember(maps, links, resting)


def _link_keys(
    plan: Plan, only: tuple[Node, ...] | None, bound_only: bool
) -> dict[_LinkKey, int | None]:
    """The tag's links in order, each with the number of its resting agent."""
    (anchors, echo, agents), uncounted = tag_sources(plan), uncounted_anchors(plan)
    anchors = anchors if only is None else only
    section = section_of(plan) if plan.other_floors else None
    keys: dict[_LinkKey, int | None] = {}
    for agent, node in [*((None, node) for node in (*anchors, *[None] * echo)), *enumerate(agents)]:
        left_out = bound_only or bool(node and node.name in uncounted)
        if section and isinstance(node, OtherFloorAnchor):
            stack: Stack | None = section.own_stack(plan.height_of(node), plan.tag_height_m)
            key = _LinkKey(node, False, left_out, stack)
        else:
            stack = stack_from(plan, node) if node else None
            key = _LinkKey(node and _link_relevant(plan, node), agent is not None, left_out, stack)
        while key in keys:
            key = key._replace(twins=key.twins + 1)
        keys[key] = agent
    return keys


def _link_relevant(plan: Plan, node: Node) -> Node:
    """The node without what its link does not depend on."""
    name = node.name if plan.measured_sinr else ""
    return Node(
        name, node.position, plan.height_of(node), gain_dbi=node.gain_dbi, antenna=node.antenna
    )


def _resting_information(plan: Plan, pool: ThreadPool, job: Job) -> np.ndarray:
    """Agents' links are traced on a worker, so that progress is reported meanwhile."""
    if not plan.active_agents:
        return resting_information(plan)
    return pool.each(resting_information, [plan], job)[0]


def _first_draft(last: Maps | None, plan: Plan, cells: Cells) -> Maps:
    """A copy of the last maps, or else maps with no floor."""
    if last:
        return Maps(*map(np.copy, last))
    shape = cells.rows, cells.columns
    bounds = np.full((4 + Unknowns.of(plan).height, *shape), np.nan)
    expected = np.full((*shape, PLANES if plan.active_site else 0), np.nan, np.float32)
    return Maps(bounds, np.full(shape, 0, np.int32), np.full(shape, 0, np.int16), expected)


def _as_map(plan: Plan, cells: Cells, maps: Maps) -> AccuracyMap:
    vertical_m = maps.bounds[4] if len(maps.bounds) > 4 else None
    return AccuracyMap(
        plan,
        cells,
        maps.bounds[0],
        maps.bounds[1:4],
        maps.path_count,
        maps.anchors_in_sight,
        vertical_m,
        ExpectedMap(maps.expected) if plan.active_site else None,
    )
