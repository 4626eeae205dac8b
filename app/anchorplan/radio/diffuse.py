"""The power delay profile of diffuse multipath."""

from dataclasses import dataclass

import numpy as np

from anchorplan.plan.settings import Diffuse, Radio
from anchorplan.radio.pulse import noise_density


def power_delay_profile(diffuse: Diffuse, excess_ns: np.ndarray) -> np.ndarray:
    """S(Δ) of eq. (2), per ns, in the units of the path gain |α|²."""
    if diffuse.samples:
        delays_ns, powers = np.transpose(diffuse.samples)
        return np.interp(excess_ns, delays_ns, powers, left=0.0, right=0.0)
    decay, rise, chi = diffuse.decay_ns, diffuse.rise_ns, diffuse.chi
    scale = diffuse.power * (decay + rise) / (decay * (decay + rise * (1 - chi)))
    delay = np.maximum(excess_ns, 0)
    return scale * (1 - chi * np.exp(-delay / rise)) * np.exp(-delay / decay) * (excess_ns >= 0)


def distance_factor(diffuse: Diffuse, distance_m: float) -> float:
    return max(distance_m, 1.0) ** -diffuse.distance_exponent


@dataclass(frozen=True)
class Channel:
    """What the noise of a link depends on. `gain` is that of its antennas, over all directions."""

    radio: Radio
    diffuse: Diffuse
    gain: float = 1.0

    def inr(self, excess_ns: np.ndarray) -> np.ndarray:
        """The interference-to-noise ratio Tp S(Δ) / N0, so that eq. (14) is SNR / (1 + INR)."""
        scale = self.gain * self.radio.pulse_ns / noise_density(self.radio)
        return scale * power_delay_profile(self.diffuse, excess_ns)
