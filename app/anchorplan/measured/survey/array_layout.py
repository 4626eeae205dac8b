"""Records from the named arrays of an NPZ or MAT file, and back."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from anchorplan.errors import InputError
from anchorplan.formats.text import folded
from anchorplan.measured.survey.array_files import Arrays
from anchorplan.measured.survey.recordings import FIELDS, Record, check_size, record_error

_NAMES = FIELDS | {
    "cir": ("cir", "cirs"),
    "cir_iq": ("cir_iq",),
    "position": ("tag_xy", "position", "positions"),
    "anchor_xy": ("anchor_xy",),
}
_KEYS = {folded(name): key for key, names in _NAMES.items() for name in names}
_TEXTS = ("anchor", "label")
_POINTS = ("position", "anchor_xy")


def is_survey_array(name: str) -> bool:
    return folded(name) in _KEYS


def records_in(name: str, arrays: Arrays) -> list[Record]:
    found = {_KEYS[folded(key)]: value for key, value in arrays.items() if is_survey_array(key)}
    for keys in (("cir", "cir_iq"), ("position",), ("anchor", "anchor_xy")):
        if not found.keys() & keys:
            missing = " or ".join(f'"{_NAMES[key][0]}"' for key in keys)
            seen = ", ".join(list(arrays)[:12])
            raise InputError(f"{name} has no array {missing}. It holds: {seen}.")
    shape, samples = _samples(name, found)
    columns = {
        key: _per_record(name, key, array, shape)
        for key, array in found.items()
        if key not in ("cir", "cir_iq")
    }
    return [
        Record(index + 1, row, **{key: column[index] for key, column in columns.items()})
        for index, row in enumerate(samples)
    ]


def arrays_of(records: Sequence[Record]) -> dict[str, Any]:
    """Every field that any record has. A missing number is NaN."""
    arrays = {
        "cir": np.array([record.samples for record in records]),
        "tag_xy": np.array([record.position for record in records]),
    }
    for key in FIELDS:
        values = [getattr(record, key) for record in records]
        if {*values} - {None, ""}:
            arrays[key] = np.array(values, str if key in _TEXTS else float)
    anchors_xy = np.array([record.anchor_xy or (math.nan, math.nan) for record in records])
    if np.isfinite(anchors_xy).any():
        arrays["anchor_xy"] = anchors_xy
    return arrays


def _samples(name: str, found: Arrays) -> tuple[tuple[int, ...], Sequence[np.ndarray]]:
    """The shape that the records are arranged in, and each one's samples."""
    key = "cir" if "cir" in found else "cir_iq"
    array = found[key]
    if array.dtype == object:
        check_size(name, array.size, max((np.size(cell) for cell in array.flat), default=0))
        return (array.size,), [_numbers(name, key, cell, complex).ravel() for cell in array.flat]
    if key == "cir_iq" and (array.ndim < 2 or array.shape[-1] != 2):
        raise InputError(f'{name}: "cir_iq" has the shape {array.shape}, not (…, samples, 2).')
    shape = array.shape[:-1] if key == "cir_iq" else array.shape
    # MATLAB users keep one record a column.
    by_column = len(shape) == 2 and shape[1] == found["position"].size // 2 != shape[0]
    *arranged, size = shape[::-1] if by_column else shape or (1,)
    check_size(name, math.prod(arranged), size)
    if key == "cir_iq":
        array = np.ascontiguousarray(_numbers(name, key, array, float)).view(complex)[..., 0]
    array = _numbers(name, key, array.T if by_column else array, complex)
    return tuple(arranged), list(array.reshape(math.prod(arranged), size))


def _numbers(name: str, key: str, array: Any, kind: type) -> np.ndarray:
    if np.asarray(array).dtype.kind not in ("iufc" if kind is complex else "iuf"):
        sort = "numbers" if kind is complex else "real numbers"
        raise InputError(f'{name}: "{_NAMES[key][0]}" must hold {sort}.')
    return np.asarray(array, kind)


def _per_record(name: str, key: str, array: np.ndarray, shape: tuple[int, ...]) -> list[Any]:
    """An array may hold one value for all, one a record, or one for each group of records."""
    values = _values(name, key, array)
    count, given = math.prod(shape), len(values)
    if given in (math.prod(shape[:depth]) for depth in range(len(shape) + 1)):
        return [value for value in values for _ in range(count // given)]
    groups = shape[0] if shape and given < shape[0] else count
    problem = f'"{_NAMES[key][0]}" has {given} entries, but there are {groups} recordings.'
    if given > count:
        raise record_error(name, count + 1, f"it has no samples: {problem}")
    what = _NAMES[key][0] if key != "position" else "position"
    raise record_error(name, given * (count // groups) + 1, f"its {what} is missing: {problem}")


def _values(name: str, key: str, array: np.ndarray) -> list[Any]:
    if key in _TEXTS:
        return [_text(cell) for cell in array.flat]
    numbers = _numbers(name, key, array, float)
    if key not in _POINTS:
        return [None if math.isnan(value) else value for value in numbers.ravel().tolist()]
    if numbers.ndim == 2 and numbers.shape[0] == 2 != numbers.shape[1]:
        numbers = numbers.T
    if numbers.shape[-1:] != (2,):
        raise InputError(f'{name}: "{_NAMES[key][0]}" has the shape {numbers.shape}, not (…, 2).')
    return [tuple(point) for point in numbers.reshape(-1, 2).tolist()]


def _text(cell: Any) -> str:
    """MATLAB wraps each text of a cell array in an array of its own."""
    while isinstance(cell, np.ndarray):
        cell = cell.flat[0] if cell.size else ""
    if isinstance(cell, bytes):
        return cell.decode(errors="replace").strip()
    if isinstance(cell, float | np.floating):
        return "" if math.isnan(cell) else f"{cell:.15g}"
    return str(cell).strip()
