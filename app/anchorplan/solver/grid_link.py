"""One link over the grid: where it reaches, and its block on each tile."""

import math
import threading
from collections.abc import Callable

import numpy as np

from anchorplan.compiled import entry_point
from anchorplan.geometry.regions import obstacles_of
from anchorplan.geometry.scene import scene_of
from anchorplan.jobs import Job
from anchorplan.plan.cells import cells_of, plan_bounds, step_for
from anchorplan.plan.document import Plan
from anchorplan.plan.edits.variants import with_overlap
from anchorplan.plan.items import Node
from anchorplan.plan.settings import Diffuse
from anchorplan.radio.antenna import mean_gain
from anchorplan.radio.diffuse import Channel
from anchorplan.radio.materials import surfaces_of
from anchorplan.solver import sources
from anchorplan.solver.kernels.arrays import PATH_COUNT, TILE_GROUPS, Block, Terms
from anchorplan.solver.kernels.clearance import trimmed
from anchorplan.solver.kernels.lanes import WIDTH
from anchorplan.solver.kernels.rows import Echo, Source, fill_block
from anchorplan.solver.kernels.scan_lines import TILE_COLUMNS, TILE_ROWS, mark_tiles
from anchorplan.solver.link_tables import curves_of, losses_of
from anchorplan.solver.overlap.gram_tables import Gram, overlap_tables
from anchorplan.solver.overlap.pulse_tables import Pulses
from anchorplan.solver.scheduling.buffers import (
    MAX_OVERLAPPING_PATHS,
    Buffers,
    borrowed_buffers,
    too_many_paths,
)
from anchorplan.solver.scheduling.tiling import Tile, Tiling, tiling_of

_LARGEST_STEP_M = 1000.0
_COUNTED_CELLS = 10_000
_ENTRY_POINTS: dict[tuple[bool, bool], Callable[..., int]] = {}
# Two threads must not both spend the time to make the same table.
_TABLES = threading.Lock()

_Setting = tuple[Terms, Source, tuple[Gram, Pulses] | None]


