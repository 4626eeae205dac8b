"""A link's curves and losses, as the kernels read them."""

from dataclasses import replace

import numpy as np

from anchorplan.plan.items import Antenna
from anchorplan.plan.settings import Radio
from anchorplan.radio.antenna import pattern
from anchorplan.radio.diffuse import Channel
from anchorplan.radio.materials import Surfaces
from anchorplan.radio.pulse import range_information
from anchorplan.recent import by_value
from anchorplan.solver.kernels.arrays import Curves, Losses
from anchorplan.solver.kernels.curves import curve_table

_UNUSED = np.zeros((1, 2))
_LOG_INR = np.linspace(-16, 34, 1001)


@by_value(4)
def losses_of(surfaces: Surfaces) -> Losses:
    fixed = np.where(np.ptp(surfaces.reflected, axis=1) == 0, surfaces.reflected[:, 0], -1.0)
    return Losses(
        surfaces.kind,
        fixed,
        surfaces.reflected,
        surfaces.transmitted,
        surfaces.variance_m2,
        surfaces.opaque,
        surfaces.delay_m,
        surfaces.obstacles,
    )


def curves_of(channel: Channel, scaled_diffuse: bool, antenna: Antenna | None) -> Curves:
    return Curves(
        _weight_by_inr(channel.radio) if scaled_diffuse else _weight_by_excess(channel),
        _inr(channel),
        _distance_factor(channel.diffuse.distance_exponent) if scaled_diffuse else _UNUSED,
        _pattern(replace(antenna, heading_deg=0.0)) if antenna else _UNUSED,
    )


def _weight(radio: Radio, inr: np.ndarray) -> np.ndarray:
    """Information over SNR. γ is smooth in log INR, so a thousand integrals serve for all."""
    return np.interp(np.log(np.maximum(inr, 1e-300)), _LOG_INR, _information_over_sinr(radio)) / (
        1 + inr
    )


@by_value(8)
def _information_over_sinr(radio: Radio) -> np.ndarray:
    return range_information(radio, np.ones(1), np.exp(_LOG_INR))


@by_value(8)
def _weight_by_inr(radio: Radio) -> np.ndarray:
    return curve_table(lambda inr: _weight(radio, inr))


@by_value(32)
def _weight_by_excess(channel: Channel) -> np.ndarray:
    return curve_table(lambda excess_ns: _weight(channel.radio, channel.inr(excess_ns)))


@by_value(32)
def _inr(channel: Channel) -> np.ndarray:
    return curve_table(channel.inr)


@by_value(8)
def _distance_factor(exponent: float) -> np.ndarray:
    return curve_table(lambda distance_m: np.maximum(distance_m, 1.0) ** -exponent)


@by_value(32)
def _pattern(antenna: Antenna) -> np.ndarray:
    return curve_table(lambda half_tangent: pattern(antenna, 2 * np.arctan(half_tangent)))
