"""Received baseband signals: paths, diffuse multipath and noise.

Samples are scaled so that the pulse has unit energy and the noise unit variance. A path's
squared amplitude is then its SNR.
"""

import math
from dataclasses import dataclass

import numpy as np

from anchorplan.plan.settings import Radio
from anchorplan.radio.pulse import LIGHT_M_PER_NS, power_spectrum

TAPS_A_SAMPLE = 4
# Room on either side of the paths for the pulse's tails.
TAIL_PULSES = 8


@dataclass(frozen=True)
class Window:
    """`size` samples of one period, of which the first `lead` come before delay 0."""

    radio: Radio
    step_ns: float
    lead: int
    size: int

    @classmethod
    def around(cls, radio: Radio, last_ns: float, margin_ns: float) -> "Window":
        """Holds delays from 0 to `last_ns`, and `margin_ns` more on either side."""
        step_ns = radio.pulse_ns / max(1 + radio.roll_off, 1.5)
        lead = math.ceil((margin_ns + TAIL_PULSES * radio.pulse_ns) / step_ns)
        return cls(radio, step_ns, lead, 16 * math.ceil((2 * lead + last_ns / step_ns) / 16))

    @property
    def start_ns(self) -> float:
        return -self.lead * self.step_ns

    @property
    def tap_ns(self) -> float:
        return self.step_ns / TAPS_A_SAMPLE

    @property
    def tap_delays_ns(self) -> np.ndarray:
        """The fine grid that carries diffuse multipath. Delay 0 lies midway between two taps."""
        return self.start_ns + (np.arange(self.size * TAPS_A_SAMPLE) + 0.5) * self.tap_ns

    def tap_powers(self, inr: np.ndarray) -> np.ndarray:
        """The variance of each tap, from the interference-to-noise ratio there."""
        return inr * self.tap_ns / self.radio.pulse_ns


def carrier_phases(radio: Radio, lengths_m: np.ndarray) -> np.ndarray:
    return np.exp(-2j * math.pi * radio.carrier_ghz * lengths_m / LIGHT_M_PER_NS)


def pulse_correlation(radio: Radio, apart_ns: np.ndarray) -> np.ndarray:
    """The raised cosine: how much two pulses this far apart have in common."""
    pulses = apart_ns / radio.pulse_ns
    rolled = radio.roll_off * pulses
    return np.sinc(pulses) * math.pi / 4 * (np.sinc(rolled + 0.5) + np.sinc(rolled - 0.5))


def synthesise(
    window: Window,
    delays_ns: np.ndarray,
    amplitudes: np.ndarray,
    tap_inr: np.ndarray,
    random: np.random.Generator,
) -> np.ndarray:
    """(signal, sample), each with diffuse multipath and noise of its own.

    `delays_ns` and `amplitudes` are (signal, path).
    """
    count = len(delays_ns)
    frequency_ghz = np.fft.fftfreq(window.size, window.step_ns)
    turns = -2j * math.pi * frequency_ghz
    delayed = np.exp((delays_ns - window.start_ns)[..., None] * turns)
    specular = np.einsum("sp,spf->sf", amplitudes, delayed)
    taps = _complex_normal(random, (count, len(tap_inr))) * np.sqrt(window.tap_powers(tap_inr))
    bins = np.rint(frequency_ghz * window.size * window.step_ns).astype(int)
    diffuse = np.fft.fft(taps)[:, bins] * np.exp(turns * window.tap_ns / 2)
    pulse = np.sqrt(power_spectrum(window.radio, frequency_ghz) / window.step_ns)
    return np.fft.ifft((specular + diffuse) * pulse) + _complex_normal(random, (count, window.size))


def _complex_normal(random: np.random.Generator, shape: tuple[int, int]) -> np.ndarray:
    return random.standard_normal((*shape, 2)) @ np.array([1, 1j]) / math.sqrt(2)
