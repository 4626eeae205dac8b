"""The size and resolution of a picture, and their limits."""

import math
from dataclasses import dataclass

from anchorplan.errors import InputError

PICTURE_SUFFIXES = (".png", ".svg", ".pdf")
SIDE_LIMITS_MM = (80.0, 2000.0)
DPI_LIMITS = (30, 1200)

_POSTER_FROM_MM = (300.0, 200.0)
_MAX_PIXELS = 100_000_000
_MAX_SIDE_PX = 32_000


@dataclass(frozen=True)
class PictureSize:
    """Without a height, the picture takes the one that suits what it shows."""

    width_mm: float = 200.0
    height_mm: float | None = None
    dpi: float = 200

    def __post_init__(self) -> None:
        least, most = SIDE_LIMITS_MM
        if not all(
            side is None or least <= side <= most for side in (self.width_mm, self.height_mm)
        ):
            raise InputError(f"A picture's sides must be from {least:g} to {most:g} mm long.")
        if not DPI_LIMITS[0] <= self.dpi <= DPI_LIMITS[1]:
            raise InputError(f"The resolution must be from {DPI_LIMITS[0]} to {DPI_LIMITS[1]} dpi.")

    @property
    def zoom(self) -> float:
        """A poster's gain in size goes half to larger lettering, and half to room for names."""
        width_mm, height_mm = _POSTER_FROM_MM
        gain = min(self.width_mm / width_mm, (self.height_mm or math.inf) / height_mm)
        return math.sqrt(max(gain, 1))

    def check_pixels(self, height_mm: float) -> None:
        across, up = (round(side * self.dpi / 25.4) for side in (self.width_mm, height_mm))
        if across * up > _MAX_PIXELS or max(across, up) > _MAX_SIDE_PX:
            raise InputError(
                f"A PNG of {across} × {up} pixels is past the limit of {_MAX_PIXELS // 10**6} "
                f"million pixels, or {_MAX_SIDE_PX} a side. Lower the resolution, or write a PDF."
            )
