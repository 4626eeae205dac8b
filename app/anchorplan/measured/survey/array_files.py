"""Named arrays out of NPZ and MAT files. Nothing is unpickled, and sizes are checked first."""

import io
import math
import warnings
import zipfile
import zlib
from collections.abc import Callable
from typing import Any

import numpy as np

from anchorplan.errors import InputError
from anchorplan.measured.survey.recordings import MAX_TOTAL_SAMPLES

MAX_UNPACKED_MB = 500

Arrays = dict[str, np.ndarray]
Wanted = Callable[[str], bool]


def is_npz(content: bytes) -> bool:
    """A workbook is a ZIP file too, but its members are not arrays."""
    name_size = int.from_bytes(content[26:28], "little")
    return content.startswith(b"PK\x03\x04") and content[30 : 30 + name_size].endswith(b".npy")


def is_mat(content: bytes) -> bool:
    return content.startswith(b"MATLAB ") and content[126:128] in (b"IM", b"MI")


def read_arrays(name: str, content: bytes, wanted: Wanted) -> Arrays:
    """Arrays that are not `wanted` are listed empty."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return (_npz if is_npz(content) else _mat)(name, content, wanted)
    except InputError:
        raise
    except Exception as error:  # Both libraries raise all kinds of exception on damaged files.
        raise InputError(f"{name} is damaged or cut short: {str(error)[:120]}") from error


def _npz(name: str, content: bytes, wanted: Wanted) -> Arrays:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = {member.filename.removesuffix(".npy"): member for member in archive.infolist()}
        _check_unpacked(name, sum(m.file_size for key, m in members.items() if wanted(key)))
        return {
            key: _npy(name, key, archive.open(member)) if wanted(key) else np.empty(0)
            for key, member in members.items()
        }


def _npy(name: str, key: str, stream: Any) -> np.ndarray:
    form = np.lib.format
    with stream:
        first_version = form.read_magic(stream) == (1, 0)
        read_header = form.read_array_header_1_0 if first_version else form.read_array_header_2_0
        shape, _, kind = read_header(stream)
        if kind.hasobject:
            raise InputError(
                f'{name}: "{key}" holds pickled Python objects, which are never loaded because '
                "they can run code. Save plain arrays; records of unequal length cause this too."
            )
        _check_count(name, key, shape)
        _check_unpacked(name, math.prod(shape) * kind.itemsize)
        stream.seek(0)
        return form.read_array(stream, allow_pickle=False)


def _mat(name: str, content: bytes, wanted: Wanted) -> Arrays:
    from scipy.io import loadmat, whosmat

    if content.startswith(b"MATLAB 7.3"):
        raise InputError(f"{name} is a MAT file of version 7.3. Save it with save(…, '-v7').")
    _check_unpacked(name, _inflated_size(content))
    listed = whosmat(io.BytesIO(content))
    for key, shape, _ in listed:
        if wanted(key):
            _check_count(name, key, shape)
    keys = [key for key, _, _ in listed]
    loaded = loadmat(io.BytesIO(content), variable_names=list(filter(wanted, keys)))
    return {key: np.asarray(loaded.get(key, ())) for key in keys}


def _inflated_size(content: bytes) -> int:
    """A MAT file is a row of elements, and a compressed one states its size in its first bytes."""
    order: Any = "little" if content[126:128] == b"IM" else "big"
    at, total = 128, 0
    while at + 8 <= len(content):
        kind, size = (int.from_bytes(content[n : n + 4], order) for n in (at, at + 4))
        if kind == 15:
            tag = zlib.decompressobj().decompress(content[at + 8 : at + 8 + min(size, 1024)], 8)
            total += int.from_bytes(tag[4:], order)
        at += 8 + (size or len(content))
    return total


def _check_count(name: str, key: str, shape: tuple[int, ...]) -> None:
    if math.prod(shape) > 2 * MAX_TOTAL_SAMPLES:
        raise InputError(f'{name}: "{key}" is past the limit of {MAX_TOTAL_SAMPLES:,} samples.')


def _check_unpacked(name: str, size: int) -> None:
    if size > MAX_UNPACKED_MB << 20:
        raise InputError(f"{name} unpacks to more than the limit of {MAX_UNPACKED_MB} MB.")
