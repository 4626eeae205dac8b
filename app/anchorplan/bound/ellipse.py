"""The error ellipse of a covariance. Its squared half axes add up to the PEB² of eq. (17)."""

import math
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Ellipse:
    """One standard deviation. The major axis lies `angle_deg` anticlockwise from x."""

    major_m: float
    minor_m: float
    angle_deg: float

    @classmethod
    def of(cls, covariance_m2: np.ndarray) -> "Ellipse":
        (xx, xy), (_, yy) = covariance_m2
        mean, spread = (xx + yy) / 2, math.hypot((xx - yy) / 2, xy)
        angle_deg = math.degrees(math.atan2(2 * xy, xx - yy) / 2) % 180
        return cls(math.sqrt(mean + spread), math.sqrt(max(mean - spread, 0)), angle_deg)

    def outline(self, centre: tuple[float, float], magnification: float = 1.0) -> np.ndarray:
        """(point, x or y), closed."""
        turn = np.linspace(0, math.tau, 49)
        upright = self.major_m * np.cos(turn) + 1j * self.minor_m * np.sin(turn)
        points = complex(*centre) + magnification * upright * np.exp(
            1j * math.radians(self.angle_deg)
        )
        return np.stack([points.real, points.imag], axis=-1)
