"""DXF drawings. Each block is read once and then copied as arrays."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely
from ezdxf.document import Drawing
from ezdxf.entities.dxfentity import DXFTagStorage
from ezdxf.lldxf.encoding import decode_dxf_unicode, decode_mif_to_unicode
from ezdxf.xclip import XClip

from anchorplan.errors import InputError
from anchorplan.formats.drawings.drawing_limits import MAX_NESTING, refuse_too_deep, refuse_too_many
from anchorplan.formats.drawings.dxf.dxf_entities import (
    DRAWN_KINDS,
    TEXT_KINDS,
    draw_entity,
    proxy_lines,
    text_of,
)
from anchorplan.formats.drawings.dxf.dxf_loading import load_document
from anchorplan.formats.drawings.dxf.dxf_pens import Style, Styles
from anchorplan.formats.drawings.sketch import Layer, Sketch, Text, Traits
from anchorplan.formats.drawings.strokes import Pen, Strokes, enclosed_area
from anchorplan.jobs import Job
from anchorplan.plan.drawing import turned
from anchorplan.plan.lengths import counted

# By the code of $INSUNITS.
METRES_PER_DXF_UNIT = {
    **{1: 0.0254, 2: 0.3048, 3: 1609.344, 4: 0.001, 5: 0.01, 6: 1.0, 7: 1000.0},
    **{10: 0.9144, 13: 1e-6, 14: 0.1, 15: 10.0, 16: 100.0},
    **{21: 1200 / 3937, 22: 100 / 3937, 23: 3600 / 3937, 24: 6_336_000 / 3937},
}
_MOST_BLOCKS_AS_LAYERS = 12
# A block with more lines is a part of the building, not a symbol.
_MOST_LINES_IN_SYMBOL = 400
_MOST_TEXTS = 50_000
_SOLID_KINDS = ("3DSOLID", "REGION", "BODY", "MESH")


@dataclass
class _Content:
    """What a block draws, by style; `sources` holds the same by the block that it comes from."""

    lines: dict[Style, Strokes] = field(default_factory=dict)
    sources: dict[str, list[tuple[Style, Strokes]]] = field(
        default_factory=lambda: defaultdict(list)
    )
    texts: list[Text] = field(default_factory=list)


class _Insertion(NamedTuple):
    """`clip` is the area of the block that shows, in the block's own coordinates."""

    block: str
    style: Style
    clip: shapely.Geometry | None


_Placements = dict[_Insertion, list[np.ndarray]]


def read(path: Path, content: bytes, page: str | None, job: Job) -> Sketch:
    document, warnings = load_document(content, job.part(0, 0.75))
    reader = _Reader(document, job.part(0.75, 1, "Expanding blocks"))
    space, notes = _drawn_space(document)
    refuse_too_many(reader.measure(space, ())[0])
    drawn = reader.draw(space)
    layers = [
        Layer.of(_unescaped(name), parts, hidden=name in reader.hidden)
        for name, parts in reader.by_layer(drawn.lines.items()).items()
    ]
    if len(layers) == 1 and 1 < len(drawn.sources) <= _MOST_BLOCKS_AS_LAYERS:
        name, hidden = layers[0].name, layers[0].hidden
        layers = [
            Layer.of(f"{name} / {block}", parts, group=name, hidden=hidden)
            for block, lines in drawn.sources.items()
            for parts in reader.by_layer(lines).values()
        ]
        notes.append("Everything is on one layer, so its blocks are offered as layers.")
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
        texts=tuple(replace(text, words=_unescaped(text.words)) for text in drawn.texts),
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


