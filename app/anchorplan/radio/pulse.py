"""The unit-energy root-raised-cosine pulse, and what diffuse multipath leaves of its bandwidth."""

import math

import numpy as np

from anchorplan.plan.settings import Radio

LIGHT_M_PER_NS = 0.299792458

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(96)


def power_spectrum(radio: Radio, frequency_ghz: np.ndarray) -> np.ndarray:
    """|S(f)|² in ns, at baseband."""
    excess = abs(frequency_ghz) * radio.pulse_ns - (1 - radio.roll_off) / 2
    edge = np.clip(excess / max(radio.roll_off, 1e-12), 0, 1)
    return radio.pulse_ns * np.where(edge < 1, np.cos(math.pi / 2 * edge) ** 2, 0.0)


def mean_square_bandwidth(radio: Radio) -> float:
    """β² of eq. (13), in GHz²."""
    return (1 / 12 + radio.roll_off**2 * (math.pi**2 - 8) / (4 * math.pi**2)) / radio.pulse_ns**2


def bandwidth_extension(radio: Radio, inr: np.ndarray) -> np.ndarray:
    """γ = βk² / β², with βk² of eq. (15), at each interference-to-noise ratio Tp S / N0."""
    flat_ghz = (1 - radio.roll_off) / (2 * radio.pulse_ns)
    width_ghz = radio.roll_off / radio.pulse_ns
    # Nodes crowd towards the band's edge, where strong interference leaves a sharp step.
    from_edge = (_NODES + 1) / 2
    frequency_ghz = flat_ghz + width_ghz * (1 - from_edge**2)
    weights = _WEIGHTS * from_edge * width_ghz * frequency_ghz**2
    shape = power_spectrum(radio, frequency_ghz) / radio.pulse_ns
    ratio = np.asarray(inr, float)[..., None]
    edge = (shape * (1 + ratio) / (1 + shape * ratio)) @ weights
    return 2 * radio.pulse_ns * (flat_ghz**3 / 3 + edge) / mean_square_bandwidth(radio)


def range_information(radio: Radio, sinr: np.ndarray, inr: np.ndarray) -> np.ndarray:
    """Λkk / c² in 1/m² of a path taken as separate, eq. (13): 8π² β² · SINR · γ / c²."""
    scale = 8 * math.pi**2 * mean_square_bandwidth(radio) / LIGHT_M_PER_NS**2
    return scale * sinr * bandwidth_extension(radio, inr)


def noise_density(radio: Radio) -> float:
    """N0, in the units of the path gain |α|²."""
    gain_at_1m = (LIGHT_M_PER_NS / (4 * math.pi * radio.carrier_ghz)) ** 2
    return gain_at_1m / from_db(radio.snr_at_1m_db)


def from_db(decibels: float) -> float:
    return 10 ** (decibels / 10)


def to_db(ratio: float) -> float:
    return 10 * math.log10(ratio) if ratio > 0 else -math.inf
