"""The vertical part of a path: its bounces off floor and ceiling, unfolded."""

import math
from typing import NamedTuple

from anchorplan.plan.settings import Heights

FLOOR, CEILING = "floor", "ceiling"


class Vertical(NamedTuple):
    """`rise_m` runs from the source to the receiver's image in floor and ceiling."""

    surfaces: tuple[str, ...]
    rise_m: float

    @property
    def own_reverse(self) -> bool:
        return self.surfaces == self.surfaces[::-1]

    def echo_amplitude(self, walls_own_reverse: bool) -> int:
        """2 for a path merged with its reverse, 0 for that reverse, and 1 if they are the same."""
        if not walls_own_reverse:
            return 2
        return 1 if self.own_reverse else 2 * (self.surfaces[0] == FLOOR)

    def height_gradient(self, echo: bool) -> float:
        """The change of `rise_m` with the tag's height."""
        return (-1.0) ** len(self.surfaces) - echo


def verticals(
    heights: Heights | None, ends_m: tuple[float, float], max_order: int
) -> list[Vertical]:
    """`ends_m` are the heights of source and receiver. The first entry has no bounce."""
    source_m, receiver_m = ends_m
    found = [Vertical((), receiver_m - source_m)]
    if heights is None:
        return found
    materials = {FLOOR: heights.floor_material, CEILING: heights.ceiling_material}
    for count in range(1, max_order + 1):
        for turns, storey in (((FLOOR, CEILING), -count), ((CEILING, FLOOR), count)):
            surfaces = (turns * count)[:count]
            inside_m = heights.ceiling_m - receiver_m if count % 2 else receiver_m
            if all(materials[surface] is not None for surface in surfaces):
                found.append(Vertical(surfaces, storey * heights.ceiling_m + inside_m - source_m))
    return found


def height_range(
    heights: Heights | None, ends_m: tuple[float, float], max_order: int
) -> tuple[float, float]:
    """The lowest and the highest that any path gets."""
    if heights is None:
        return -math.inf, -math.inf
    bounced = {
        surface for part in verticals(heights, ends_m, max_order) for surface in part.surfaces
    }
    return (
        0.0 if FLOOR in bounced else min(ends_m),
        heights.ceiling_m if CEILING in bounced else max(ends_m),
    )


def folded(unfolded_m: float, ceiling_m: float) -> float:
    """The true height of a point on an unfolded path."""
    return (
        abs(unfolded_m - 2 * ceiling_m * round(unfolded_m / (2 * ceiling_m))) if ceiling_m else 0.0
    )
