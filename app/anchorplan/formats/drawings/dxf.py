"""DXF drawings. Each block is read once and then copied as arrays."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely
from ezdxf.document import Drawing
from ezdxf.lldxf.encoding import decode_dxf_unicode, decode_mif_to_unicode
from ezdxf.xclip import XClip

from anchorplan.errors import InputError
from anchorplan.formats.drawings.drawing_limits import MAX_NESTING, refuse_too_deep, refuse_too_many
from anchorplan.formats.drawings.dxf_entities import DRAWERS
from anchorplan.formats.drawings.dxf_loading import load_document
from anchorplan.formats.drawings.sketch import Layer, Sketch
from anchorplan.formats.drawings.strokes import Pen, Strokes, enclosed_area
from anchorplan.jobs import Job
from anchorplan.plan.drawing import turned

# By the code of $INSUNITS.
METRES_PER_DXF_UNIT = {
    **{1: 0.0254, 2: 0.3048, 3: 1609.344, 4: 0.001, 5: 0.01, 6: 1.0, 7: 1000.0},
    **{10: 0.9144, 13: 1e-6, 14: 0.1, 21: 1200 / 3937},
}
_MOST_BLOCKS_AS_LAYERS = 12


@dataclass
class _Content:
    """What a block draws, by layer; `parts` holds the same by the block that it comes from."""

    layers: dict[str, Strokes] = field(default_factory=dict)
    parts: dict[str, list[Strokes]] = field(default_factory=lambda: defaultdict(list))


class _Insertion(NamedTuple):
    """`clip` is the area of the block that shows, in the block's own coordinates."""

    block: str
    layer: str
    clip: shapely.Geometry | None


_Placements = dict[_Insertion, list[np.ndarray]]


def read(path: Path, content: bytes, page: str | None, job: Job) -> Sketch:
    document, warnings = load_document(content, job.part(0, 0.75))
    reader = _Reader(document, job.part(0.75, 1, "Expanding blocks"))
    space, notes = _drawn_space(document)
    refuse_too_many(reader.measure(space, ())[0])
    drawn = reader.draw(space)
    layers = [
        Layer(_unescaped(name), strokes, hidden=name in reader.hidden)
        for name, strokes in drawn.layers.items()
        if len(strokes)
    ]
    if len(layers) == 1 and 1 < len(drawn.parts) <= _MOST_BLOCKS_AS_LAYERS:
        layers = _split_by_block(layers[0], drawn)
        notes.append(
            "Everything is on one layer, so its blocks are offered as layers. "
            "Leave out any that hold paving or furniture."
        )
    if reader.skipped:
        listed = ", ".join(f"{count:,} {kind}" for kind, count in reader.skipped.most_common())
        notes.append(f"Skipped, as they are not lines: {listed}.")
    # R12 has no unit; ezdxf fills in a default for a file that lacks a header.
    stated = b"$INSUNITS" in content or b"$\0I\0N\0S\0U" in content
    return Sketch(
        path.name,
        tuple(layers),
        METRES_PER_DXF_UNIT.get(document.header.get("$INSUNITS", 0)) if stated else None,
        notes=tuple(notes),
        warnings=(*warnings, *reader.warnings()),
    )


def _unescaped(name: str) -> str:
    """Before 2007, letters outside the file's code page are written in one of two escapes."""
    return decode_mif_to_unicode(decode_dxf_unicode(name))


def _drawn_space(document: Drawing) -> tuple[Any, list[str]]:
    if len(document.modelspace()):
        return document.modelspace(), []
    fullest = max(document.layouts, key=len)
    note = f'The model space is empty, so the layout "{fullest.name}" was read.'
    return fullest, [note] if len(fullest) else []


def _split_by_block(layer: Layer, drawn: _Content) -> list[Layer]:
    return [
        Layer(f"{layer.name} / {block}", Strokes.joined(parts), layer.name, layer.hidden)
        for block, parts in drawn.parts.items()
    ]


