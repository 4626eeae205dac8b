"""Logs as kits print them, one record a line."""

import json
import math
import re
from array import array
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from anchorplan.formats.logs.entries import LogFile, as_positions, as_ranges, check_size, spot_of
from anchorplan.jobs import Job
from anchorplan.plan.acceptance import Readings


class _Epoch(NamedTuple):
    """A range is a device, metres, and the device's place as printed, if it is."""

    tag: str = ""
    ranges: Iterable[tuple[str, Any, str]] = ()
    position: tuple[Any, Any] = (math.nan, math.nan)
    slot: int | None = None


_NUMBER, _ID = r"(?:-?\d+(?:\.\d+)?|-?nan)", r"[0-9a-f]{4}"
_XYZ = rf"{_NUMBER},{_NUMBER},{_NUMBER}"
_FIX = rf"({_NUMBER}),({_NUMBER}),{_NUMBER},\d+"
# A terminal program may put the time before each line, and the shell its prompt.
_PREFIX = re.compile(
    r"(?:\[[\d :./TZ-]+\]|[\d./-]*[ T]?\d+:\d\d:\d\d[\d.]*(?: ?->|[,:])?|dwm>|\s)*"
)
_LES_RANGE = re.compile(rf"({_ID})\[({_XYZ})\]=({_NUMBER})", re.I)
_LES = re.compile(
    rf"((?:{_ID}\[{_XYZ}\]={_NUMBER}\s*)+)(?:le_us=\d+\s*)?(?:est\[{_FIX}\])?", re.IGNORECASE
)
_LES_LISTENER = re.compile(rf"\d+\) ?({_ID})\[{_FIX},x\w\w\]", re.I)
_LEC_RANGE = re.compile(rf"AN\d+,({_ID}),({_XYZ}),({_NUMBER})", re.I)
_LEC = re.compile(rf"DIST,(\d+)((?:,AN\d+,{_ID},{_XYZ},{_NUMBER})*)(?:,POS,{_FIX})?", re.I)
_POS = re.compile(rf"POS,(?:\d+,({_ID}),)?{_FIX}(?(1),x\w\w)", re.I)
_QORVO = re.compile(rf"T:\d+:(?:RR2:(\w+):\d+:({_NUMBER})|(?:LOC|AA2):\w+(?::[-\d.e]+){{3}})")
_PADDED_COMMA = re.compile(r'[" ]+,[" ]*|,[" ]+')
_BANNER = re.compile(
    r"[,;]*$|[=~#>]|le[cps]$|.*(?:LogFile|Copyright|License|Compiled|Help|DWM1001 )"
)


def _pans(line: str) -> list[_Epoch]:
    if ";" in line or ("\t" in line and "[" not in line):  # it went through a spreadsheet
        line = re.sub("[;\t]", ",", line.replace(",", "."))
    line = _PADDED_COMMA.sub(",", line).rstrip(',"')
    if found := _POS.fullmatch(line) or _LES_LISTENER.fullmatch(line):
        return [_Epoch(found[1] or "", (), (found[2], found[3]))]
    if found := _LES.fullmatch(line):
        ranges = _LES_RANGE.findall(found[1])
    elif not (found := _LEC.fullmatch(line)) or int(found[1]) != len(
        ranges := _LEC_RANGE.findall(found[2])
    ):
        raise ValueError
    x, y = found.groups("nan")[-2:]
    return [_Epoch("", [(device, metres, place) for device, place, metres in ranges], (x, y))]


def _qorvo(line: str) -> list[_Epoch]:
    if not (found := _QORVO.fullmatch(line)):
        raise ValueError
    return [_Epoch(found[1], [("node", found[2], "")])] if found[1] else []


def _json(line: str) -> list[_Epoch]:
    """Decawave's nrng, and the MQTT messages of Pozyx and PANS, after any prefix of words."""
    content = json.loads(re.sub(r'^[^{\["]*', "", line))
    return [e for each in (content if isinstance(content, list) else [content]) for e in _of(each)]


