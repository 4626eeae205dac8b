"""The sampled signal model of eq. (7), in a basis where the noise is uncorrelated.

The samples of one period are taken to Fourier coefficients, then to the eigenvectors of the
diffuse covariance. Both steps are orthogonal, so this is the sampled model itself; and a link
with weaker diffuse multipath only needs other weights.
"""

import math
from dataclasses import dataclass

import numpy as np

from anchorplan.radio.delay_clusters import BATCH_PULSES
from anchorplan.radio.diffuse import Channel
from anchorplan.radio.pulse import power_spectrum
from anchorplan.recent import by_value

MARGIN_PULSES = 24
_LONGEST_PULSES = 480
_NEGLIGIBLE_INR = 2e-3
_PROFILE_STEPS_A_PULSE = 256


@dataclass(frozen=True, eq=False)
class Whitening:
    """Holds excess delays from 0 to `span_ns`; later paths are moved back to `horizon_ns`.

    `interference` is the diffuse power over N0 along each column of `basis`.
    """

    channel: Channel
    horizon_ns: float
    span_ns: float
    period_ns: float
    angular_ghz: np.ndarray
    amplitudes: np.ndarray
    basis: np.ndarray
    interference: np.ndarray

    @property
    def bandwidth_ghz(self) -> float:
        return (1 + self.channel.radio.roll_off) / self.channel.radio.pulse_ns

    @property
    def ends_in_white_noise(self) -> bool:
        return bool(self.channel.inr(np.array(self.horizon_ns)) <= _NEGLIGIBLE_INR)

    def spectra(self, delays_ns: np.ndarray) -> np.ndarray:
        """(frequency, path): the delayed pulses."""
        return self.amplitudes[:, None] * np.exp(1j * np.outer(self.angular_ghz, delays_ns))

    def whiten(self, spectra: np.ndarray, diffuse_scale: float) -> np.ndarray:
        """√N0 · C^(−1/2) times each column."""
        rotated = self.basis.T @ np.concatenate([spectra.real, spectra.imag])
        return rotated / np.sqrt(1 + diffuse_scale * self.interference)[:, None]


@by_value(8)
def whitening_of(channel: Channel, direct_only: bool) -> Whitening:
    pulse_ns = float(channel.radio.pulse_ns)
    horizon = 0 if direct_only else _horizon_pulses(channel)
    span = 0 if direct_only else horizon + BATCH_PULSES
    period = _odd_and_smooth(span + 2 * MARGIN_PULSES)
    period_ns = period * pulse_ns
    frequency_ghz = np.arange(math.ceil(period * (1 + channel.radio.roll_off) / 2)) / period_ns
    amplitudes = np.sqrt(2 * power_spectrum(channel.radio, frequency_ghz) / period_ns)
    amplitudes[0] /= math.sqrt(2)
    interference, basis = np.linalg.eigh(_diffuse_covariance(channel, period, amplitudes))
    return Whitening(
        channel,
        horizon * pulse_ns,
        span * pulse_ns,
        period_ns,
        2 * math.pi * frequency_ghz,
        amplitudes,
        basis,
        np.maximum(interference, 0),
    )


def _horizon_pulses(channel: Channel) -> int:
    """The delay after which diffuse multipath no longer matters."""
    pulses = np.arange(0, _LONGEST_PULSES, 0.125)
    inr = channel.inr(pulses * channel.radio.pulse_ns)
    return min(math.ceil(pulses[inr > _NEGLIGIBLE_INR].max(initial=0)) + 1, _LONGEST_PULSES)


def _odd_and_smooth(least: int) -> int:
    """An odd period puts a sharp band edge midway between two bins; small factors suit the FFT."""
    return next(n for n in range(least | 1, 4 * least, 2) if (3 * 5 * 7 * 11 * 13) ** 6 % n == 0)


def _diffuse_covariance(channel: Channel, period: int, amplitudes: np.ndarray) -> np.ndarray:
    """The diffuse part of C in eq. (45), ∫ S(u) s(u) s(u)ᵀ du / N0, cosine coefficients first."""
    steps = _PROFILE_STEPS_A_PULSE
    pulses = (np.arange((period - MARGIN_PULSES) * steps) + 0.5) / steps
    count = len(amplitudes)
    moments = np.fft.rfft(channel.inr(pulses * channel.radio.pulse_ns), period * steps)[
        : 2 * count
    ].conj()
    moments *= np.exp(1j * math.pi * np.arange(2 * count) / (period * steps)) / steps
    rows, columns = np.indices((count, count))
    total, apart = moments[rows + columns], moments[abs(rows - columns)]
    mixed = total.imag - np.sign(rows - columns) * apart.imag
    both = np.tile(amplitudes, 2)
    blocks = [[apart.real + total.real, mixed], [mixed.T, apart.real - total.real]]
    return np.block(blocks) * np.outer(both, both) / 2
