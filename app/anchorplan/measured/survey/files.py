"""Reads and writes surveys: NPZ, MAT and tables."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from anchorplan.errors import InputError
from anchorplan.formats.tables import write_table
from anchorplan.jobs import Job
from anchorplan.measured.survey.array_files import is_mat, is_npz, read_arrays
from anchorplan.measured.survey.array_layout import arrays_of, is_survey_array, records_in
from anchorplan.measured.survey.recordings import (
    MAX_FILE_MB,
    MissingSampleRate,
    Record,
    Survey,
    check_records,
)
from anchorplan.measured.survey.table_layout import read_table_records, table_of
from anchorplan.storage import PathLike, atomic_path, read_bytes

# A DW1000 or DW3000 keeps this many samples, at twice 499.2 MHz.
_CHIP_SIZES = (992, 1016)
_CHIP_RATE_HZ = 998.4e6
# What is written must fit within the limits of the table reader.
_TABLE_SAMPLES, _ROW_SAMPLES = 1_000_000, 2_400


def read_survey(
    path: PathLike,
    sample_rate_hz: float | None = None,
    anchors: Iterable[str] = (),
    job: Job | None = None,
) -> Survey:
    """`sample_rate_hz` replaces the file's. The `anchors`' names help to guess a code page."""
    name, content = Path(path).name, read_bytes(path, MAX_FILE_MB)
    notes: tuple[str, ...] = ()
    account = None
    if is_npz(content) or is_mat(content):
        records = records_in(name, read_arrays(name, content, is_survey_array))
    elif Path(path).suffix.lower() in (".npz", ".mat", ".npy"):
        raise InputError(f"{name} is neither an NPZ archive nor a MAT file of version 5 to 7.")
    else:
        records, account = read_table_records(path, anchors, job or Job())
        notes = (account.summary(),) * bool(account.unused) + account.warnings
    if sample_rate_hz is None and all(record.sample_rate_hz is None for record in records):
        sample_rate_hz = _chip_rate_hz(name, records[0])
        notes += (
            f"{name} states no sample rate. It has the layout of a DW1000 or DW3000, so "
            f"{sample_rate_hz / 1e6:g} MHz was taken.",
        )
    if sample_rate_hz is not None:
        records = [replace(record, sample_rate_hz=sample_rate_hz) for record in records]
    check_records(name, records)
    return Survey(name, tuple(records), notes, account)


def write_survey(survey: Survey, path: PathLike) -> None:
    suffix, records = Path(path).suffix.lower(), survey.records
    if suffix == ".csv":
        size = len(records[0].samples)
        if len(records) * size > _TABLE_SAMPLES or size > _ROW_SAMPLES:
            raise InputError(
                f"A CSV survey holds {_ROW_SAMPLES:,} samples a record and {_TABLE_SAMPLES:,} in "
                "all. Use NPZ."
            )
        write_table(path, *table_of(records))
    elif suffix in (".npz", ".mat"):
        from scipy.io import savemat

        with atomic_path(path) as scratch, scratch.open("wb") as stream:
            if suffix == ".npz":
                np.savez(stream, **arrays_of(records))
            else:
                savemat(stream, arrays_of(records), oned_as="column")
    else:
        raise InputError(f"Cannot write {Path(path).name}: a survey ends in .npz, .mat or .csv.")


def _chip_rate_hz(name: str, record: Record) -> float:
    if len(record.samples) not in _CHIP_SIZES or record.first_path_index is None:
        raise MissingSampleRate(
            f'{name} states no sample rate. Add "sample_rate_hz" to it, or give --sample-rate-mhz.'
        )
    return _CHIP_RATE_HZ
