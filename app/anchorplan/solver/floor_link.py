"""The direct path of an anchor over the grid, where a slab's level lies between the two."""

import math

import numpy as np
import shapely

from anchorplan.expected.clutter import unseen_between_floors
from anchorplan.geometry.scene import scene_of
from anchorplan.jobs import Job
from anchorplan.plan.cells import plan_bounds
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Node
from anchorplan.radio import crossings
from anchorplan.radio.antenna import mean_gain, pattern
from anchorplan.radio.diffuse import Channel
from anchorplan.radio.other_floors import reached_area
from anchorplan.radio.overlap import overlap_matrix
from anchorplan.radio.pulse import LIGHT_M_PER_NS, range_information
from anchorplan.radio.section import Stack, stack_from
from anchorplan.radio.whitening import whitening_of
from anchorplan.recent import by_value
from anchorplan.solver import sources
from anchorplan.solver.grid_link import GridLink
from anchorplan.solver.kernels import arrays
from anchorplan.solver.kernels.arrays import Block
from anchorplan.solver.kernels.lanes import WIDTH
from anchorplan.solver.kernels.scan_lines import TILE_COLUMNS
from anchorplan.solver.scheduling.tiling import Tile, Tiling

_LOG_SCALES = np.linspace(-30, 0, 151)


def link_of(plan: Plan, node: Node | None, rests: bool, unit_weights: bool, job: Job) -> GridLink:
    if node and not rests and (stack := stack_from(plan, node)):
        return FloorLink(plan, node, stack, unit_weights)
    return GridLink(plan, node, rests, unit_weights, job)


