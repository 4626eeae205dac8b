"""Functions of one variable as look-up tables, and a few elementary ones, for lanes."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from anchorplan.compiled import inlined
from anchorplan.solver.kernels.lanes import (
    gather_two,
    larger,
    leading_bits,
    magnitude,
    rounded,
    smaller,
    where,
    whole,
)

Lanes = Any

# 256 straight pieces an octave follow every curve here to about 1e-5.
_DROPPED_BITS = 52 - 8
_LOWEST, _HIGHEST = 2.0**-20, 2.0**44
_FIRST, _LAST = (
    int(np.float64(end).view(np.int64)) >> _DROPPED_BITS for end in (_LOWEST, _HIGHEST)
)
KNOTS = (np.arange(_FIRST, _LAST + 2) << _DROPPED_BITS).view(np.float64)


def curve_table(function: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """(piece, intercept or slope) of a function on the non-negative numbers."""
    values = function(np.concatenate([[0.0], KNOTS[1:]]))
    slopes = np.diff(values) / np.diff(KNOTS)
    return np.stack([values[:-1] - slopes * KNOTS[:-1], slopes], axis=-1)


@inlined
def on_curve(table: np.ndarray, x: Lanes) -> Lanes:
    inside = smaller(larger(x, _LOWEST), _HIGHEST)
    piece = (leading_bits(inside, _DROPPED_BITS) - _FIRST) * 2.0
    intercept, slope = gather_two(table, piece, 0)
    return intercept + slope * inside


@inlined
def by_cosine(tables: np.ndarray, row: int, cosine: Lanes) -> Lanes:
    """Linear interpolation in one row of tables over the cosines 0 to 1."""
    steps = tables.shape[1] - 1
    place = smaller(larger(cosine, 0.0), 1.0) * steps
    knot = smaller(whole(place), steps - 1)
    low, high = gather_two(tables, knot, row * (steps + 1))
    return low + (high - low) * (place - knot)


@inlined
def cosine_of_turns(turns: Lanes) -> Lanes:
    """cos(2π · turns), to 1e-11."""
    angle = (0.25 - magnitude(turns - rounded(turns))) * math.tau
    square = angle * angle
    series = 1 - square * (1 / 210)
    for divisor in (156.0, 110.0, 72.0, 42.0, 20.0, 6.0):
        series = 1 - square * (1 / divisor) * series
    return angle * series


@inlined
def one_where(mask: Lanes) -> Lanes:
    return where(mask, 1.0, 0.0)
