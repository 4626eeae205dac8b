"""The kernels' working memory: one set for each thread, grown when a kernel asks for more."""

import threading
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from anchorplan.errors import InputError
from anchorplan.geometry.beams import Workspace, workspace
from anchorplan.geometry.echoes import ECHO
from anchorplan.geometry.regions import MAX_BEAMS, too_many_beams
from anchorplan.solver.bundles import SPAN
from anchorplan.solver.crowded import CrowdSpace, crowd_space
from anchorplan.solver.layout import BUNDLE, ROW_FIELDS, Row, aligned
from anchorplan.solver.overlapping import OverlapSpace, overlap_space
from anchorplan.solver.rows import MORE_BUNDLES, MORE_SLOTS, Scratch
from anchorplan.solver.spans import TILE_COLUMNS

MAX_OVERLAPPING_PATHS = 512

Space = TypeVar("Space")


class Spaces(threading.local):
    def __init__(self) -> None:
        self._bundles, self._slots, self._beams, self._regions = 4096, 32, 2048, 4096
        self._made: dict[str, tuple[tuple[int, ...], Any]] = {}

    def grow(self, shortage: int, max_order: int) -> None:
        if shortage == MORE_BUNDLES:
            self._bundles *= 4
        elif shortage == MORE_SLOTS:
            if self._slots == MAX_OVERLAPPING_PATHS:
                raise InputError(
                    "A spot gets more paths from one anchor than path overlap's limit of "
                    f"{MAX_OVERLAPPING_PATHS}. Lower the reflection order, or take the paths as separate."
                )
            self._slots *= 2
        elif self._beams >= MAX_BEAMS:
            raise too_many_beams(max_order)
        else:
            self._beams *= 8

    def scratch(self, region_count: int) -> Scratch:
        self._regions = max(self._regions, region_count + 1)
        return self._kept(_scratch, self._bundles, self._regions)

    def overlap(self, vector_length: int) -> tuple[OverlapSpace, CrowdSpace]:
        return self._kept(overlap_space, self._slots, self._bundles), self._kept(
            crowd_space, self._slots, vector_length
        )

    def echo(self, face_count: int) -> tuple[Workspace, np.ndarray]:
        return self._kept(workspace, face_count, self._beams), self._kept(_echoes, self._beams)

    def _kept(self, make: Callable[..., Space], *sizes: int) -> Space:
        if self._made.get(make.__name__, (None,))[0] != sizes:
            self._made[make.__name__] = sizes, make(*sizes)
        return self._made[make.__name__][1]


def _scratch(bundles: int, regions: int) -> Scratch:
    row = Row(
        aligned(ROW_FIELDS * TILE_COLUMNS), aligned(bundles * BUNDLE), np.empty(bundles, np.int64)
    )
    return Scratch(row, np.empty(bundles, SPAN), *np.empty((2, regions, 3), np.int64))


def _echoes(count: int) -> np.ndarray:
    return np.empty(count, ECHO)
