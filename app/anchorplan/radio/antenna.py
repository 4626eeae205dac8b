"""Antenna gain by azimuth: a Gaussian main lobe over a constant back lobe."""

import math

import numpy as np

from anchorplan.plan.items import Antenna, Node
from anchorplan.radio.pulse import from_db


def pattern(antenna: Antenna, off_heading_rad: np.ndarray) -> np.ndarray:
    """The power against that on the heading: one half at half the beamwidth to either side."""
    off_deg = (np.degrees(off_heading_rad) + 180) % 360 - 180
    lobe = 0.5 ** ((2 * off_deg / antenna.beamwidth_deg) ** 2)
    return np.maximum(lobe, from_db(-antenna.front_to_back_db))


def gain_towards(node: Node, azimuth_rad: float) -> float:
    if node.antenna is None:
        return from_db(node.gain_dbi)
    off_heading = np.array(azimuth_rad - math.radians(node.antenna.heading_deg))
    return from_db(node.gain_dbi) * float(pattern(node.antenna, off_heading))


def mean_gain(node: Node) -> float:
    """The gain for diffuse multipath, which comes from all sides."""
    around = np.linspace(0, math.pi, 360, endpoint=False) + math.pi / 720
    return from_db(node.gain_dbi) * (
        float(pattern(node.antenna, around).mean()) if node.antenna else 1.0
    )
