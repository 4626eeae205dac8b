"""Refuses a DXF with too many wall lines at once: parsing it first would take half a minute."""

import re
from collections import Counter
from pathlib import Path

from anchorplan.errors import InputError
from anchorplan.formats.drawings.drawing_limits import MAX_DRAWING_MB
from anchorplan.formats.drawings.sketch import Layer
from anchorplan.formats.drawings.strokes import Strokes
from anchorplan.formats.importing.choices import MAX_WALL_LINES, refuse_past
from anchorplan.formats.importing.layer_names import find_layers, suggest_wall_layers
from anchorplan.storage import read_bytes

_LAYER_OF_A_LINE = re.compile(rb"\nLINE\r?\n(?:[^\n]*\n[^\n]*\n){0,8}? *8\r?\n([^\r\n]*)")


def refuse_too_many_lines(path: Path, wanted: list[str] | None) -> None:
    """Counts the plain lines on the `wanted` layers, or else on the likely ones."""
    content = read_bytes(path, MAX_DRAWING_MB) if path.suffix.lower() == ".dxf" else b""
    if content.count(b"\nLINE") <= MAX_WALL_LINES:
        return
    names = Counter(_LAYER_OF_A_LINE.findall(content, max(content.find(b"\nENTITIES"), 0)))
    counts = {Layer(name.decode(errors="replace"), Strokes()): n for name, n in names.items()}
    try:
        named = {layer for name in wanted or () for layer in find_layers(list(counts), name)}
    except InputError:  # that layer may hold other entities
        return
    walls = named if wanted else suggest_wall_layers(list(counts))
    refuse_past(sum(counts[layer] for layer in walls), MAX_WALL_LINES, "lines")
