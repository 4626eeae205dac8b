"""The coarse search: a grid over the whole region, whose best peaks the estimator then climbs."""

from typing import Any, NamedTuple

import numpy as np
from scipy import ndimage, sparse

from anchorplan.errors import InputError
from anchorplan.jobs import Job
from anchorplan.measured.signals import pulse_correlation
from anchorplan.measured.simulation.experiment import Experiment, Signal
from anchorplan.radio.pulse import LIGHT_M_PER_NS

MAX_GRID_ENTRIES = 20_000_000
_HEIGHT_STEPS = 3
_POINTS_AT_ONCE = 500


class _Group(NamedTuple):
    """The signals that share the unknown `clock` (None: no clock).

    `reading` (grid point, tap) adds up the taps that a point's paths fall on, and `taps` (tap,
    offset) finds those among all signals' taps at each clock offset.
    """

    clock: int | None
    reading: Any
    taps: np.ndarray


class GridSearch:
    """The grid is shifted at random, so that the true point is no node of it."""

    def __init__(
        self, experiment: Experiment, limits_m: np.ndarray, random: np.random.Generator, job: Job
    ) -> None:
        self._experiment = experiment
        step_m = experiment.signals[0].window.tap_ns * LIGHT_M_PER_NS
        steps_m = [step_m, step_m] + [step_m * _HEIGHT_STEPS] * bool(experiment.height_range_m)
        axes = [
            np.arange(low + random.random() * min(step, high - low), high + 1e-12, step)
            for (low, high), step in zip(limits_m, steps_m, strict=False)
        ]
        self._shape = tuple(map(len, axes))
        most = int(limits_m[0, 1] / step_m)
        self._offsets = np.arange(-most, most + 1)
        self._offsets_m = self._offsets * step_m
        breadth = len(experiment.legs) + len(self._offsets) * bool(experiment.tag_clocks)
        if np.prod(self._shape) * breadth > MAX_GRID_ENTRIES:
            raise InputError(
                f"Searching ±{limits_m[0, 1]:g} m in steps of {step_m * 100:.2g} cm with "
                f"{len(experiment.legs)} paths is past the limit. Search a smaller region."
            )
        self._points = np.stack(np.meshgrid(*axes, indexing="ij"), -1).reshape(-1, len(axes))
        self._groups = self._grouped(job)

    def starts(self, scans: list[np.ndarray], count: int) -> np.ndarray:
        """(trial, start, unknown), from each signal's (trial, tap) energies.

        Half of the starts go by the energy that the paths collect, and half by its logarithm,
        which lets weak paths have a say beside a very strong one.
        """
        energies = np.concatenate(scans, axis=1).astype(np.float32)
        return np.array(
            [
                np.concatenate([self._peaks(score, count // 2) for score in (row, np.log1p(row))])
                for row in energies
            ]
        )

    def _peaks(self, tap_scores: np.ndarray, count: int) -> np.ndarray:
        by_offset = [group.reading @ tap_scores[group.taps] for group in self._groups]
        total = np.sum([scores.max(axis=1) for scores in by_offset], axis=0)
        highest = ndimage.maximum_filter(total.reshape(self._shape), 5).ravel()
        peaks = np.flatnonzero(total >= highest)
        best = np.resize(peaks[np.argsort(-total[peaks])], count)
        starts = np.zeros((count, self._experiment.unknown_count))
        starts[:, : len(self._shape)] = self._points[best]
        for group, scores in zip(self._groups, by_offset, strict=True):
            if group.clock is not None:
                starts[:, group.clock] = self._offsets_m[scores[best].argmax(axis=1)]
        return starts

    def _grouped(self, job: Job) -> list[_Group]:
        experiment, first = self._experiment, 0
        parts: dict[int | None, list[tuple[Any, np.ndarray]]] = {}
        for signal in experiment.signals:
            signs = experiment.clocks[signal.paths.start]
            clock = next((column for column in experiment.tag_clocks if signs[column]), None)
            offsets = np.zeros(1, int) if clock is None else int(signs[clock]) * self._offsets
            size = len(signal.tap_inr)
            taps = first + (np.arange(size)[:, None] + offsets) % size
            parts.setdefault(clock, []).append((self._reading(signal, job), taps))
            first += size
        return [
            _Group(
                clock,
                sparse.hstack([reading for reading, _ in members], format="csr"),
                np.concatenate([taps for _, taps in members]),
            )
            for clock, members in parts.items()
        ]

    def _reading(self, signal: Signal, job: Job) -> Any:
        experiment, window, size = self._experiment, signal.window, len(signal.tap_inr)
        motion = experiment.motion[signal.paths, :, : len(self._shape)]
        legs = experiment.legs[signal.paths] + np.tensordot(self._points, motion, (1, 2))
        delays_ns = (np.linalg.norm(legs, axis=-1) - signal.origin_m) / LIGHT_M_PER_NS
        taps = np.floor((delays_ns - window.start_ns) / window.tap_ns).astype(int) % size
        # Paths that fall on one peak share its energy.
        shared = pulse_correlation(window.radio, np.arange(size) * window.tap_ns) ** 2
        weights = np.empty(taps.shape, np.float32)
        for first in range(0, len(taps), _POINTS_AT_ONCE):
            job.check()
            some = taps[first : first + _POINTS_AT_ONCE]
            apart = abs(some[:, :, None] - some[:, None])
            weights[first : first + _POINTS_AT_ONCE] = 1 / shared[apart].sum(axis=2)
        row_starts = np.arange(len(taps) + 1) * taps.shape[1]
        return sparse.csr_array((weights.ravel(), taps.ravel(), row_starts), (len(taps), size))
