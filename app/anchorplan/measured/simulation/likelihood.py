"""How well paths at given delays explain a signal, their complex amplitudes being unknown."""

import math
from typing import NamedTuple

import numpy as np

from anchorplan.measured.signals import Window
from anchorplan.measured.simulation.experiment import Signal
from anchorplan.radio.pulse import LIGHT_M_PER_NS, power_spectrum
from anchorplan.recent import by_value

# Keeps the amplitudes finite where two delays meet.
_RIDGE = 1e-10


class Fit(NamedTuple):
    """For each case. `misfit` is minus the log-likelihood, up to a constant.

    `pull` (case, path) is its downhill slope by each path's length and `stiffness` (case, path,
    path) the Gauss-Newton curvature. `energies` (case, path) are the paths' own, over the noise.
    """

    misfit: np.ndarray
    pull: np.ndarray
    stiffness: np.ndarray
    residual: np.ndarray
    energies: np.ndarray


class Receiver:
    """Knows the pulse and the statistics of one signal's diffuse multipath and noise.

    Whitened signals are real (case, sample, I or Q).
    """

    def __init__(self, signal: Signal) -> None:
        self.window = window = signal.window
        self._angular_ghz, waves, pulses = _waves(window)
        scattered = pulses * np.sqrt(window.tap_powers(signal.tap_inr))
        covariance = np.eye(window.size) + scattered @ scattered.T
        self._whitener = np.linalg.inv(np.linalg.cholesky(covariance))
        self._waves = self._whitener @ waves
        bank = self._whitener @ pulses
        self._bank = (bank / np.linalg.norm(bank, axis=0)).T

    def whiten(self, samples: np.ndarray) -> np.ndarray:
        return self._whitener @ np.stack([samples.real, samples.imag], axis=-1)

    def scan(self, whitened: np.ndarray) -> np.ndarray:
        """(case, tap): the energy that one path at each tap's delay would explain."""
        return (np.tensordot(whitened, self._bank, (1, 1)) ** 2).sum(axis=1)

    def fit(self, whitened: np.ndarray, delays_ns: np.ndarray) -> Fit:
        count = delays_ns.shape[1]
        turned = np.exp(1j * (delays_ns - self.window.start_ns)[..., None] * self._angular_ghz)
        both = np.concatenate([turned, turned * (1j * self._angular_ghz / LIGHT_M_PER_NS)], axis=1)
        shapes = np.tensordot(both.view(float), self._waves, (2, 1))
        pulses, slopes = shapes[:, :count], shapes[:, count:]
        products = shapes @ shapes.mT
        gram, mixed = products[:, :count, :count], products[:, :count, count:]
        solved = np.linalg.solve(
            gram * (1 + _RIDGE * np.eye(count)), np.concatenate([pulses @ whitened, mixed], axis=2)
        )
        amplitudes = solved[..., :2]
        residual = whitened - pulses.mT @ amplitudes
        unexplained = products[:, count:, count:] - mixed.mT @ solved[..., 2:]
        return Fit(
            misfit=(residual**2).sum(axis=(1, 2)),
            pull=2 * (amplitudes * (slopes @ residual)).sum(axis=2),
            stiffness=2 * (amplitudes @ amplitudes.mT) * unexplained,
            residual=residual,
            energies=(amplitudes**2).sum(axis=2) * gram.diagonal(axis1=1, axis2=2),
        )


@by_value(4)
def _waves(window: Window) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Angular frequencies; (sample, cosine and sine of each) of the pulse; (sample, tap) pulses."""
    frequency_ghz = np.fft.rfftfreq(window.size, window.step_ns)[:-1]
    weights = np.sqrt(power_spectrum(window.radio, frequency_ghz) / window.step_ns) / window.size
    weights[1:] *= 2
    angular_ghz = 2 * math.pi * frequency_ghz
    times_ns = np.arange(window.size) * window.step_ns
    waves = (weights * np.exp(1j * np.outer(times_ns, angular_ghz))).view(float)
    taps = np.exp(1j * np.outer(window.tap_delays_ns - window.start_ns, angular_ghz))
    return angular_ghz, waves, waves @ taps.view(float).T
