"""Where each link's information goes among all unknowns, and the sum on a tile."""

import threading
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from anchorplan.bound.unknowns import Unknowns, offset_signs
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Node
from anchorplan.recent import by_value
from anchorplan.solver.expected.arrays import anchor_row
from anchorplan.solver.expected.tiles import ExpectedTiles
from anchorplan.solver.grid_link import GridLink
from anchorplan.solver.kernels.arrays import (
    IN_SIGHT,
    INFORMATION,
    PATH_COUNT,
    TILE_GROUPS,
    Block,
    aligned,
)
from anchorplan.solver.kernels.combine import (
    RESULT_FIELDS,
    Maps,
    add_block,
    finish_tile,
    rank_block,
)
from anchorplan.solver.kernels.lanes import WIDTH
from anchorplan.solver.scheduling.tiling import Tile, Tiling

_UNRANKED = np.zeros((TILE_GROUPS, 0, WIDTH))


class Addend(NamedTuple):
    """See `add_block` for `entries`. `on_site` is the `anchor_row` of one that counts there."""

    link: GridLink
    entries: np.ndarray
    is_anchor: bool
    on_site: tuple[float, float, float] | None


def addend_of(
    plan: Plan, link: GridLink, node: Node | None, agent: int | None, uncounted: bool
) -> Addend:
    """`agent` numbers a resting agent."""
    is_anchor = node is not None and agent is None
    signs = (1.0,) if agent is None else offset_signs(plan)
    on_site = anchor_row(plan, node) if node and link.terms.range_planes and not uncounted else None
    return Addend(link, _entries(Unknowns.of(plan), agent, is_anchor, signs), is_anchor, on_site)


@by_value(128)
def _entries(
    unknowns: Unknowns, agent: int | None, is_anchor: bool, signs: tuple[float, ...]
) -> np.ndarray:
    """The sum over the measurements of Tᵀ J T, where T takes all unknowns to the link's."""
    factors: dict[tuple[int, int], float] = {(PATH_COUNT, PATH_COUNT): 1}
    if is_anchor:
        factors[IN_SIGHT, IN_SIGHT] = 1
    for sign in signs:
        links = list(_own_to_all(unknowns, agent, is_anchor, sign))
        for own_row, row, row_factor in links:
            for own_column, column, column_factor in links:
                if column <= row:
                    planes = _plane(own_row, own_column), _plane(row, column)
                    factors[planes] = factors.get(planes, 0) + row_factor * column_factor
    return np.array([(*planes, factor) for planes, factor in factors.items() if factor], np.int64)


def _own_to_all(
    unknowns: Unknowns, agent: int | None, is_anchor: bool, sign: float
) -> Iterator[tuple[int, int, float]]:
    """The entries of T: (the link's unknown, the plan's unknown, factor)."""
    yield from ((axis, axis, 1.0) for axis in unknowns.position_of(None))
    own = unknowns.position_count
    if unknowns.offset and (is_anchor or agent is not None):
        yield own, unknowns.offset_of(None), sign
        if agent is not None:
            yield own, unknowns.offset_of(agent), -sign
        own += 1
    if agent is not None:
        yield from (
            (own + axis, column, 1.0) for axis, column in enumerate(unknowns.position_of(agent))
        )


def _plane(one: int, other: int) -> int:
    row, column = max(one, other), min(one, other)
    return INFORMATION + row * (row + 1) // 2 + column


class TileSum:
    """Writes tiles into `maps`. Links are added in the plan's order, whichever thread does it."""

    def __init__(
        self, plan: Plan, resting: np.ndarray, tiling: Tiling, maps: Maps, rough: bool
    ) -> None:
        self._own_offsets = Unknowns.of(plan).offset_per_link
        self._most_anchors = plan.radio.max_anchors
        self._resting, self._floor, self._maps = resting, tiling.floor, maps
        self._expected = plan.active_site and ExpectedTiles(plan, tiling, maps.expected, rough)
        self._own = threading.local()

    def finish(self, tile: Tile, blocks: list[tuple[Addend, Block]], stale: np.ndarray) -> None:
        """Only the groups of cells that are `stale` are written."""
        size = len(self._resting)
        if not hasattr(self._own, "total"):
            self._own.total = aligned(TILE_GROUPS, _plane(size, 0), WIDTH)
        total = self._own.total
        total.fill(0)
        ranking = self._ranking([block for addend, block in blocks if addend.is_anchor])
        for number, (addend, block) in enumerate(blocks):
            among = ranking if addend.is_anchor else _UNRANKED
            add_block(*block, addend.entries, self._own_offsets, among, number, stale, total)
        work = np.empty((_plane(size, 0) + RESULT_FIELDS + size) * WIDTH)
        finish_tile(total, stale, self._resting, self._floor, tile.corner, work, self._maps)
        if self._expected and stale.any():
            self._expected.finish(tile, [(a.on_site, block) for a, block in blocks if a.on_site])

    def _ranking(self, blocks: list[Block]) -> np.ndarray:
        """(group, rank, lane): the anchors that each cell uses, if it cannot use them all."""
        if self._most_anchors is None or len(blocks) <= self._most_anchors:
            return _UNRANKED
        shape = TILE_GROUPS, self._most_anchors, WIDTH
        strengths, links = np.zeros(shape, np.float32), np.full(shape, -1.0)
        for number, block in enumerate(blocks):
            rank_block(*block, number, strengths, links)
        return links
