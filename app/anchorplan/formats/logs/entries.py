"""What a reader of logs finds, and the account that it gives of that."""

from dataclasses import dataclass

import numpy as np

from anchorplan.errors import InputError
from anchorplan.formats.tables import TableAccount
from anchorplan.plan.acceptance import MAX_POINTS, MAX_READINGS, Log, Readings
from anchorplan.plan.lengths import counted


@dataclass(frozen=True, eq=False)
class LogFile:
    """Positions are in the positioning system's axes. `broken` are the numbers of lines.

    `stated` holds the anchors' x, y and z where the kit prints them, and `survey` the ranges
    between anchors that a kit mixes in.
    """

    name: str
    kind: str
    spots: tuple[str, ...]
    devices: tuple[str, ...]
    readings: Readings
    broken: tuple[int, ...] = ()
    account: TableAccount | None = None
    stated: tuple[tuple[str, tuple[float, ...]], ...] = ()
    survey: "LogFile | None" = None

    def __post_init__(self) -> None:
        check_size(self.name, max(self.epochs, len(self.readings.range_m)))
        if max(len(self.spots), len(self.devices)) > MAX_POINTS:
            raise InputError(f"{self.name} is past the limit of {MAX_POINTS:,} spots or devices.")

    @property
    def epochs(self) -> int:
        return len(self.readings.spot)

    @property
    def ranges(self) -> int:
        return int(np.isfinite(self.readings.range_m).sum())

    @property
    def positions(self) -> int:
        return int(np.isfinite(self.readings.position_m[:, 0]).sum())

    @property
    def misses(self) -> int:
        """Failed ranges, or in a log without ranges the failed fixes."""
        tried = len(self.readings.range_m)
        return tried - self.ranges if tried else self.epochs - self.positions

    def summary(self) -> str:
        counts = {"epoch": self.epochs, "range": self.ranges, "position": self.positions}
        parts = [counted(count, noun) for noun, count in counts.items() if count]
        parts += [f"{self.misses:,} missed"] * bool(self.misses)
        first = ", ".join(map(str, self.broken[:8])) + ", …" * bool(self.broken[8:])
        broken = f"{counted(len(self.broken), 'broken line')}: {first}" if first else "none broken"
        return f"{self.name} ({self.kind}): {', '.join(parts)}; {broken}."

    def stored(self, between_anchors: bool = False) -> Log:
        data = self.readings.packed()
        return Log(self.name, self.spots, self.devices, data, len(self.broken), between_anchors)


def check_size(name: str, readings: int) -> None:
    if readings > MAX_READINGS:
        raise InputError(f"{name} is past the limit of {MAX_READINGS:,} ranges or positions.")


def as_ranges(values_m: np.ndarray) -> np.ndarray:
    """Kits write a failed range as zero, or below it."""
    return np.where((values_m > 0) & (values_m < 1e30), values_m, np.nan).astype(np.float32)


def as_positions(values_m: np.ndarray) -> np.ndarray:
    pairs = np.reshape(values_m, (-1, 2))
    return np.where((abs(pairs) < 1e12).all(axis=1, keepdims=True), pairs, np.nan)


def spot_of(stem: str, tag: str, several_tags: bool) -> str:
    """A file that names no spots is one spot, or one for each tag."""
    return f"{stem} {tag}".strip() if several_tags else stem
