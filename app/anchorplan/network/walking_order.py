"""Anchors in the order in which a fitter would walk to them, and names that follow it."""

import re
from collections.abc import Sequence

import numpy as np

from anchorplan.errors import InputError
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Node
from anchorplan.radio.sync_links import sync_links

# Of equal steps the one along x wins, so that a grid is walked row by row.
_STRETCH = (1.0, 1.1)
_OUT_OF_SIGHT = 2.0


def walking_order(plan: Plan, anchors: Sequence[Node]) -> list[Node]:
    """A short tour from the lower left: the nearest next, then with its crossings undone."""
    if not anchors:
        return []
    places = np.array([anchor.position for anchor in anchors]) * _STRETCH
    links = sync_links(plan, tuple(anchors))
    steps = np.abs(places[:, None] - places).sum(axis=2)
    steps *= np.where((links.margin > 0) & ~links.blocked, 1, _OUT_OF_SIGHT)
    tour, left = [int(places.sum(axis=1).argmin())], np.ones(len(anchors), bool)
    while len(tour) < len(anchors):
        left[tour[-1]] = False
        tour.append(int(np.where(left, steps[tour[-1]], np.inf).argmin()))
    # The walk ends at a last stop that is no way from anywhere.
    steps, order, shortened = np.pad(steps, (0, 1)), np.array([*tour, len(tour)]), True
    while shortened:
        shortened = False
        for first in range(1, len(tour) - 1):
            (a, b), c, d = order[first - 1 : first + 1], order[first:-1], order[first + 1 :]
            gains = steps[a, b] + steps[c, d] - steps[a, c] - steps[b, d]
            if gains.max() > 1e-6:
                last = first + gains.argmax() + 1
                order[first:last], shortened = order[first:last][::-1].copy(), True
    return [anchors[n] for n in order[:-1]]


def numbered_names(pattern: str, first: int, count: int) -> list[str]:
    """The last run of # is the number, with that many digits at least: Hall-## gives Hall-01."""
    parts = re.fullmatch(r"(.*?)(#+)([^#]*)", pattern.strip())
    if parts is None:
        raise InputError("The pattern needs # where the number goes, as in Hall-##.")
    return [f"{parts[1]}{n:0{len(parts[2])}}{parts[3]}" for n in range(first, first + count)]