class FloorLink(GridLink):
    """Few cells are in reach, so each is traced alone."""

    def __init__(self, plan: Plan, anchor: Node, stack: Stack, unit_weights: bool) -> None:
        self._plan, self._anchor, self._stack, self._scene = plan, anchor, stack, scene_of(plan)
        self.terms = terms = sources.terms_of(plan, anchor, False, plan.diffuse, unit_weights)
        elevation_m = plan.storey.elevation_m
        self._place = *anchor.position, elevation_m + plan.height_of(anchor)
        self._tag_m = elevation_m + plan.tag_height_m
        self._range_m2 = terms.snr_at_1m / terms.threshold * terms.line_of_sight
        bounds = plan_bounds(plan) or (0, 0, 0, 0)
        area = reached_area(self._place, self._tag_m, self._range_m2**0.5, stack.slabs, bounds)
        self._boxes = shapely.bounds(shapely.get_parts(area)).reshape(-1, 4)
        self._sources = [level.scene.as_source(anchor.position) for level in stack.levels]

    def reached_tiles(self, tiling: Tiling) -> np.ndarray:
        reached = np.zeros(tiling.shape, bool)
        for tile in tiling.tiles:
            x, y, step_m, rows, columns, *_ = tile.window
            left, bottom = self._scene.placed((x, y))
            before = self._boxes[:, :2] <= (left + columns * step_m, bottom + rows * step_m)
            reached[tile.index] = (before & (self._boxes[:, 2:] >= (left, bottom))).all(1).any()
        return reached

    def block(self, tile: Tile, job: Job) -> Block | None:
        job.check()
        window, parts = tile.window, []
        for diffuse, active in tile.parts:
            cells = np.flatnonzero(active)
            spots = np.stack(np.divmod(cells, TILE_COLUMNS)[::-1], axis=-1) * window.step_m
            spots += self._scene.placed((window.x, window.y))
            boxes = self._boxes[:, None]
            near = ((boxes[..., :2] <= spots) & (spots <= boxes[..., 2:])).all(2).any(0)
            channel = Channel(
                self._plan.radio, diffuse or self._plan.diffuse, mean_gain(self._anchor)
            )
            heard, planes = self._planes(spots[near], channel)
            parts.append((cells[near][heard], planes))
        cells, planes = (np.concatenate(each, axis=-1) for each in zip(*parts, strict=True))
        if not len(cells):
            return None
        groups, places = np.unique(cells // WIDTH, return_inverse=True)
        values = np.zeros((len(groups), len(planes), WIDTH))
        values[places, :, cells % WIDTH] = planes.T
        return Block(values, groups)

    def _planes(self, spots: np.ndarray, channel: Channel) -> tuple[np.ndarray, np.ndarray]:
        """Which of (spot, x or y) hear the anchor, and (plane, spot) for those."""
        terms, anchor = self.terms, self._anchor
        steps = np.c_[spots, np.full(len(spots), self._tag_m)] - self._place
        lengths_m = np.linalg.norm(steps, axis=1)
        free = self._range_m2 / lengths_m**2
        if anchor.antenna:
            azimuths = np.arctan2(steps[:, 1], steps[:, 0])
            free *= pattern(anchor.antenna, azimuths - math.radians(anchor.antenna.heading_deg))
        sums = self._crossed(spots, free)
        heard = sums[:, crossings.MARGIN] > 1
        sums, steps, lengths_m = sums[heard].T, steps[heard].T, lengths_m[heard]
        snr = sums[crossings.MARGIN] * terms.threshold
        scales = sums[crossings.MARGIN] / free[heard]
        scales *= np.maximum(lengths_m, 1) ** -channel.diffuse.distance_exponent
        table = _weights(channel, self._plan.paths_overlap, self._plan.reflection_order == 0)
        signal = snr * np.exp(np.interp(np.log(scales), _LOG_SCALES, table))
        by_shift = (terms.anchor_sigma_m * np.hypot(*steps[:2]) / lengths_m) ** 2
        variance_m2 = terms.floor_variance + sums[crossings.VARIANCE] + by_shift
        weights = signal / (1 + signal * variance_m2)
        gradients = np.ones((terms.unknown_count, len(snr)))
        gradients[: 2 + bool(terms.height_index)] = (
            steps[: 2 + bool(terms.height_index)] / lengths_m
        )
        rows, columns = np.tril_indices(terms.unknown_count)
        planes = np.zeros((terms.plane_count, len(snr)))
        planes[arrays.PATH_COUNT], planes[arrays.STRONGEST] = 1, snr
        planes[arrays.IN_SIGHT] = sums[crossings.CROSSED] == 0
        products = gradients[rows] * gradients[columns] * (1 if terms.unit_weights else weights)
        planes[arrays.INFORMATION : arrays.INFORMATION + len(rows)] = products
        if terms.range_planes:
            ranges = planes[terms.range_planes :]
            ranges[arrays.STRENGTH], ranges[arrays.BOUND_VARIANCE] = snr, 1 / signal
            ranges[arrays.DELAY] = sums[crossings.DELAY]
            ranges[arrays.OBSTACLES] = sums[crossings.OBSTACLES]
            ranges[arrays.UNSEEN] = unseen_between_floors(self._plan, anchor, spots[heard])
        return heard, planes

    def _crossed(self, spots: np.ndarray, margins: np.ndarray) -> np.ndarray:
        ends, sums = np.empty((len(spots), 2, 3)), crossings.clear_sums(margins)
        ends[:, 0], ends[:, 1, :2], ends[:, 1, 2] = self._place, spots, self._tag_m
        self._stack.cross_slabs(ends, sums)
        for level, source in zip(self._stack.levels, self._sources, strict=True):
            scene, heights_m = level.scene, (level.bottom_m, level.tops_m)
            ends[:, 0, :2], ends[:, 1, :2] = source, spots - scene.origin + scene.receiver_nudge
            passes = self.terms.through_walls
            crossings.cross_walls(scene, level.surfaces, ends, sums, passes, heights_m)
        return sums


@by_value(16)
def _weights(channel: Channel, overlap: bool, first_path: bool) -> np.ndarray:
    """The log of a lone direct path's information over its SNR, by what is left of the diffuse."""
    scales = np.exp(_LOG_SCALES)
    if overlap:
        whitening = whitening_of(channel, first_path)
        alone = np.array([overlap_matrix(whitening, np.zeros(1), each)[0, 0] for each in scales])
        return np.log(2 * alone / LIGHT_M_PER_NS**2)
    inr = scales * channel.inr(np.array(0.0))
    return np.log(range_information(channel.radio, 1 / (1 + inr), inr))
