"""Splits a record into the amplitudes of the expected paths, and what is left."""

from dataclasses import dataclass

import numpy as np

from anchorplan.measured.signals import pulse_correlation
from anchorplan.measured.survey.alignment import Response
from anchorplan.plan.settings import Radio
from anchorplan.radio.link import Link

# The grid of what is left, in pulse durations of excess delay.
GRID_PULSES = np.arange(-40, 500, 0.5)
# Parting a path from its neighbours may raise its noise by this factor (0.5 dB) at most.
_MOST_NOISE_GAIN = 1.12
_RIDGE = 1e-6
_LEAST_LEFT = 0.6
_EDGE_PULSES = 2


@dataclass(frozen=True, eq=False)
class Separation:
    """For each of the link's paths: whether it was `recorded`, is `resolved`, and its `power`.

    `left` is the residual's power on `GRID_PULSES`; it is NaN where nothing can be said.
    """

    link: Link
    recorded: np.ndarray
    resolved: np.ndarray
    power: np.ndarray
    left: np.ndarray

    def leakage(self, grid_ns: np.ndarray, source_ns: np.ndarray, direct: np.ndarray) -> np.ndarray:
        """(grid, source): the share of diffuse power from each delay that ends up in `left`.

        `direct` is the pulse's correlation between the two. Taking out the paths adds to it.
        """
        radio, delays_ns = self.link.plan.radio, self.link.column("excess_ns")[self.recorded]
        shapes = pulse_correlation(radio, grid_ns[:, None] - delays_ns)
        taken = shapes @ _unmixing(radio, delays_ns)
        moved = taken @ pulse_correlation(radio, delays_ns[:, None] - source_ns)
        kept = np.maximum(1 - (taken * shapes).sum(axis=1), _LEAST_LEFT)
        return (direct - moved) ** 2 / kept[:, None]


def separate(response: Response, link: Link) -> Separation:
    """A path's amplitude is the projection on its pulse, less what the other paths put there."""
    radio, excess_ns = link.plan.radio, link.column("excess_ns")
    recorded = response.holds(excess_ns)
    delays_ns = excess_ns[recorded]
    inverse = _unmixing(radio, delays_ns)
    projections = response.at(delays_ns)
    amplitudes, apart = inverse @ projections, inverse.diagonal() < _MOST_NOISE_GAIN
    resolved, power = np.zeros_like(recorded), np.full(len(recorded), np.nan)
    resolved[recorded] = apart
    power[recorded] = abs(np.where(apart, amplitudes, projections)) ** 2

    inside = response.holds(GRID_PULSES * radio.pulse_ns, _EDGE_PULSES * radio.pulse_ns)
    grid_ns = GRID_PULSES[inside] * radio.pulse_ns
    shapes = pulse_correlation(radio, grid_ns[:, None] - delays_ns)
    # Taking out the paths also takes out this much of everything else near them.
    kept = 1 - ((shapes @ inverse) * shapes).sum(axis=1)
    residual = abs(response.at(grid_ns) - shapes @ amplitudes) ** 2
    left = np.full(len(GRID_PULSES), np.nan)
    left[inside] = residual / np.where(kept > _LEAST_LEFT, kept, np.nan)
    return Separation(link, recorded, resolved, power, left)


def _unmixing(radio: Radio, delays_ns: np.ndarray) -> np.ndarray:
    """Turns the projections at these delays into the amplitudes of paths there."""
    gram = pulse_correlation(radio, delays_ns[:, None] - delays_ns)
    return np.linalg.inv(gram + _RIDGE * np.eye(len(gram)))
