"""An anchor's identity as text under headings, the way lists and spreadsheets hold it."""

import contextlib
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, get_args

from anchorplan.errors import InputError
from anchorplan.plan.items import Mount, Node, Role, Status

# By field of a node: its other headings, in lower case and without spaces or signs.
FIELDS = {
    "device_id": "mac macaddress macadresse eui eui64 uid networkid uwbid shortaddress address id",
    "mount": "mounting mounttype montage befestigung",
    "role": "rolle",
    "status": "state",
    "switch": "",
    "port": "switchport",
    "notes": "note comment comments remark remarks bemerkung notiz",
}
CHOICES: dict[str, tuple[str, ...]] = {
    "mount": get_args(Mount),
    "role": get_args(Role),
    "status": get_args(Status),
}
_SYNONYMS = {
    "installed": "mounted",
    "slave": "follower",
    "initiator": "master",
    "pillar": "column",
    "wand": "wall",
    "decke": "ceiling",
}
_BLANK = Node("", (0.0, 0.0))
_MAC = re.compile(r"([0-9a-f]{2}[-:]?){5,7}[0-9a-f]{2}", re.IGNORECASE)


def fields_of(headings: Sequence[str]) -> list[str | None]:
    """The field that each heading means. Of several for one field, the most telling wins."""
    plain = [re.sub(r"[\W_]", "", heading).casefold() for heading in headings]
    found: list[str | None] = [None] * len(plain)
    for key, others in FIELDS.items():
        spellings = (key.replace("_", ""), *others.split())
        if known := [plain.index(spelling) for spelling in spellings if spelling in plain]:
            found[known[0]] = key
    return found


def text_of(node: Node, key: str) -> str:
    return str(getattr(node, key) or "")


def with_text(node: Node, key: str, text: str) -> Node:
    """Empty text gives the field its default."""
    value: Any = text.strip() or getattr(_BLANK, key)
    if text.strip() and key in CHOICES:
        value = _SYNONYMS.get(value.casefold(), value.casefold())
        if value not in CHOICES[key]:
            raise InputError(f'"{text.strip()}" is no {key}. Known: {", ".join(CHOICES[key])}.')
    elif text.strip() and key == "port":
        if not (value.isdecimal() and len(value) < 9 and 1 <= int(value) <= 1000):
            raise InputError(f'"{value}" is no port. A port is a number from 1 to 1000.')
        value = int(value)
    return replace(node, **{key: value})


def with_extra(node: Node, heading: str, text: str) -> Node:
    extra = dict(node.extra) | {heading: text.strip()}
    return replace(node, extra=tuple(pair for pair in extra.items() if pair[1]))


def with_details(node: Node, details: Sequence[tuple[str, str]]) -> Node:
    """From headings and texts. What fits no field is kept as an extra; an empty text is skipped."""
    for key, (heading, text) in zip(fields_of([h for h, _ in details]), details, strict=True):
        if key and text.strip():
            with contextlib.suppress(InputError):
                node = with_text(node, key, text)
                continue
        node = with_extra(node, heading, text) if text.strip() else node
    return node


def extra_headings(nodes: Iterable[Node]) -> list[str]:
    return list(dict.fromkeys(heading for node in nodes for heading, _ in node.extra))


def details_table(nodes: Sequence[Node]) -> tuple[list[str], list[list[str]]]:
    """Headings and a row for each node, of the columns that any of them fills."""
    keys = [k for k in FIELDS if any(getattr(n, k) != getattr(_BLANK, k) for n in nodes)]
    are_macs = all(_MAC.fullmatch(node.device_id) for node in nodes if node.device_id)
    own = ["MAC" if key == "device_id" and are_macs else key for key in keys]
    extras = extra_headings(nodes)
    rows = [
        [text_of(node, key) for key in keys] + [dict(node.extra).get(h, "") for h in extras]
        for node in nodes
    ]
    return own + [f"{h} (as listed)" if h in own else h for h in extras], rows
