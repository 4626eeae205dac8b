"""The arrays that the kernels of a link share."""

import math
from typing import NamedTuple

import numpy as np

from anchorplan.compiled import inlined
from anchorplan.plan.values import MAX_ORDER
from anchorplan.solver.kernels.lanes import WIDTH
from anchorplan.solver.kernels.scan_lines import TILE_COLUMNS, TILE_ROWS

# A bundle is one path at eight neighbouring cells; these are its fields. Where the path does not
# exist its SNR is 0. From GRADIENT on lies the length's gradient by each of the link's unknowns.
SNR, EXCESS_NS, VARIANCE, GIVEN, GRADIENT = (field * WIDTH for field in range(5))
MOST_UNKNOWNS = 6
BUNDLE = GRADIENT + MOST_UNKNOWNS * WIDTH
# GIVEN is a measured path's information, or this.
MODELLED = -1.0
# An anchor's x and y, and a wall for each bounce.
MOST_SHIFTS = 2 + MAX_ORDER

# What one row of cells holds before the paths are added.
STRAIGHT_M, DIFFUSE_SCALE, PASSED, CROSSED, WALL_VARIANCE, WALL_DELAY, WALL_OBSTACLES = (
    field * TILE_COLUMNS for field in range(7)
)
ROW_FIELDS = 7

# A link's result has these planes, then the lower triangle of the information on its unknowns.
PATH_COUNT, IN_SIGHT, STRONGEST, INFORMATION = range(4)
# Where an error is expected, these come last: see `expected.range_errors`.
STRENGTH, BOUND_VARIANCE, DELAY, OBSTACLES, UNSEEN = range(5)
RANGE_PLANES = 5

MOST_PLANES = INFORMATION + MOST_UNKNOWNS * (MOST_UNKNOWNS + 1) // 2 + RANGE_PLANES
ROW_GROUPS = TILE_COLUMNS // WIDTH
TILE_GROUPS = TILE_ROWS * ROW_GROUPS

VERTICAL_PATH = np.dtype(
    [
        *((name, "f8") for name in ("rise_m", "height_gradient")),
        *((name, "i4") for name in ("floors", "ceilings")),
        # The amplitude of an echo whose walls are their own reverse.
        ("retraced_amplitude", "f8"),
    ]
)

# What a kernel gives when its working memory is too small.
MORE_BUNDLES, MORE_SLOTS, MORE_BEAMS, MORE_MATRIX = -1, -2, -3, -4


class Terms(NamedTuple):
    """The numbers of one link. A gradient's index is 0 where the link has no such unknown.

    `range_planes` is the first of those planes, or 0 without them.
    """

    snr_at_1m: float
    threshold: float
    least_snr: float
    floor_variance: float
    wall_sigma_m: float
    anchor_sigma_m: float
    turns_per_ns: float
    source_x: float
    source_y: float
    source_height_m: float
    ceiling_m: float
    heading_x: float
    heading_y: float
    unlisted: float
    max_order: int
    unknown_count: int
    height_index: int
    offset_index: int
    source_index: int
    range_planes: int
    plane_count: int
    echo: bool
    line_of_sight: bool
    through_walls: bool
    directional: bool
    measured: bool
    scaled_diffuse: bool
    averaged_phase: bool
    shifted: bool
    unit_weights: bool


class Losses(NamedTuple):
    """See `radio.materials.Surfaces`. `fixed` is a row's one reflection, or -1 if it varies."""

    kind: np.ndarray
    fixed: np.ndarray
    reflected: np.ndarray
    transmitted: np.ndarray
    variance_m2: np.ndarray
    opaque: np.ndarray
    delay_m: np.ndarray
    obstacles: np.ndarray


class Clutter(NamedTuple):
    """`density` is the site's own over a whole link, which passes head height at `head_share`.

    A row of `edges` is a zone's edge, anticlockwise as seen from the source and counted from it,
    then the densities that a ray leaves behind there, before and after `head_share`.
    """

    density: float
    head_share: float
    edges: np.ndarray


class Curves(NamedTuple):
    """`weight` is information over SNR: by excess delay or, with scaled diffuse power, by INR."""

    weight: np.ndarray
    inr: np.ndarray
    distance_factor: np.ndarray
    pattern: np.ndarray


class Row(NamedTuple):
    """The row in hand: its bundles, the first column of each, and their (plane, column) sums.

    `heads` and `following` chain the bundles of each group, and `matrix` is a group's to work in.
    `shifts` is (bundle, entry), and `shift_gradients` has lanes for each; see `shifts`.
    """

    cells: np.ndarray
    bundles: np.ndarray
    columns: np.ndarray
    sums: np.ndarray
    heads: np.ndarray
    following: np.ndarray
    matrix: np.ndarray
    shifts: np.ndarray
    shift_counts: np.ndarray
    shift_gradients: np.ndarray
    seen: np.ndarray


class Block(NamedTuple):
    """A link's result on one tile, for the groups of eight cells that it reaches.

    `values` is (group, plane, lane); `groups` numbers them within the tile, row by row.
    """

    values: np.ndarray
    groups: np.ndarray


@inlined
def triangle(row: int, column: int) -> int:
    """The place of an entry with `column` ≤ `row` in a packed lower triangle."""
    return row * (row + 1) // 2 + column


def aligned(*shape: int, dtype: type = np.float64) -> np.ndarray:
    """An uninitialised array that starts on a cache line."""
    size = math.prod(shape)
    spare: np.ndarray = np.empty(size + 2 * WIDTH, dtype)
    start = -spare.ctypes.data % 64 // spare.itemsize
    return spare[start : start + size].reshape(shape)
