"""What a solver keeps of one grid between solves."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from anchorplan.jobs import Job
from anchorplan.solver.grid_link import GridLink
from anchorplan.solver.kernels.arrays import TILE_GROUPS, Block
from anchorplan.solver.kernels.combine import Maps
from anchorplan.solver.scheduling.tiling import Tile, Tiling

_NO_GROUPS = np.zeros(0, np.int64)


class CacheBudget:
    """The bytes that may still be kept. Threads may overdraw it by a block each."""

    def __init__(self, spare_bytes: int) -> None:
        self.spare_bytes = spare_bytes


class Footprint(NamedTuple):
    """The tiles that a link may reach and, where they are known, its groups of cells on each."""

    reached: np.ndarray
    groups: dict[Tile, np.ndarray]


# The footprints of the links that came or went; None if everything is out of date.
Change = list[Footprint] | None


class LinkMemory:
    """One link on one tiling, with the blocks that fit the budget."""

    def __init__(self, link: GridLink, tiling: Tiling) -> None:
        self._link = link
        self._blocks: dict[Tile, Block | None] = {}
        self.footprint = Footprint(link.reached_tiles(tiling), {})
        self.size_bytes = 0

    def block(self, tile: Tile, budget: CacheBudget, job: Job) -> Block | None:
        if tile in self._blocks:
            return self._blocks[tile]
        block = self._link.block(tile, job)
        size_bytes = block.values.nbytes if block else 0
        if size_bytes <= budget.spare_bytes:
            budget.spare_bytes -= size_bytes
            self.size_bytes += size_bytes
            self._blocks[tile] = block
            self.footprint.groups[tile] = block.groups if block else _NO_GROUPS
        return block


class GridMemory:
    """The links on one tiling, and the last finished maps with what they were summed from."""

    def __init__(self, tiling: Tiling, rough: bool) -> None:
        self.tiling, self.rough = tiling, rough
        self.maps: Maps | None = None
        self._links: dict[GridLink, LinkMemory] = {}
        self._summed: dict[GridLink, Footprint] = {}
        self._resting = np.zeros(0)

    @property
    def size_bytes(self) -> int:
        return sum(link.size_bytes for link in self._links.values())

    def keep_only(self, links: set[GridLink]) -> None:
        self._links = {link: kept for link, kept in self._links.items() if link in links}

    def of(self, link: GridLink) -> LinkMemory:
        if link not in self._links:
            self._links[link] = LinkMemory(link, self.tiling)
        return self._links[link]

    def change_to(self, links: Sequence[GridLink], resting: np.ndarray) -> Change:
        now, before = self._footprints(links), self._summed
        same_order = [link for link in now if link in before] == [
            link for link in before if link in now
        ]
        if self.maps is None or not same_order or not np.array_equal(resting, self._resting):
            return None
        return [now.get(link) or before[link] for link in now.keys() ^ before.keys()]

    def remember(self, maps: Maps, links: Sequence[GridLink], resting: np.ndarray) -> None:
        self.maps, self._resting, self._summed = maps, resting, self._footprints(links)

    def _footprints(self, links: Sequence[GridLink]) -> dict[GridLink, Footprint]:
        return {link: self.of(link).footprint for link in links}


def stale_tiles(change: Change, tiling: Tiling) -> Sequence[Tile]:
    if change is None:
        return tiling.tiles
    touched = np.zeros(tiling.shape, bool)
    for footprint in change:
        touched |= footprint.reached
    return [tile for tile in tiling.tiles if touched[tile.index]]


def stale_groups(change: Change, tile: Tile) -> np.ndarray:
    """Whether each group of the tile is out of date. Ask once its blocks have been made."""
    stale = np.full(TILE_GROUPS, change is None)
    for reached, groups in change or ():
        if reached[tile.index]:
            stale[groups.get(tile, slice(None))] = True
    return stale
