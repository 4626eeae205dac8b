"""Solves a plan over its grid, and keeps what the next plan can use again."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from anchorplan.bound.fisher import resting_information
from anchorplan.bound.unknowns import Unknowns, tag_sources
from anchorplan.geometry.scene import scene_of
from anchorplan.jobs import Job
from anchorplan.plan.cells import Cells, cells_of
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Node
from anchorplan.radio.materials import surfaces_of
from anchorplan.solver.accuracy_map import AccuracyMap
from anchorplan.solver.combine import Maps
from anchorplan.solver.crew import Crew
from anchorplan.solver.grid_link import GridLink
from anchorplan.solver.tile_sum import Addend, TileSum, addend_of
from anchorplan.solver.tiling import Tile, Tiling, tiling_of

KEPT_BYTES = 400 << 20
_KEPT_GRIDS = 3
_TRACING_SHARE = 0.1

# A source, whether it is a resting agent, and how many equal ones come before it.
_LinkKey = tuple[Node | None, bool, int]


@dataclass(eq=False)
class _GridMemory:
    """What is known on one tiling: each link's reach and blocks, and the last finished maps."""

    reached: dict[GridLink, np.ndarray] = field(default_factory=dict)
    blocks: dict[GridLink, dict[Tile, np.ndarray | None]] = field(default_factory=dict)
    maps: Maps | None = None
    addends: Sequence[Addend] = ()
    resting: np.ndarray = field(default_factory=lambda: np.zeros(0))


