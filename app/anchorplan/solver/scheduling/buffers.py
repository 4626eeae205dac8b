"""The kernels' working memory: a set for each thread at work, grown when a kernel needs more."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numpy as np

from anchorplan.errors import InputError
from anchorplan.geometry.beams import Workspace, workspace
from anchorplan.geometry.echoes import ECHO
from anchorplan.geometry.regions import MAX_BEAMS, too_many_beams
from anchorplan.solver.kernels.arrays import (
    BUNDLE,
    MORE_BUNDLES,
    MORE_MATRIX,
    MORE_SLOTS,
    MOST_PLANES,
    MOST_SHIFTS,
    ROW_FIELDS,
    ROW_GROUPS,
    TILE_GROUPS,
    Block,
    Row,
    aligned,
)
from anchorplan.solver.kernels.bundles import SPAN
from anchorplan.solver.kernels.lanes import WIDTH
from anchorplan.solver.kernels.rows import Scratch
from anchorplan.solver.kernels.scan_lines import TILE_COLUMNS
from anchorplan.solver.overlap.gram_tables import Gram
from anchorplan.solver.overlap.orthogonalisation import Vectors, empty_vectors
from anchorplan.solver.overlap.overlapping_paths import Overlap
from anchorplan.solver.overlap.pulse_tables import Pulses
from anchorplan.solver.overlap.slots import Slots, empty_slots

MAX_OVERLAPPING_PATHS = 512

Buffer = TypeVar("Buffer")


class Buffers:
    def __init__(self) -> None:
        self._bundles, self._slots, self._beams, self._regions = 4096, 32, 2048, 4096
        self._matrix_size = 80
        self._made: dict[str, tuple[tuple[int, ...], Any]] = {}

    def grow(self, shortage: int, max_order: int) -> None:
        if shortage == MORE_BUNDLES:
            self._bundles *= 4
        elif shortage == MORE_MATRIX:
            if self._matrix_size > 4 * MAX_OVERLAPPING_PATHS:
                raise too_many_beams(max_order)
            self._matrix_size *= 2
        elif shortage == MORE_SLOTS:
            if self._slots == MAX_OVERLAPPING_PATHS:
                raise too_many_paths()
            self._slots *= 2
        elif self._beams >= MAX_BEAMS:
            raise too_many_beams(max_order)
        else:
            self._beams *= 8

    def scratch(self, region_count: int) -> Scratch:
        self._regions = max(self._regions, region_count + 1)
        return self._kept(_scratch, self._bundles, self._regions, self._matrix_size)

    def block(self, plane_count: int) -> Block:
        return self._kept(_block, plane_count)

    def overlap(self, gram: Gram, pulses: Pulses) -> Overlap:
        dimensions = int(pulses.singles.dimensions.max())
        return Overlap(gram, pulses, *self._kept(_overlap, self._slots, dimensions))

    def echo(self, face_count: int) -> tuple[Workspace, np.ndarray]:
        return self._kept(workspace, face_count, self._beams), self._kept(_echoes, self._beams)

    def _kept(self, make: Callable[..., Buffer], *sizes: int) -> Buffer:
        if self._made.get(make.__name__, (None,))[0] != sizes:
            self._made[make.__name__] = sizes, make(*sizes)
        return self._made[make.__name__][1]


def too_many_paths() -> InputError:
    return InputError(
        f"A spot gets more paths from one anchor than the limit of {MAX_OVERLAPPING_PATHS} for "
        "path overlap. Lower the reflection order, or take the paths as separate."
    )


_IDLE: list[Buffers] = []


@contextlib.contextmanager
def borrowed_buffers() -> Iterator[Buffers]:
    try:
        buffers = _IDLE.pop()
    except IndexError:
        buffers = Buffers()
    yield buffers
    _IDLE.append(buffers)


def _scratch(bundles: int, regions: int, matrix_size: int) -> Scratch:
    row = Row(
        aligned(ROW_FIELDS * TILE_COLUMNS),
        aligned(bundles * BUNDLE),
        np.empty(bundles, np.int64),
        aligned(MOST_PLANES * TILE_COLUMNS),
        np.empty(ROW_GROUPS, np.int64),
        np.empty(bundles, np.int64),
        aligned(matrix_size**2 * WIDTH),
        np.empty((bundles, MOST_SHIFTS), np.int32),
        np.empty(bundles, np.int32),
        aligned(bundles * MOST_SHIFTS * WIDTH),
        np.empty(bundles * MOST_SHIFTS + 1, np.int32),
    )
    return Scratch(row, np.empty(bundles, SPAN), *np.empty((2, regions, 3), np.int64))


def _overlap(paths: int, dimensions: int) -> tuple[Slots, Vectors, Vectors]:
    singles, doubles = (empty_vectors(paths, dimensions, kind) for kind in (np.float32, np.float64))
    return empty_slots(paths), singles, doubles


def _block(planes: int) -> Block:
    return Block(aligned(TILE_GROUPS, planes, WIDTH), np.empty(TILE_GROUPS, np.int64))


def _echoes(count: int) -> np.ndarray:
    return np.empty(count, ECHO)
