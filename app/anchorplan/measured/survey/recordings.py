"""A survey: impulse responses with their anchor, position and sample rate."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from anchorplan.errors import InputError
from anchorplan.formats.tables import TableAccount
from anchorplan.plan.lengths import listed
from anchorplan.plan.values import Point

MAX_FILE_MB = 200
MAX_RECORDS = 10_000
MAX_RECORD_SAMPLES = 16_384
MAX_TOTAL_SAMPLES = 20_000_000
LEAST_SAMPLES = 16
RATE_RANGE_HZ = (1e7, 1e12)

# What a record may state beside its samples, each with the names that a file may give it.
FIELDS = {
    "anchor": ("anchor", "anchors", "anchor_name", "anchor_id"),
    "sample_rate_hz": ("sample_rate_hz", "sample_rate", "fs"),
    "start_ns": ("start_ns",),
    "first_path_index": ("first_path_index", "fp_index"),
    "preamble_count": ("preamble_count", "rxpacc"),
    "label": ("label",),
}


class MissingSampleRate(InputError):
    """The file would load if its sample rate were given."""


@dataclass(frozen=True, eq=False)
class Record:
    """`number` counts from 1. The anchor is given by its name, its position, or both.

    `start_ns` is the first sample's time after the anchor sent, if the two share a time base.
    `first_path_index` is the receiver's own mark of the leading edge, in samples from 0.
    """

    number: int
    samples: np.ndarray
    position: Point
    sample_rate_hz: float | None = None
    anchor: str = ""
    anchor_xy: Point | None = None
    start_ns: float | None = None
    first_path_index: float | None = None
    preamble_count: float | None = None
    label: str = ""

    @property
    def step_ns(self) -> float:
        assert self.sample_rate_hz, "a survey's records all have a sample rate"
        return 1e9 / self.sample_rate_hz


@dataclass(frozen=True, eq=False)
class Survey:
    name: str
    records: tuple[Record, ...]
    notes: tuple[str, ...] = ()
    account: TableAccount | None = None


def record_error(name: str, number: int, problem: str) -> InputError:
    return InputError(f"{name}, record {number}: {problem}")


def check_size(name: str, records: int, samples: int) -> None:
    for count, limit, what in (
        (records, MAX_RECORDS, "records"),
        (samples, MAX_RECORD_SAMPLES, "samples a record"),
        (records * samples, MAX_TOTAL_SAMPLES, "samples in all"),
    ):
        if count > limit:
            raise InputError(f"{name} has {count:,} {what}, past the limit of {limit:,}.")
    if not records:
        raise InputError(f"{name} holds no records.")


def check_records(name: str, records: Sequence[Record]) -> None:
    """Names the first faulty record, and lists the others."""
    usual = int(np.bincount([len(record.samples) for record in records]).argmax())
    faults = [(record.number, fault) for record in records if (fault := _fault(record, usual))]
    if faults:
        others = [str(number) for number, _ in faults[1:]]
        also = f" Also faulty: record {listed(others, 8)}." if others else ""
        raise record_error(name, faults[0][0], faults[0][1] + also)


def _fault(record: Record, usual: int) -> str:
    size, bad = len(record.samples), np.flatnonzero(~np.isfinite(record.samples))
    index, (low_hz, high_hz) = record.first_path_index, RATE_RANGE_HZ
    if size != usual:
        return f"it has {size} samples, but the others have {usual}."
    if size < LEAST_SAMPLES:
        return f"it has {size} samples; a recording needs at least {LEAST_SAMPLES}."
    if len(bad):
        return f"sample {bad[0]} (counted from 0) is NaN, infinite or empty."
    if not record.samples.any():
        return "all its samples are zero."
    if not (np.abs(record.position) <= 1e8).all():
        return "its position is missing."
    if not record.anchor and not (record.anchor_xy and (np.abs(record.anchor_xy) <= 1e8).all()):
        return "its anchor is missing."
    if record.sample_rate_hz is None:
        return "its sample rate is missing."
    if not low_hz <= record.sample_rate_hz <= high_hz:
        return (
            f"its sample rate of {record.sample_rate_hz:g} Hz is not between {low_hz / 1e6:g} MHz "
            f"and {high_hz / 1e9:g} GHz."
        )
    if index is not None and not 0 <= index < size:
        return f"its first_path_index of {index:g} lies outside its {size} samples."
    if record.preamble_count is not None and not 0 < record.preamble_count < 1e9:
        return f"its preamble_count is {record.preamble_count:g}; it must be above 0."
    if record.start_ns is not None and not abs(record.start_ns) < 1e9:
        return f"its start_ns of {record.start_ns:g} is more than a second."
    return ""