class _Reader:
    def __init__(self, document: Drawing, job: Job) -> None:
        self._blocks, self._job = document.blocks, job
        table = {layer.dxf.name: layer for layer in document.layers}
        self._styles = Styles(document)
        self._frozen = {name for name, layer in table.items() if layer.is_frozen()}
        self.hidden = self._frozen | {name for name, layer in table.items() if layer.is_off()}
        self.skipped: Counter[str] = Counter()
        self._unread: Counter[str] = Counter()
        self._broken = self._inverted_clips = 0
        self._missing: set[str] = set()
        self._sizes: dict[str, tuple[int, int]] = {}
        self._contents: dict[str, _Content] = {}

    def warnings(self) -> Iterable[str]:
        if self._broken:
            yield f"Damaged entities that were skipped: {self._broken:,}."
        for what, count in self._unread.items():
            yield (
                f"{counted(count, what)} could not be read. Any walls among them are missing: "
                "explode them in the CAD program and save again."
            )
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

    def by_layer(self, lines: Iterable[tuple[Style, Strokes]]) -> dict[str, dict[Traits, Strokes]]:
        found: dict[str, dict[Traits, list[Strokes]]] = defaultdict(lambda: defaultdict(list))
        for style, strokes in lines:
            found[style.layer][self._styles.traits(style)].append(strokes)
        return {
            layer: {traits: Strokes.joined(each) for traits, each in parts.items()}
            for layer, parts in found.items()
        }

    def draw(self, block: Any) -> _Content:
        content = _Content()
        pens, placements = self._collect(block, content.texts)
        found = [(style, "loose lines", pen.strokes()) for style, pen in pens.items()]
        self._broken += sum(map(len, pens.values())) - sum(len(each[2]) for each in found)
        points = 0
        for insertion, matrices in placements.items():
            self._job.check()
            if insertion.block not in self._contents:
                self._contents[insertion.block] = self.draw(self._blocks.get(insertion.block))
            inner = self._contents[insertion.block]
            points += sum(len(strokes.points) for strokes in inner.lines.values()) * len(matrices)
            refuse_too_many(0, points)
            copies = self._copies(inner, insertion, np.array(matrices))
            found += [(style, insertion.block, strokes) for style, strokes in copies]
            if insertion.style.layer not in self.hidden:
                placed = (_placed(text, matrix) for text in inner.texts for matrix in matrices)
                content.texts += itertools.islice(placed, max(_MOST_TEXTS - len(content.texts), 0))
        by_style = defaultdict(list)
        for style, source, strokes in found:
            if len(strokes):
                by_style[style].append(strokes)
                content.sources[source].append((style, strokes))
        content.lines = {style: Strokes.joined(parts) for style, parts in by_style.items()}
        return content

    def _copies(
        self, inner: _Content, insertion: _Insertion, matrices: np.ndarray
    ) -> Iterator[tuple[Style, Strokes]]:
        name, insert, clip = insertion
        is_symbol = sum(map(len, inner.lines.values())) <= _MOST_LINES_IN_SYMBOL
        scales = np.sqrt(np.abs(np.linalg.det(matrices[:, :2]))).round(9)
        for own, strokes in inner.lines.items():
            style = own.within(insert)
            if is_symbol and not name.startswith("*"):
                style = style._replace(block=_unescaped(name))
            if insert.layer in self._frozen:  # a frozen insert hides all it holds
                style = style._replace(layer=insert.layer)
            shown = strokes if clip is None else strokes.clipped(clip)
            widths = scales * own.width
            for width in np.unique(widths).tolist():
                yield style._replace(width=width), shown.copied(matrices[widths == width])

    def _collect(self, block: Any, texts: list[Text]) -> tuple[dict[Style, Pen], _Placements]:
        """A block's own lines by style, and its inserts' matrices. Adds to `texts`."""
        pens: dict[Style, Pen] = defaultdict(Pen)
        placements: _Placements = defaultdict(list)
        for count, entity in enumerate(block):
            if not count % 512:
                self._job.report(count / len(block))
            try:
                self._take(entity, pens, placements, texts)
            except Exception:  # one damaged entity must not cost the drawing
                self._broken += 1
        return pens, placements

    def _take(
        self, entity: Any, pens: dict[Style, Pen], placements: _Placements, texts: list[Text]
    ) -> None:
        def pen_for(width: float) -> Pen:
            return pens[style._replace(width=width) if width else style]

        kind = entity.dxftype()
        if kind == "ACAD_PROXY_ENTITY" or isinstance(entity, DXFTagStorage):
            layer = _proxy_layer(entity)
            parts = proxy_lines(entity)
            self._unread.update(["proxy object"] * (not parts and layer not in self.hidden))
            for part in parts:
                style = self._styles.of(part)._replace(layer=layer)
                draw_entity(part, pen_for)
            return
        if vars(entity.dxf).get("invisible"):
            return
        style = self._styles.of(entity)
        shown = style.layer not in self.hidden
        if kind in DRAWN_KINDS:
            draw_entity(entity, pen_for)
        elif kind != "INSERT":
            self.skipped[kind] += 1
            self._unread.update(["3D solid"] * (shown and kind in _SOLID_KINDS))
            texts += [text_of(entity)] if shown and kind in TEXT_KINDS else []
        elif (inner := self._block_of(entity)) is not None:
            placements[_Insertion(inner.name, style, self._clip(entity))].extend(_matrices(entity))
            texts += [text_of(each) for each in entity.attribs if shown and not each.is_invisible]

    def _clip(self, insert: Any) -> shapely.Geometry | None:
        clip = XClip(insert)
        if not clip.is_clipping_enabled:
            return None
        if clip.is_inverted_clip:  # its boundary is not documented
            self._inverted_clips += 1
            return None
        corners = [(corner.x, corner.y) for corner in clip.get_block_clipping_path().vertices]
        return enclosed_area([corners])


def _proxy_layer(entity: Any) -> str:
    if isinstance(entity, DXFTagStorage):
        return str(entity.graphic_properties().get("layer", "0"))
    return str(entity.dxf.layer)


def _placed(text: Text, matrix: np.ndarray) -> Text:
    x, y = (np.array([*text.position, 1]) @ matrix).tolist()
    return Text(text.words, (x, y), text.height * math.hypot(*matrix[1]))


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
