"""One link over the grid: where it reaches, and its block on each tile."""

import math
import threading

import numpy as np

from anchorplan.geometry.regions import obstacles_of
from anchorplan.geometry.scene import scene_of
from anchorplan.jobs import Job
from anchorplan.plan.cells import plan_bounds
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Node
from anchorplan.plan.settings import Diffuse
from anchorplan.radio.antenna import mean_gain
from anchorplan.radio.diffuse import Channel
from anchorplan.radio.materials import surfaces_of
from anchorplan.solver import sources
from anchorplan.solver.layout import INFORMATION, Terms, aligned
from anchorplan.solver.overlap_tables import Gram, Pulses, gram_of, pulses_of
from anchorplan.solver.overlapping import Overlap
from anchorplan.solver.rows import DONE, Echo, Source, fill_block
from anchorplan.solver.spaces import Spaces
from anchorplan.solver.spans import TILE_COLUMNS, mark_tiles
from anchorplan.solver.tables import curves_of, losses_of
from anchorplan.solver.tiling import Tile, Tiling

_LARGEST_STEP_M = 1000.0
_SPACES = Spaces()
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
        self._wedges = sources.regions_of(self._fan, "beam", farthest_m)
        self._shadows = sources.regions_of(sources.shadow_fan(plan, node), "face", farthest_m)
        self._given = sources.given_information(plan, node, self._fan)
        self._settings: dict[Diffuse | None, _Setting] = {}
        self.terms = self._setting(None)[0]

    @property
    def size_bytes(self) -> int:
        return self._fan.beams.nbytes + sum(part.nbytes for part in (*self._wedges, *self._shadows))

    def reached_tiles(self, tiling: Tiling) -> np.ndarray:
        """(tile row, tile column): False where the link surely adds nothing."""
        reached = np.full(tiling.shape, self._node is None)
        mark_tiles(self._wedges.boxes, tiling.window, reached)
        if self._node and self.terms.through_walls:
            centre, reach_m = (
                np.array(self._scene.local(self._node.position)),
                sources.reach_m(self._plan, self._node),
            )
            mark_tiles(np.array([[*centre - reach_m, *centre + reach_m]]), tiling.window, reached)
        return reached

    def block(self, tile: Tile, job: Job) -> np.ndarray | None:
        """(row, plane, column), or None if no path reaches the tile."""
        (diffuse, active), *others = tile.parts
        block = self._part(tile, diffuse, active, job)
        for diffuse, active in others:
            columns = slice(tile.window.columns)
            np.copyto(
                block[..., columns],
                self._part(tile, diffuse, active, job)[..., columns],
                where=active[:, None],
            )
        return block if block[:, 0].any() else None

    def _part(
        self, tile: Tile, diffuse: Diffuse | None, active: np.ndarray, job: Job
    ) -> np.ndarray:
        terms, source, tables = self._setting(diffuse)
        count = terms.unknown_count
        block = aligned(tile.window.rows, INFORMATION + count * (count + 1) // 2, TILE_COLUMNS)
        while True:
            scratch = _SPACES.scratch(max(len(self._wedges.boxes), len(self._shadows.boxes)))
            overlap = tables and Overlap(*tables, *_SPACES.overlap(tables[1].samples.shape[1]))
            block.fill(0)
            outcome = fill_block(
                terms,
                source,
                tile.window,
                active,
                scratch,
                self._echo(),
                overlap,
                block,
                job.stop_flag,
            )
            job.check()
            if outcome == DONE:
                return block
            _SPACES.grow(outcome, terms.max_order)

    def _echo(self) -> Echo | None:
        if self._node:
            return None
        obstacles = obstacles_of(self._scene, (self._plan.tag_height_m, -math.inf))
        return Echo(obstacles, *_SPACES.echo(len(self._scene.faces)), *self._scene.source_nudge)

    def _setting(self, own: Diffuse | None) -> _Setting:
        if own not in self._settings:
            with _TABLES:
                self._settings[own] = self._make_setting(own or self._plan.diffuse)
        return self._settings[own]

    def _make_setting(self, diffuse: Diffuse) -> _Setting:
        plan, node = self._plan, self._node
        terms = sources.terms_of(plan, node, self._rests, diffuse, self._unit_weights)
        channel = Channel(plan.radio, diffuse, mean_gain(node) if node else 1.0)
        source = Source(
            self._fan.beams,
            self._given,
            self._wedges,
            self._shadows,
            self._scene.faces,
            sources.ways_of(plan, node),
            losses_of(surfaces_of(plan)),
            curves_of(channel, terms.scaled_diffuse, node.antenna if node else None),
        )
        if not plan.paths_overlap or self._unit_weights:
            return terms, source, None
        direct_only = plan.reflection_order == 0
        return terms, source, (gram_of(channel, direct_only), pulses_of(channel, direct_only))
