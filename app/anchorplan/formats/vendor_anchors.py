"""Anchor positions as the positioning systems take and give them.

What a format has no place for, such as an anchor's name, goes in a comment or beside the message.
"""

import itertools
import json
import math
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from anchorplan.errors import InputError
from anchorplan.formats.anchor_tables import Listed
from anchorplan.formats.tables.account import quoted
from anchorplan.formats.text import folded
from anchorplan.formats.yaml_files import yaml_number
from anchorplan.plan.edits.identities import details_table
from anchorplan.plan.items import Node, device_key

_NUMBER = r"\s*([-+]?\d{1,12}(?:\.\d+)?)\s*"
_APS = re.compile(rf"^[ \t]*(?:dwm>[ \t]*)?aps\b(?:{_NUMBER} {_NUMBER} {_NUMBER}(?:#.*)?$)?", re.I)
_POZYX = re.compile(
    r"DeviceCoordinates\((?:\s*(0x[0-9a-f]+|\d{1,9})\s*,\s*\w+\s*,\s*Coordinates\("
    rf"(?:\s*x\s*=)?{_NUMBER},(?:\s*y\s*=)?{_NUMBER},(?:\s*z\s*=)?{_NUMBER}\))?",
    re.IGNORECASE,
)
_TOPIC = re.compile(r"node/([0-9a-f]{4})/", re.IGNORECASE)
_SIGNS = re.compile(
    r'^\s*(dwm>\s*)?aps\s+[-+]?\d|DeviceCoordinates\(|"(configuration|datastreams)"\s*:',
    re.M | re.I,
)


class Placed(NamedTuple):
    """In metres, on the system's axes."""

    node: Node
    x: float
    y: float
    z: float | None

    @property
    def mm(self) -> list[str]:
        return [str(round(1000 * (value or 0))) for value in (self.x, self.y, self.z)]

    @property
    def metres(self) -> dict[str, float]:
        values = zip("xyz", (self.x, self.y, self.z), strict=True)
        return {axis: round(m, 4) + 0.0 for axis, m in values if m is not None}


Written = tuple[str, list[str]]


def pans_shell(anchors: Sequence[Placed]) -> Written:
    pairs = zip(anchors, _comments(anchors), strict=True)
    text = "".join(f"{comment}\naps {' '.join(anchor.mm)}\n" for anchor, comment in pairs)
    return text, ["An aps command carries no ID: type each into the anchor that is named above it."]


def pans_mqtt(anchors: Sequence[Placed]) -> Written:
    numbers, notes = _numbers(anchors, _short_address, 1)
    first = next((a for a in anchors if a.node.role == "master"), anchors[0])
    messages = []
    for anchor, number, about in zip(anchors, numbers, _details(anchors), strict=True):
        position = {"x": 0, "y": 0, "z": 0.0} | anchor.metres | {"quality": 100}
        initiator = anchor is first or anchor.node.role == "master"
        configuration = {
            "label": f"DW{number:04X}",
            "nodeType": "ANCHOR",
            "ble": True,
            "leds": True,
            "uwbFirmwareUpdate": False,
            "anchor": {
                "initiator": initiator,
                "position": position,
                "routingConfig": "ROUTING_CFG_OFF",
            },
        }
        topic = f"dwm/node/{number:04x}/downlink/config"
        messages.append(
            {"topic": topic, "payload": {"configuration": configuration}, "about": about}
        )
    if first.node.role != "master":
        notes.append(f"No anchor has the role master, so {first.node.name} is the initiator.")
    return "[\n" + ",\n".join(map(json.dumps, messages)) + "\n]\n", notes


def pozyx(anchors: Sequence[Placed]) -> Written:
    numbers, notes = _numbers(anchors, _hex_id, 1)
    lines = (
        f"    DeviceCoordinates(0x{number:04X}, 1, Coordinates({', '.join(a.mm)})),  {comment}\n"
        for a, number, comment in zip(anchors, numbers, _comments(anchors), strict=True)
    )
    imports = "from pypozyx import Coordinates, DeviceCoordinates\n\n"
    return f"{imports}anchors = [\n{''.join(lines)}]\n", notes


def bitcraze(anchors: Sequence[Placed]) -> Written:
    numbers, notes = _numbers(anchors, _whole_id, 0)
    lines = []
    for anchor, number, comment in zip(anchors, numbers, _comments(anchors), strict=True):
        lines += [f"{number}:  {comment}", *(f"  {a}: {m}" for a, m in anchor.metres.items())]
    if max(numbers) > 7:
        notes.append(f"TDoA2 takes the IDs 0 to 7, and TDoA3 0 to 255; these reach {max(numbers)}.")
    return "\n".join(lines) + "\n", notes


def _hex_id(node: Node) -> int | None:
    """A name such as A1 is no ID, though it could be read as one."""
    named = re.fullmatch(r"(0x|dw)[0-9a-f]+|(?=\d)[0-9a-f]{4}", node.name, re.IGNORECASE)
    key = device_key(node.device_id or (node.name if named else ""))
    return int(key, 16) if re.fullmatch("[0-9a-f]{1,4}", key) else None


def _short_address(node: Node) -> int | None:
    """PANS calls a node by the last four digits of its 64-bit address."""
    key = device_key(node.device_id)
    return int(key[-4:], 16) if re.fullmatch("deca[0-9a-f]{12}", key) else _hex_id(node)


def _whole_id(node: Node) -> int | None:
    text = (node.device_id or node.name).casefold()
    return int(text, 0) if re.fullmatch("0|[1-9][0-9]{0,8}|0x[0-9a-f]{1,8}", text) else None


