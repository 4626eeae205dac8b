"""Finds arcs of circles among straight pieces, and door swings among the arcs. Any unit serves."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from anchorplan.formats.importing.segments import cross, directions, lengths

_FEWEST_PIECES = 3
# Of a swing's radius: how far its leaf may end from the hinge and from the arc.
_LEAF_SLACK = 0.16


@dataclass(frozen=True)
class Arcs:
    """`span` (arc, 2) is each arc's first and last piece, and `tips` (arc, 2, 2) its two ends."""

    span: np.ndarray
    centre: np.ndarray
    radius: np.ndarray
    sweep_deg: np.ndarray
    tips: np.ndarray

    def __len__(self) -> int:
        return len(self.radius)

    def __getitem__(self, which: np.ndarray) -> "Arcs":
        return Arcs(*(values[which] for values in vars(self).values()))

    def pieces(self) -> np.ndarray:
        counts = np.ptp(self.span, axis=1) + 1
        return np.repeat(self.span[:, 0] - np.cumsum(counts) + counts, counts) + np.arange(
            counts.sum()
        )


def find_arcs(ends: np.ndarray, widest_turn_deg: float = 33) -> Arcs:
    """Runs of pieces that follow each other and bend evenly."""
    way, size = directions(ends), lengths(ends)
    turn = np.degrees(np.arctan2(cross(way[:-1], way[1:]), (way[:-1] * way[1:]).sum(axis=1)))
    joined = np.hypot(*(ends[1:, 0] - ends[:-1, 1]).T) < 0.02 * size[1:]
    joined &= (np.abs(turn) < widest_turn_deg) & (np.abs(np.log(size[1:] / size[:-1])) < 1.2)
    edges = np.flatnonzero(np.diff(np.concatenate([[0], joined, [0]])))
    span = edges.reshape(-1, 2)
    span = span[np.ptp(span, axis=1) + 1 >= _FEWEST_PIECES]
    first, count = span[:, 0], np.ptp(span, axis=1) + 1
    a, b, c = (ends[first + count * third // 3, 0] for third in range(3))
    u, v = b - a, c - a
    twice = 2 * cross(u, v)
    offset = (u**2).sum(axis=1)[:, None] * v - (v**2).sum(axis=1)[:, None] * u
    centre = a + offset[:, ::-1] * (1, -1) / np.where(twice == 0, np.inf, twice)[:, None]
    radius = np.maximum(np.hypot(*(a - centre).T), 1e-300)
    tips = np.stack([ends[first, 0], ends[span[:, 1], 1]], axis=1)
    run = np.concatenate([[0], np.cumsum(size)])
    length = run[span[:, 1] + 1] - run[first]
    is_round = np.abs(np.hypot(*(tips[:, 1] - centre).T) - radius) < 0.04 * radius
    sweep = np.degrees(length / np.maximum(radius, length / 100)) * 1.015
    return Arcs(span, centre, radius, sweep, tips)[is_round & (twice != 0)]


def find_swings(ends: np.ndarray) -> tuple[Arcs, np.ndarray]:
    """The arcs that a door could sweep, and (arc, tip): whether a leaf joins hinge and tip."""
    arcs = find_arcs(ends)
    curved = arcs.pieces()
    arcs = arcs[(arcs.sweep_deg > 27) & (arcs.sweep_deg < 112)]
    has_leaf = np.zeros((len(arcs), 2), bool)
    if len(arcs):
        # A leaf is straight, so it is none of the arcs' pieces.
        leaves = np.delete(ends, curved, axis=0)
        tree = KDTree(np.concatenate([leaves, leaves[:, ::-1]]).reshape(-1, 4), balanced_tree=False)
        for tip in (0, 1):
            distance = tree.query(np.hstack([arcs.centre, arcs.tips[:, tip]]))[0]
            has_leaf[:, tip] = distance < _LEAF_SLACK * arcs.radius
    return arcs, has_leaf