class Solver:
    """Keeps each anchor's information, so that an edit costs only what it touched.

    `kept_bytes` caps that memory; what does not fit is computed again. With `unit_weights` every
    path measures its length to 1 m, which turns the PEB into a dilution of precision.
    """

    def __init__(
        self, threads: int | None = None, kept_bytes: int = KEPT_BYTES, unit_weights: bool = False
    ) -> None:
        self._threads = threads
        self._kept_bytes, self._unit_weights = kept_bytes, unit_weights
        self._lock = threading.Lock()
        self._setting: object = None
        self._links: dict[_LinkKey, GridLink] = {}
        self._grids: dict[Tiling, _GridMemory] = {}
        self._spare_bytes = 0

    def solve(self, plan: Plan, step_m: float | None = None, job: Job | None = None) -> AccuracyMap:
        job, cells = job or Job(), cells_of(plan, step_m)
        with self._lock, Crew(self._threads) as crew:
            job.report(0, "Solving")
            tiling = tiling_of(plan, cells)
            if not tiling.tiles:
                return _as_map(plan, cells, _blank_maps(plan, cells))
            addends = self._addends(plan, crew, job.part(0, _TRACING_SHARE))
            memory, resting = self._memory(tiling, addends), resting_information(plan)
            maps, tiles = self._starting_point(plan, tiling, memory, addends, resting)
            summing = TileSum(plan, resting, tiling.floor, maps)

            def solve_tile(tile: Tile) -> None:
                near = (addend for addend in addends if memory.reached[addend.link][tile.index])
                blocks = ((addend, self._block(memory, addend.link, tile, job)) for addend in near)
                summing.finish(
                    tile, [(addend, block) for addend, block in blocks if block is not None]
                )

            crew.each(solve_tile, tiles, job.part(_TRACING_SHARE, 1))
            memory.maps, memory.addends, memory.resting = maps, addends, resting
            return _as_map(plan, cells, maps)

    def _addends(self, plan: Plan, crew: Crew, job: Job) -> list[Addend]:
        setting = (
            scene_of(plan),
            surfaces_of(plan),
            plan.radio,
            plan.diffuse,
            plan.scenario,
            plan.heights,
            plan.measured_sinr,
        )
        if setting != self._setting:
            self._setting, self._links, self._grids = setting, {}, {}
        anchors, echo, agents = tag_sources(plan)
        nodes = [*anchors, *[None] * echo, *agents]
        first_agent = len(nodes) - len(agents)
        keys: list[_LinkKey] = []
        for number, node in enumerate(nodes):
            key = (node and _essence(plan, node), number >= first_agent, 0)
            while key in keys:
                key = (*key[:2], key[2] + 1)
            keys.append(key)
        # One link that has just left stays, so that trying without each anchor in turn is cheap.
        left = [key for key in self._links if key not in keys][-1:]
        self._links = {key: self._links[key] for key in (*left, *keys) if key in self._links}
        missing = [key for key in keys if key not in self._links]
        made = crew.each(
            lambda key: GridLink(plan, key[0], key[1], self._unit_weights, job), missing, job
        )
        self._links.update(zip(missing, made, strict=True))
        return [
            addend_of(
                plan,
                self._links[key],
                number - first_agent if key[1] else None,
                number < len(anchors),
            )
            for number, key in enumerate(keys)
        ]

    def _memory(self, tiling: Tiling, addends: list[Addend]) -> _GridMemory:
        memory = self._grids.pop(tiling, None) or _GridMemory()
        self._grids = dict([*self._grids.items(), (tiling, memory)][-_KEPT_GRIDS:])
        live = set(self._links.values())
        self._spare_bytes = self._kept_bytes
        for grid in self._grids.values():
            needed = live | {addend.link for addend in grid.addends}
            grid.reached = {link: tiles for link, tiles in grid.reached.items() if link in needed}
            grid.blocks = {link: blocks for link, blocks in grid.blocks.items() if link in live}
            kept = (block for blocks in grid.blocks.values() for block in blocks.values())
            self._spare_bytes -= sum(block.nbytes for block in kept if block is not None)
        for addend in addends:
            if addend.link not in memory.reached:
                memory.reached[addend.link] = addend.link.reached_tiles(tiling)
            memory.blocks.setdefault(addend.link, {})
        return memory

    def _starting_point(
        self,
        plan: Plan,
        tiling: Tiling,
        memory: _GridMemory,
        addends: list[Addend],
        resting: np.ndarray,
    ) -> tuple[Maps, Sequence[Tile]]:
        """The maps to write into, and the tiles in them that are out of date."""
        before, now = ({addend.link for addend in group} for group in (memory.addends, addends))
        orders = [
            [addend.link for addend in group if addend.link in before & now]
            for group in (memory.addends, addends)
        ]
        if (
            memory.maps is None
            or orders[0] != orders[1]
            or not np.array_equal(resting, memory.resting)
        ):
            return _blank_maps(plan, tiling.cells), tiling.tiles
        touched = np.zeros(tiling.shape, bool)
        for link in before ^ now:
            touched |= memory.reached[link]
        return Maps(*map(np.copy, memory.maps)), [
            tile for tile in tiling.tiles if touched[tile.index]
        ]

    def _block(
        self, memory: _GridMemory, link: GridLink, tile: Tile, job: Job
    ) -> np.ndarray | None:
        kept = memory.blocks[link]
        if tile in kept:
            return kept[tile]
        block = link.block(tile, job)
        size = 0 if block is None else block.nbytes
        if size <= self._spare_bytes:
            self._spare_bytes -= size
            kept[tile] = block
        return block


def solve(plan: Plan, step_m: float | None = None, job: Job | None = None) -> AccuracyMap:
    """The plan's map, on its own grid unless `step_m` is given."""
    return Solver(kept_bytes=0).solve(plan, step_m, job)


def _essence(plan: Plan, node: Node) -> Node:
    """The node without what its link does not depend on."""
    name = node.name if plan.measured_sinr else ""
    return replace(node, name=name, locked=False, height_m=plan.height_of(node))


def _blank_maps(plan: Plan, cells: Cells) -> Maps:
    shape = cells.rows, cells.columns
    bounds = np.full((4 + Unknowns.of(plan).height, *shape), np.nan)
    return Maps(bounds, np.zeros(shape, np.int32), np.zeros(shape, np.int16))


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
    )