class _Reader:
    def __init__(self, document: Drawing, job: Job) -> None:
        self._blocks, self._job = document.blocks, job
        table = {layer.dxf.name: layer for layer in document.layers}
        self._spellings = {name.casefold(): name for name in table}
        self._frozen = {name for name, layer in table.items() if layer.is_frozen()}
        self.hidden = self._frozen | {name for name, layer in table.items() if layer.is_off()}
        self.skipped: Counter[str] = Counter()
        self._broken = self._inverted_clips = 0
        self._missing: set[str] = set()
        self._sizes: dict[str, tuple[int, int]] = {}
        self._contents: dict[str, _Content] = {}

    def warnings(self) -> Iterable[str]:
        if self._broken:
            yield f"Damaged entities that were skipped: {self._broken:,}."
        if count := self._inverted_clips:
            yield f"Blocks with an inverted clip, read whole: {count:,}. Delete what is extra."
        if self._missing:
            yield (
                f"These blocks or external references are not in the file: "
                f"{', '.join(sorted(self._missing)[:8])}. If they hold walls, bind them in the "
                "CAD program and save again."
            )

    def measure(self, block: Any, within: tuple[str, ...]) -> tuple[int, int]:
        """Entities after expansion and depth of nesting, found without expanding anything."""
        count = depth = 0
        for entity in block:
            count += 1
            if entity.dxftype() != "INSERT" or (inner := self._block_of(entity)) is None:
                continue
            if inner.name in within:
                loop = " > ".join((*within[within.index(inner.name) :], inner.name))
                raise InputError(f'The block "{inner.name}" refers to itself ({loop}).')
            if inner.name not in self._sizes and len(within) <= MAX_NESTING:
                self._sizes[inner.name] = self.measure(inner, (*within, inner.name))
            inner_count, inner_depth = self._sizes.get(inner.name, (0, MAX_NESTING))
            count += max(inner_count, 1) * max(entity.mcount, 1)
            depth = max(depth, inner_depth + 1)
            refuse_too_deep(depth, "Blocks")
        return count, depth

    def _block_of(self, insert: Any) -> Any:
        name = insert.dxf.get("name", "")
        block: Any = self._blocks.get(name)
        if block is None or (block.block.is_xref and not len(block)):
            self._missing.add(name)
        return block

    def draw(self, block: Any) -> _Content:
        pens, placements = self._collect(block)
        content = _Content()
        found = [(layer, "loose lines", pen.strokes()) for layer, pen in pens.items()]
        self._broken += sum(map(len, pens.values())) - sum(len(each[2]) for each in found)
        points = 0
        for (name, on_layer, clip), matrices in placements.items():
            if name not in self._contents:
                self._contents[name] = self.draw(self._blocks.get(name))
            for layer, strokes in self._contents[name].layers.items():
                points += len(strokes.points) * len(matrices)
                refuse_too_many(0, points)
                # Layer 0 takes the layer of its insert, and a frozen insert hides all it holds.
                inherits = layer == "0" or on_layer in self._frozen
                shown = strokes if clip is None else strokes.clipped(clip)
                copies = shown.copied(np.array(matrices))
                found.append((on_layer if inherits else layer, name, copies))
        by_layer = defaultdict(list)
        for layer, source, strokes in found:
            if len(strokes):
                by_layer[layer].append(strokes)
                content.parts[source].append(strokes)
        content.layers = {layer: Strokes.joined(parts) for layer, parts in by_layer.items()}
        return content

    def _collect(self, block: Any) -> tuple[dict[str, Pen], _Placements]:
        """A block's own lines by layer, and its inserts' matrices."""
        pens: dict[str, Pen] = defaultdict(Pen)
        placements: _Placements = defaultdict(list)
        for count, entity in enumerate(block):
            if not count % 512:
                self._job.report(count / len(block))
            kind = entity.dxftype()
            if kind != "INSERT" and kind not in DRAWERS:
                self.skipped[kind] += 1
                continue
            if entity.dxf.get("invisible"):
                continue
            layer = self._spellings.setdefault(entity.dxf.layer.casefold(), entity.dxf.layer)
            try:
                if kind != "INSERT":
                    DRAWERS[kind](entity, pens[layer])
                elif (inner := self._block_of(entity)) is not None:
                    matrices = _matrices(entity)
                    placements[_Insertion(inner.name, layer, self._clip(entity))].extend(matrices)
            except Exception:  # one damaged entity must not cost the drawing
                self._broken += 1
        return pens, placements

    def _clip(self, insert: Any) -> shapely.Geometry | None:
        clip = XClip(insert)
        if not clip.is_clipping_enabled:
            return None
        if clip.is_inverted_clip:  # its boundary is not documented
            self._inverted_clips += 1
            return None
        corners = [(corner.x, corner.y) for corner in clip.get_block_clipping_path().vertices]
        return enclosed_area([corners])


def _matrices(insert: Any) -> np.ndarray:
    """(copy, 3, 2), as `Strokes.copied` takes them; an insert may be an array of copies."""
    rows = list(insert.matrix44().rows())
    matrices = np.array([[rows[0][:2], rows[1][:2], rows[3][:2]]])
    if insert.mcount > 1:
        dxf, plane = insert.dxf, insert.ocs()
        across = np.arange(dxf.column_count if dxf.column_spacing else 1) * dxf.column_spacing
        up = np.arange(dxf.row_count if dxf.row_spacing else 1) * dxf.row_spacing
        offsets = turned(np.stack(np.meshgrid(across, up), axis=-1).reshape(-1, 2), dxf.rotation)
        matrices = np.repeat(matrices, len(offsets), axis=0)
        matrices[:, 2] += offsets @ np.array([plane.ux.xyz[:2], plane.uy.xyz[:2]])
    if not (np.abs(matrices) < 1e15).all():
        raise ValueError("an insert's place is no number")
    return matrices