class GridLink:
    """The link from `node` to the tag; from None it is the tag's echo."""

    def __init__(
        self, plan: Plan, node: Node | None, rests: bool, unit_weights: bool, job: Job
    ) -> None:
        self._plan, self._node, self._rests, self._unit_weights = plan, node, rests, unit_weights
        self._scene = scene = scene_of(plan)
        self._fan = sources.traced_fan(plan, node, job) if node else sources.NO_FAN
        left, bottom, right, top = plan_bounds(plan) or (0, 0, 0, 0)
        farthest_m = (
            2 * sum(map(abs, (*scene.local((left, bottom)), *scene.local((right, top)))))
            + _LARGEST_STEP_M
        )
        self.terms = sources.terms_of(plan, node, rests, plan.diffuse, unit_weights)
        self._vertical_paths = sources.vertical_paths_of(plan, node)
        wedges, sides = trimmed(self._fan, scene.faces, self._vertical_paths, self.terms)
        self._wedges = sources.regions_of(self._fan.beams, wedges, sides, "beam", farthest_m)
        behind = sources.shadow_fan(plan, node)
        self._shadows = sources.regions_of(
            behind.beams, behind.wedges, behind.sides, "face", farthest_m
        )
        self._given = sources.given_information(plan, node, self._fan)
        self._settings: dict[Diffuse | None, _Setting] = {}
        if plan.paths_overlap and not unit_weights:
            self._refuse_too_many_paths(job)
        # Made now, or the threads of the first tiles would queue for its tables.
        self._setting(None, job)

    def _refuse_too_many_paths(self, job: Job) -> None:
        """Counting them on a few cells takes a moment; running into the limit can take minutes."""
        plan, most = self._plan, len(self._fan.beams) * len(self._vertical_paths)
        if most > MAX_OVERLAPPING_PATHS if self._node else plan.reflection_order > 3:
            separate = GridLink(with_overlap(plan, False), self._node, self._rests, False, job)
            tiling = tiling_of(plan, cells_of(plan, step_for(plan, _COUNTED_CELLS)))
            if separate.planes(tiling, job.silent())[PATH_COUNT].max() > MAX_OVERLAPPING_PATHS:
                raise too_many_paths()

    def reached_tiles(self, tiling: Tiling) -> np.ndarray:
        """(tile row, tile column): False where the link surely adds nothing."""
        reached = np.full(tiling.shape, self._node is None)
        mark_tiles(self._wedges.sides, self._wedges.boxes, tiling.window, reached)
        if self._node and self.terms.through_walls:
            centre, reach_m = (
                np.array(self._scene.local(self._node.position)),
                sources.reach_m(self._plan, self._node),
            )
            everywhere = np.zeros((1, 4, 3))
            mark_tiles(
                everywhere,
                np.array([[*centre - reach_m, *centre + reach_m]]),
                tiling.window,
                reached,
            )
        return reached

    def planes(self, tiling: Tiling, job: Job) -> np.ndarray:
        """(plane, row, column) over the whole grid, on the calling thread."""
        reached = self.reached_tiles(tiling)
        planes = np.zeros((self.terms.plane_count, *tiling.floor.shape))
        for done, tile in enumerate(tiling.tiles):
            job.report(done / len(tiling.tiles))
            if reached[tile.index] and (block := self.block(tile, job)):
                dense = np.zeros((len(planes), TILE_GROUPS, WIDTH))
                dense[:, block.groups] = block.values.swapaxes(0, 1)
                dense = dense.reshape(-1, TILE_ROWS, TILE_COLUMNS)
                planes[:, *tile.cells] = dense[:, : tile.window.rows, : tile.window.columns]
        return planes

    def block(self, tile: Tile, job: Job) -> Block | None:
        """None if no path reaches the tile."""
        with borrowed_buffers() as buffers:
            parts = [self._part(tile, *part, buffers, job) for part in tile.parts]
        block = parts[0] if len(parts) == 1 else _merged(parts)
        return block if len(block.groups) else None

    def _part(
        self, tile: Tile, diffuse: Diffuse | None, active: np.ndarray, buffers: Buffers, job: Job
    ) -> Block:
        terms, source, tables = self._setting(diffuse, job)
        spare = buffers.block(terms.plane_count)
        while True:
            scratch = buffers.scratch(max(len(self._wedges.boxes), len(self._shadows.boxes)))
            overlap = tables and buffers.overlap(*tables)
            arguments = (
                terms,
                source,
                tile.window,
                active,
                scratch,
                self._echo(buffers),
                overlap,
                spare,
                job.stop_flag,
            )
            variant = terms.echo, overlap is None
            if variant not in _ENTRY_POINTS:
                _ENTRY_POINTS[variant] = entry_point(fill_block, arguments)
            count = _ENTRY_POINTS[variant](*arguments)
            job.check()
            if count >= 0:
                return Block(spare.values[:count].copy(), spare.groups[:count].copy())
            buffers.grow(count, terms.max_order)

    def _echo(self, buffers: Buffers) -> Echo | None:
        if self._node:
            return None
        obstacles = obstacles_of(self._scene, (self._plan.tag_height_m, -math.inf))
        return Echo(obstacles, *buffers.echo(len(self._scene.faces)), *self._scene.source_nudge)

    def _setting(self, own: Diffuse | None, job: Job) -> _Setting:
        if own not in self._settings:
            with _TABLES:
                self._settings[own] = self._make_setting(own or self._plan.diffuse, job)
        return self._settings[own]

    def _make_setting(self, diffuse: Diffuse, job: Job) -> _Setting:
        plan, node = self._plan, self._node
        terms = sources.terms_of(plan, node, self._rests, diffuse, self._unit_weights)
        channel = Channel(plan.radio, diffuse, mean_gain(node) if node else 1.0)
        source = Source(
            self._fan.beams,
            self._given,
            self._wedges,
            self._shadows,
            self._scene.faces,
            self._vertical_paths,
            losses_of(surfaces_of(plan)),
            curves_of(channel, terms.scaled_diffuse, node.antenna if node else None),
            sources.clutter_of(plan, node),
        )
        if not plan.paths_overlap or self._unit_weights:
            return terms, source, None
        return terms, source, overlap_tables(channel, plan.reflection_order == 0, terms, job)


def _merged(parts: list[Block]) -> Block:
    """Each part is zero at the cells of the others."""
    values, groups = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
    unique, places = np.unique(groups, return_inverse=True)
    sums = np.zeros((len(unique), *values.shape[1:]))
    np.add.at(sums, places, values)
    return Block(sums, unique)
