"""Lays the walls of a revised drawing, or of another floor, over those of a plan."""

import cmath
import itertools
import math
from dataclasses import dataclass

import numpy as np
import shapely

from anchorplan.formats.importing.segments import lengths, points_along
from anchorplan.jobs import Job
from anchorplan.plan.document import Plan
from anchorplan.plan.edits.reframing import reframed

SAME_WALL_M = 0.06
_LONGEST_WALLS = 10
_SOUNDINGS = 250
# A page's scale is often set by hand, and so a little off.
_SCALE_SLACK = 0.05
# How much more of the walls must meet before a move is believed.
_CLEAR_GAIN = 0.05


@dataclass(frozen=True)
class Move:
    """Takes x + iy to `factor` (x + iy) + `shift`."""

    factor: complex = 1
    shift: complex = 0

    def __call__(self, points: np.ndarray) -> np.ndarray:
        moved = self.factor * (points[..., 0] + 1j * points[..., 1]) + self.shift
        return np.stack([moved.real, moved.imag], axis=-1)

    @property
    def inverse(self) -> "Move":
        return Move(1 / self.factor, -self.shift / self.factor)

    def then(self, other: "Move") -> "Move":
        return Move(other.factor * self.factor, other.factor * self.shift + other.shift)


def fitted_move(own: np.ndarray, wanted: np.ndarray, may_scale: bool = False) -> Move:
    """The move that takes the points (point, x or y) closest to the wanted ones."""
    before, after = own @ (1, 1j), wanted @ (1, 1j)
    spread = before - before.mean()
    product = complex(np.vdot(spread, after - after.mean()))
    size = float(np.vdot(spread, spread).real) if may_scale else abs(product)
    factor = product / size if abs(product) > 1e-9 else 1
    return Move(factor, complex(after.mean() - factor * before.mean()))


def moved(plan: Plan, move: Move) -> Plan:
    if move == Move():
        return plan
    origin, (scale, turn) = move.inverse.shift, cmath.polar(move.factor)
    return reframed(
        plan,
        scale=round(scale, 9),
        origin=(origin.real, origin.imag),
        rotation_deg=round(math.degrees(turn), 9),
    )


@dataclass(frozen=True)
class Alignment:
    """`share` of the shorter set of walls meets the other. `is_sure` unless another move ties."""

    move: Move
    share: float
    is_sure: bool


def align(
    old: np.ndarray,
    new: np.ndarray,
    expected: Move,
    may_scale: bool,
    job: Job,
    may_turn: bool = True,
) -> Alignment:
    """`expected` holds unless laying a long wall on another makes clearly more walls meet."""
    if not (len(old) and len(new)):
        return Alignment(expected, 0, True)
    is_shorter = lengths(new).sum() <= lengths(old).sum()
    sounded, fixed = (new, old) if is_shorter else (old, new)
    points = points_along(sounded, lengths(sounded).sum() / (4 * _SOUNDINGS))[0]
    points = points[:: max(len(points) // _SOUNDINGS, 1)]
    tree = shapely.STRtree(shapely.linestrings(fixed))

    def share(move: Move) -> float:
        job.check()
        spots = shapely.points((move if is_shorter else move.inverse)(points))
        return len(np.unique(tree.query(spots, "dwithin", SAME_WALL_M)[0])) / len(points)

    usual = share(expected)
    if usual > 1 - _CLEAR_GAIN:
        return Alignment(expected, usual, True)
    moves = _moves(old, new, may_scale)
    shares = {x: share(x) for x in moves if may_turn or abs(x.factor - expected.factor) < 0.01}
    most = max(shares.values(), default=0)
    if most < max(usual + _CLEAR_GAIN, 0.3):
        return Alignment(expected, usual, True)
    tied = [move for move, met in shares.items() if met > most - 0.01]
    best = min(tied, key=lambda move: (round(abs(move.factor - expected.factor), 3), -shares[move]))
    is_sure = all(np.abs(move(new) - best(new)).max() < 0.5 for move in tied)
    return Alignment(best, shares[best], is_sure)


def _moves(old: np.ndarray, new: np.ndarray, may_scale: bool) -> list[Move]:
    """Each of the longest walls on each of the others, either way round and from either end."""

    def longest(ends: np.ndarray) -> list[list[complex]]:
        chosen = ends[np.argsort(-lengths(ends), kind="stable")[:_LONGEST_WALLS]]
        return (chosen[..., 0] + 1j * chosen[..., 1]).tolist()

    moves = []
    for wall, other, flip, turn in itertools.product(longest(old), longest(new), (1, -1), (1, -1)):
        (start, end), (first, last) = wall[::flip], other[::turn]
        ratio = (end - start) / (last - first)
        factors = [ratio / abs(ratio)]
        factors += [ratio] if may_scale and 0.001 < abs(abs(ratio) - 1) < _SCALE_SLACK else []
        moves += [Move(factor, start - factor * first) for factor in factors]
    return moves
