"""What a solver keeps of one grid between solves."""

from collections.abc import Sequence

import numpy as np

from anchorplan.jobs import Job
from anchorplan.solver.combine import Maps
from anchorplan.solver.grid_link import GridLink
from anchorplan.solver.layout import Block
from anchorplan.solver.tiling import Tile, Tiling


class Allowance:
    """The bytes that may still be kept. Threads may overdraw it by a block each."""

    def __init__(self, spare_bytes: int) -> None:
        self.spare_bytes = spare_bytes


class LinkMemory:
    """One link on one tiling: the tiles that it reaches, and the blocks that fit the allowance."""

    def __init__(self, link: GridLink, tiling: Tiling) -> None:
        self._link = link
        self._blocks: dict[Tile, Block | None] = {}
        self.reached = link.reached_tiles(tiling)
        self.size_bytes = 0

    def block(self, tile: Tile, allowance: Allowance, job: Job) -> Block | None:
        if tile in self._blocks:
            return self._blocks[tile]
        block = self._link.block(tile, job)
        size_bytes = block.values.nbytes if block else 0
        if size_bytes <= allowance.spare_bytes:
            allowance.spare_bytes -= size_bytes
            self.size_bytes += size_bytes
            self._blocks[tile] = block
        return block


class GridMemory:
    """The links on one tiling, and the last finished maps with what they were summed from."""

    def __init__(self, tiling: Tiling) -> None:
        self._tiling = tiling
        self._links: dict[GridLink, LinkMemory] = {}
        self._maps: Maps | None = None
        self._summed: dict[GridLink, np.ndarray] = {}
        self._resting = np.zeros(0)

    @property
    def size_bytes(self) -> int:
        return sum(link.size_bytes for link in self._links.values())

    def keep_only(self, links: set[GridLink]) -> None:
        self._links = {link: kept for link, kept in self._links.items() if link in links}

    def of(self, link: GridLink) -> LinkMemory:
        if link not in self._links:
            self._links[link] = LinkMemory(link, self._tiling)
        return self._links[link]

    def reusable(
        self, links: Sequence[GridLink], resting: np.ndarray
    ) -> tuple[Maps, list[Tile]] | None:
        """The last maps and the tiles in them that are out of date, if the rest holds."""
        now = {link: self.of(link).reached for link in links}
        same_order = [link for link in now if link in self._summed] == [
            link for link in self._summed if link in now
        ]
        if self._maps is None or not same_order or not np.array_equal(resting, self._resting):
            return None
        touched = np.zeros(self._tiling.shape, bool)
        for link in now.keys() ^ self._summed.keys():
            touched |= now[link] if link in now else self._summed[link]
        return self._maps, [tile for tile in self._tiling.tiles if touched[tile.index]]

    def remember(self, maps: Maps, links: Sequence[GridLink], resting: np.ndarray) -> None:
        self._maps, self._resting = maps, resting
        self._summed = {link: self.of(link).reached for link in links}
