"""Places names beside their marks so that none covers another name or a mark."""

import numpy as np

from anchorplan.report.page.sheet import Box

_SIDES = np.array([(0, -1), (1, 0), (-1, 0), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1)])
_RINGS = 6
_AIR = 0.8


def place_names(
    marks: np.ndarray, sizes: np.ndarray, radii: np.ndarray, room: Box
) -> list[Box | None]:
    """A box inside `room` for each name, as near its mark as is free; None if nowhere is.

    `marks` and `sizes` are (name, x or y). The nearest places are all given out first, so that
    a name that had to move away does not push its neighbours away too. A mark with no radius is
    only a place, which its name may cover.
    """
    taken = np.hstack([marks - radii[:, None], marks + radii[:, None]])[radii > 0]
    places: list[Box | None] = [None] * len(marks)
    for ring in range(_RINGS):
        for index in [index for index, place in enumerate(places) if place is None]:
            reach = radii[index] + 2 * _AIR + ring * min(sizes[index])
            centres = marks[index] + _SIDES * (sizes[index] / 2 + reach)
            centres = centres if radii[index] else np.vstack([marks[index], centres])
            tried = np.hstack([centres - sizes[index] / 2, centres + sizes[index] / 2])
            free = np.flatnonzero(_inside(tried, room) & ~_touch_any(tried, taken))
            if len(free):
                places[index] = Box(*tried[free[0]].tolist())
                taken = np.vstack([taken, tried[free[0]]])
    return places


def _inside(boxes: np.ndarray, room: Box) -> np.ndarray:
    low, high = (room.left, room.top), (room.right, room.bottom)
    return np.all((boxes[:, :2] >= low) & (boxes[:, 2:] <= high), axis=1)


def _touch_any(boxes: np.ndarray, others: np.ndarray) -> np.ndarray:
    starts_before_end = boxes[:, None, :2] < others[:, 2:] + _AIR
    ends_after_start = boxes[:, None, 2:] > others[:, :2] - _AIR
    return np.any(np.all(starts_before_end & ends_after_start, axis=2), axis=1)