def _numbers(
    anchors: Sequence[Placed], number_of: Callable[[Node], int | None], first: int
) -> tuple[list[int], list[str]]:
    own = [number_of(anchor.node) for anchor in anchors]
    for number in set(own) - {None}:
        if own.count(number) > 1:
            names = [a.node.name for a, n in zip(anchors, own, strict=True) if n == number]
            raise InputError(f"{quoted(names)} have the same ID. Give each its own.")
    free = (number for number in itertools.count(first) if number not in own)
    lacking = [a.node.name for a, number in zip(anchors, own, strict=True) if number is None]
    note = f"These have no ID that the format can carry, and got a placeholder: {quoted(lacking)}."
    return [next(free) if number is None else number for number in own], [note] * bool(lacking)


def _details(anchors: Sequence[Placed]) -> list[dict[str, str]]:
    headings, rows = details_table([anchor.node for anchor in anchors])
    filled = ({h: text for h, text in zip(headings, row, strict=True) if text} for row in rows)
    return [details | {"name": a.node.name} for a, details in zip(anchors, filled, strict=True)]


def _comments(anchors: Sequence[Placed]) -> list[str]:
    return [f"# {json.dumps({'name': about['name']} | about)}" for about in _details(anchors)]


def is_vendor_text(text: str) -> bool:
    return bool(_SIGNS.search(text))


def read_vendor_text(text: str) -> tuple[list[Listed], list[str]]:
    """A listing of the PANS shell or of Pozyx, PANS MQTT messages, or Sewio's list of anchors."""
    if not re.search(r'"(configuration|datastreams)"\s*:', text):
        coded = list(_coded(text))
        unnamed = "An aps command carries no ID, so its anchor was added as a new one."
        return coded, [unnamed] * any(not entry.name for entry in coded)
    records = list(_records(text))
    entries = [entry for record in records if (entry := _from_record(record))]
    notes = ["Devices that are no anchors, or have no position, were left out."] * (
        len(entries) < len(records)
    )
    if any("datastreams" in record for record in records):
        notes.append("Sewio's answer is read in metres, without heights. Check the direction of y.")
    # A later message from one node replaces the earlier.
    return list({entry.name or n: entry for n, entry in enumerate(entries)}.values()), notes


def identified(entry: Listed, about: Any) -> Listed:
    """With the name and details of a comment that was written here. Its number is then no name."""
    if isinstance(about, str):
        try:
            about = json.loads(about.partition("#")[2])
        except (ValueError, RecursionError):
            return entry
    about = {"name": about} if isinstance(about, str) else about
    if not (isinstance(about, dict) and isinstance(about.get("name"), str)):
        return entry
    details = tuple((key, str(text)) for key, text in about.items() if key != "name")
    return Listed(about["name"], entry.x, entry.y, entry.z, details=details)


def _device(device_id: str, x: float, y: float, z: float | None) -> Listed:
    return Listed(device_id, x, y, z, details=(("device_id", device_id),))


def _coded(text: str) -> Iterator[Listed]:
    above = ""
    for number, line in enumerate(text.splitlines(), 1):
        code = line.partition("#")[0]
        for match in (*_APS.finditer(code), *_POZYX.finditer(code)):
            *address, x, y, z = match.groups()
            if z is None:
                raise InputError(f"line {number} lacks x, y and z as numbers, in mm.")
            shown = "".join(a if "x" in a.lower() else f"0x{int(a):04X}" for a in address)
            entry = _device(shown, float(x) / 1000, float(y) / 1000, float(z) / 1000)
            yield identified(entry, line if address else above)
        above = line if not code.strip() else ""


def _records(text: str) -> Iterator[dict[str, Any]]:
    """Of one JSON value, or of several, each perhaps after its topic as MQTT clients print them."""
    decoder, end = json.JSONDecoder(), 0
    while start := re.compile(r"[\[{]").search(text, end):
        topic = text[end : start.start()]
        try:
            value, end = decoder.raw_decode(text, start.start())
        except (ValueError, RecursionError) as error:
            line = text.count("\n", 0, getattr(error, "pos", start.start())) + 1
            raise InputError(f"the JSON is not valid at line {line}.") from None
        items = value.get("results", [value]) if isinstance(value, dict) else value
        for item in items if isinstance(items, list) else ():
            yield {"topic": topic} | item if isinstance(item, dict) else {}


def _from_record(record: dict[str, Any]) -> Listed | None:
    try:
        if "datastreams" in record:
            values = {stream["id"]: stream.get("current_value") for stream in record["datastreams"]}
            x, y = (_number(values[key], key) for key in ("posX", "posY"))
            return _device(str(record.get("title") or record["id"]).strip(), x, y, None)
        configuration = record.get("payload", record)["configuration"]
        if folded(str(configuration.get("nodeType"))) == "tag":
            return None
        x, y, z = (_number(configuration["anchor"]["position"][axis], axis) for axis in "xyz")
    except (KeyError, TypeError, AttributeError):
        return None
    topic, label = _TOPIC.search(str(record["topic"])), str(configuration.get("label", ""))
    device_id = topic[1].upper() if topic else label[2:] * bool(re.fullmatch(r"DW\w{4}", label))
    entry = Listed(label or device_id, x, y, z, details=(("device_id", device_id),))
    return identified(entry, record.get("about"))


def _number(value: Any, what: str) -> float:
    is_finite = isinstance(value, float) and math.isfinite(value)
    return value if is_finite else yaml_number(str(value).strip(), what)
