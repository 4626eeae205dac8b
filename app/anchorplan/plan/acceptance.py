"""Test points and what was measured at them, as the plan keeps them.

A log's numbers are held as packed text, so that a plan with a million ranges is still quick to
compare and save.
"""

import base64
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field

from anchorplan.errors import InputError
from anchorplan.plan.values import Count, Height, Point, Value

MAX_POINTS = 10_000
MAX_READINGS = 3_000_000

PointKind = Literal["even", "zone", "weak"]


@dataclass(frozen=True)
class TestPoint(Value):
    """`even` points sample the floor, and `zone` points fill up a zone's own sample.

    `weak` points were picked for being bad, and count towards no verdict.
    """

    __test__ = False

    name: str
    position: Point
    height_m: Height | None = None
    kind: PointKind = "even"
    proposed: bool = False


class Readings(NamedTuple):
    """`spot` is (epoch,) and `position_m` (epoch, x or y), NaN where the kit gave none.

    The others are (range,). Spots and devices are indices; a failed range is NaN.
    """

    spot: np.ndarray
    position_m: np.ndarray
    epoch: np.ndarray
    device: np.ndarray
    range_m: np.ndarray

    def packed(self) -> str:
        """The bytes of each array are grouped by significance, which compresses far better."""
        arrays = (np.array([len(self.spot), len(self.epoch)]), *self)
        planes = (
            np.ascontiguousarray(array, kind).reshape(-1, 1).view(np.uint8).T.tobytes()
            for array, kind in zip(arrays, ("<i4", *_TYPES), strict=True)
        )
        return base64.b64encode(zlib.compress(b"".join(planes), 3)).decode()


_TYPES = ("<i4", "<f8", "<i4", "<i4", "<f4")


@dataclass(frozen=True)
class Log(Value):
    """One file. In a log `between_anchors`, the spots are devices too."""

    source: str
    spots: tuple[str, ...]
    devices: tuple[str, ...]
    data: str
    broken_lines: Count = 0
    between_anchors: bool = False

    def readings(self) -> Readings:
        try:
            raw = zlib.decompressobj().decompress(base64.b64decode(self.data), 33 * MAX_READINGS)
            epochs, ranges = _unpacked(raw[:8], "<i4", 2).tolist()
            arrays, start = [], 8
            for kind, count in zip(_TYPES, (epochs, 2 * epochs, *[ranges] * 3), strict=True):
                end = start + count * int(kind[-1])
                arrays.append(_unpacked(raw[start:end], kind, count))
                start = end
            spot, position_m, epoch, device, range_m = arrays
            limits = ((spot, len(self.spots)), (epoch, epochs), (device, len(self.devices)))
            if all(((index >= 0) & (index < limit)).all() for index, limit in limits):
                return Readings(spot, position_m.reshape(-1, 2), epoch, device, range_m)
        except (ValueError, zlib.error):
            pass
        raise InputError(f'The stored log "{self.source}" is damaged. Remove it and read it again.')


def _unpacked(raw: bytes, kind: str, count: int) -> np.ndarray:
    planes = np.frombuffer(raw, np.uint8).reshape(int(kind[-1]), count)
    return planes.T.copy().view(kind).ravel()


@dataclass(frozen=True)
class Acceptance(Value):
    """`matches` gives a device its anchor where no device ID does; "" leaves the device out."""

    points: Annotated[tuple[TestPoint, ...], Field(max_length=MAX_POINTS)] = ()
    logs: tuple[Log, ...] = ()
    matches: Mapping[str, str] = field(default_factory=dict)