def _of(message: dict[str, Any]) -> Iterator[_Epoch]:
    if "nrng" in message:
        pairs = zip(message["nrng"].get("uid", ()), message["nrng"].get("rng", ()), strict=True)
        yield _Epoch("", [(str(device), metres, "") for device, metres in pairs])
    elif "survey" in message:
        slots = _bits(message["survey"]["mask"])
        for slot, row in zip(slots, message["survey"]["nrngs"], strict=True):
            pairs = zip(_bits(row["mask"]), row["nrng"], strict=True)
            yield _Epoch("", [(f"slot {other}", metres, "") for other, metres in pairs], slot=slot)
    elif "tagId" in message:
        place = message.get("success", True) and message["data"]["coordinates"]
        position = (place["x"] / 1000, place["y"] / 1000) if place else (math.nan, math.nan)
        yield _Epoch(str(message["tagId"]), (), position)
    elif "position" in message:
        yield _Epoch("", (), (message["position"]["x"], message["position"]["y"]))
    elif "msg" not in message:
        raise ValueError


def _bits(mask: int) -> list[int]:
    return [bit for bit in range(64) if mask >> bit & 1]


class Kit(NamedTuple):
    """`sign` tells its files, and `piece` a broken record from a start-up message."""

    name: str
    sign: str
    piece: str
    parse: Callable[[str], list[_Epoch]]


_GAP = r'"?[,;\t] ?"?'
_KITS = (
    Kit(
        "DWM1001 shell",
        rf"{_ID}\[{_XYZ}|\bDIST{_GAP}\d+{_GAP}AN|\bPOS{_GAP}(\d+{_GAP}{_ID}{_GAP}|-?\d+[.,]\d|nan)",
        r"\d\.\d\d[,\] ]|POS,|,x\w\w$",
        _pans,
    ),
    Kit("Qorvo PDoA", r"T:\d+:RR2:", r":RR2:", _qorvo),
    Kit("Decawave nrng", r'"nrngs?": ?[{\[]', r'"(n?rng|uid)"', _json),
    Kit("Pozyx MQTT", r'"tagId": ?', r'"coordinates"|"metrics"', _json),
    Kit("PANS MQTT", r'"position": ?\{ ?"x"', r'"quality"', _json),
)


def kit_of(text: str) -> Kit | None:
    return next((kit for kit in _KITS if re.search(kit.sign, text[: 1 << 17], re.I)), None)


class _Collector:
    def __init__(self) -> None:
        self.tags: dict[str, int] = {}
        self.devices: dict[str, int] = {}
        self.places: dict[str, str] = {}
        self._arrays: list[array[Any]] = [array(kind) for kind in "idiid"]

    def __len__(self) -> int:
        return max(len(self._arrays[0]), len(self._arrays[2]))

    def add(self, entry: _Epoch) -> None:
        spot, position, epoch, device, range_m = self._arrays
        # Whatever can fail comes first, so that a broken line leaves nothing behind.
        place, metres = [*map(float, entry.position)], [float(each[1]) for each in entry.ranges]
        for name, _, stated in entry.ranges:
            epoch.append(len(spot))
            device.append(self.devices.setdefault(name, len(self.devices)))
            self.places[name] = stated
        range_m.extend(metres)
        position.extend(place)
        tag = entry.tag if entry.slot is None else f"slot {entry.slot}"
        spot.append(self.tags.setdefault(tag, len(self.tags)))

    def file(self, name: str, kind: str) -> LogFile:
        spot, position, epoch, device, range_m = map(np.array, self._arrays)
        readings = Readings(spot, as_positions(position), epoch, device, as_ranges(range_m))
        return LogFile(name, kind, tuple(self.tags), tuple(self.devices), readings)


def read_kit(kit: Kit, text: str, name: str, job: Job) -> LogFile:
    found, survey, broken = _Collector(), _Collector(), list[int]()
    lines = re.finditer(r"([^\r\n]*)(?:\r*\n|\r|$)", text)
    for number, whole in enumerate(lines, 1):
        if number % 20_000 == 0:
            job.report(whole.start() / len(text))
            check_size(name, max(len(found), len(survey), len(broken)))
        line = _PREFIX.sub("", whole[1], 1).rstrip().strip('"')
        try:
            for entry in kit.parse(line):
                (found if entry.slot is None else survey).add(entry)
        except (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError):
            if not _BANNER.match(line) and (len(found) or re.search(kit.piece, line)):
                broken.append(number)
    stem = Path(name).stem
    return replace(
        found.file(name, kit.name),
        spots=tuple(spot_of(stem, tag, len(found.tags) > 1) for tag in found.tags),
        broken=tuple(broken),
        stated=tuple((d, tuple(map(float, p.split(",")))) for d, p in found.places.items() if p),
        survey=survey.file(name, kit.name) if len(survey) else None,
    )
