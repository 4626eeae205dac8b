"""The extended Kalman filter of the tracker, with its data association."""

from collections.abc import Mapping

import numpy as np
from scipy.special import chndtr

from anchorplan.measured.simulation.detection import THRESHOLD
from anchorplan.measured.simulation.experiment import Experiment
from anchorplan.radio.pulse import LIGHT_M_PER_NS, range_information

START_SIGMA_M = 0.1
CLOCK_DRIFT_M = 0.03
# The change of velocity from one step to the next, as a share of the speed.
_TURNING = 0.5
# Detections that are noise, diffuse multipath or some other path.
_STRAYS_PER_M = 0.2
_SUREST = 0.99
# How far, in nepers, a detection's energy usually lies from its path's SINR.
_ENERGY_SPREAD = 1.0
_USABLE_SINR = 0.5

Detections = Mapping[str, np.ndarray]


class Filter:
    """The state is the experiment's unknowns, then the tag's velocity in metres a step.

    The tag's x and y are plan coordinates; the other unknowns are shifts from their true start.
    """

    def __init__(self, start: np.ndarray, clocks: list[int], step_m: float) -> None:
        size = len(start) + 2
        self.state = np.append(start, [0.0, 0.0])
        self.covariance = np.diag([START_SIGMA_M**2] * len(start) + [step_m**2] * 2)
        self._transition = np.eye(size)
        self._transition[:2, -2:] = np.eye(2)
        push = np.zeros((size, 2))
        push[:2], push[-2:] = np.eye(2) / 2, np.eye(2)
        self._process = push @ push.T * (_TURNING * step_m) ** 2
        self._process[clocks, clocks] = CLOCK_DRIFT_M**2

    def predict(self) -> None:
        self.state = self._transition @ self.state
        self.covariance = self._transition @ self.covariance @ self._transition.T + self._process

    def update(self, expected: Experiment, detections: Detections) -> int:
        """Pairs paths with detections, and returns how many it paired.

        `expected` is laid out for the predicted position. `detections` are (detection, length or
        energy) by link. Strong paths go first, so that the weak ones are easier to tell.
        """
        origin = np.zeros(expected.unknown_count)
        origin[:2] = self.state[:2]
        free, paired = dict(detections), 0
        variances_m2, sinr = _range_variances(expected), expected.sinr
        for path in np.argsort(-sinr)[: (sinr > _USABLE_SINR).sum()]:
            found = free.get(expected.links[path], np.empty((0, 2)))
            lengths_m, slopes = expected.lengths_m((self.state[:-2] - origin)[None])
            slope = np.append(slopes[0, path], [0.0, 0.0])
            spread_m2 = slope @ self.covariance @ slope + variances_m2[path]
            misses_m = found[:, 0] - lengths_m[0, path]
            chances = _chances(misses_m, spread_m2, found[:, 1], sinr[path])
            self._correct(self.covariance @ slope / spread_m2, spread_m2, misses_m, chances)
            if chances.sum() > 0.5:
                free[expected.links[path]] = np.delete(found, chances.argmax(), axis=0)
                paired += 1
        return paired

    def _correct(
        self, gain: np.ndarray, spread_m2: float, misses_m: np.ndarray, chances: np.ndarray
    ) -> None:
        """Probabilistic data association: doubt about the pairing stays in the covariance."""
        mean_m = chances @ misses_m
        doubt_m2 = chances @ misses_m**2 - mean_m**2
        self.state += gain * mean_m
        self.covariance += np.outer(gain, gain) * (doubt_m2 - chances.sum() * spread_m2)


def _chances(
    misses_m: np.ndarray, spread_m2: float, energies: np.ndarray, sinr: float
) -> np.ndarray:
    """For each detection, the probability that it is this path. The rest is that none is."""
    seen = min(1 - chndtr(2 * THRESHOLD, 2, 2 * sinr), _SUREST)
    unlike = np.log(energies / max(sinr + 1, THRESHOLD + 1)) / _ENERGY_SPREAD
    near = np.exp(-(misses_m**2 / spread_m2 + unlike**2) / 2) / np.sqrt(2 * np.pi * spread_m2)
    odds = seen / (1 - seen) * near / _STRAYS_PER_M
    return odds / (1 + odds.sum())


def _range_variances(expected: Experiment) -> np.ndarray:
    """By SINR and ranging floor, and by how far a neighbour in the same signal drags the peak."""
    radio = expected.radio
    variances_m2 = expected.variance_m2 + 1 / range_information(radio, expected.sinr, expected.inr)
    variances_m2 += (expected.survey_m**2).sum(axis=1)
    lengths_m = np.linalg.norm(expected.legs, axis=1)
    for signal in expected.signals:
        apart_m = lengths_m[signal.paths, None] - lengths_m[signal.paths]
        amplitudes = np.sqrt(expected.snr[signal.paths])
        drag_m = apart_m * amplitudes / (amplitudes[:, None] + amplitudes)
        near = abs(apart_m) < radio.pulse_ns * LIGHT_M_PER_NS
        variances_m2[signal.paths] += (drag_m**2 * near).sum(axis=1)
    return variances_m2
