"""The orders of a path's walls that give the same virtual anchor."""

from collections.abc import Mapping

from anchorplan.plan.items import Wall
from anchorplan.recent import by_identity

_RIGHT_ANGLE_COSINE = 2e-4


@by_identity
def wall_directions(walls: tuple[Wall, ...]) -> Mapping[str, complex]:
    return {wall.name: complex(*wall.end) - complex(*wall.start) for wall in walls}


def equal_orders(
    walls: tuple[str, ...], directions: Mapping[str, complex]
) -> tuple[tuple[str, ...], ...]:
    """Mirrorings in walls at right angles may swap. The given order comes first."""
    found = [walls]
    for order in found:
        for at in range(len(order) - 1):
            one, other = (directions.get(name, 0j) for name in order[at : at + 2])
            commute = abs((one * other.conjugate()).real) < _RIGHT_ANGLE_COSINE * abs(one * other)
            swapped = (*order[:at], order[at + 1], order[at], *order[at + 2 :])
            if commute and swapped not in found:
                found.append(swapped)
    return tuple(found)
