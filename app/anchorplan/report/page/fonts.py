"""Text as it was typed, in any script: which fonts hold it, how wide it is and where it wraps."""

import functools
import re
import unicodedata
from collections.abc import Iterable, Iterator
from typing import Any

from matplotlib import font_manager
from matplotlib.backends.backend_pdf import Name, Op, Verbatim
from matplotlib.font_manager import FontProperties
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text
from matplotlib.textpath import TextToPath

from anchorplan.plan.lengths import listed

# Matplotlib ships this one, so pages break alike on every machine.
BASE_FONT = "DejaVu Sans"

_PREFERRED = re.compile("Noto Sans|Microsoft YaHei|Yu Gothic|Malgun|Nirmala|PingFang|Arial Unicode")
# These show a placeholder for every character, or pictures that a PDF cannot embed.
_UNUSABLE = re.compile("last ?resort|color emoji|adobe blank", re.IGNORECASE)
# A figure and its unit count as one word.
_WORD = re.compile(r"(?:[^ ]*\d (?=%|(?:[cm]?m|m²|ft|dB|ns|[GM]Hz)\b))?[^ ]+ *| +")
_NAMED_MISSING = 8
_RULER = TextToPath()


class PlainText(Text):
    """One line that is never read as a formula, in fonts that have its characters."""

    def __init__(self, x: float, y: float, text: str, size: float, bold: bool, **look: Any) -> None:
        text = printable(text)
        font = font_for(text, size, bold)
        super().__init__(x, y, text, fontproperties=font, parse_math=False, **look)

    def draw(self, renderer: Any) -> None:
        upright = (
            self.get_horizontalalignment(),
            self.get_verticalalignment(),
            self.get_rotation(),
        )
        is_plain = upright == ("left", "baseline", 0) and not self.get_clip_on()
        if hasattr(renderer, "file") and is_plain and self.get_text().isascii():
            # Such a line needs no measuring, which is a third of the time of a long PDF.
            pen, (x, y) = renderer.new_gc(), self.get_transform().transform(self.get_position())
            pen.set_foreground(self.get_color())
            renderer.draw_text(pen, x, y, self.get_text(), self.get_fontproperties(), 0)
            return
        if not (hasattr(renderer, "file") and _has_clusters(self.get_text())):
            super().draw(renderer)
            return
        renderer.draw_text = functools.partial(_draw_with_text, renderer, renderer.draw_text)
        try:
            super().draw(renderer)
        finally:
            del renderer.draw_text


def _draw_with_text(
    renderer: Any, draw: Any, pen: Any, x: float, y: float, text: str, *rest: Any, **more: Any
) -> None:
    """Tell a PDF the text beside its glyphs: each glyph of a cluster maps to all its letters.

    Poppler places that text by the matrix at the span's end, so the move comes before the span.
    """
    renderer.check_gc(pen, pen.get_rgb())
    renderer.file.output(Op.gsave, 1, 0, 0, 1, x, y, Op.concat_matrix)
    renderer.file.output(Name("Span"), {"ActualText": text}, Verbatim(b"BDC"))
    draw(pen, 0, 0, text, *rest, **more)
    renderer.file.output(Verbatim(b"EMC"), Op.grestore)


def printable(text: str) -> str:
    """Control characters, which no SVG may hold, become spaces."""
    return re.sub("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]", " ", text)


def font_for(text: str, size: float, bold: bool = False) -> FontProperties:
    families = dict.fromkeys([BASE_FONT, *filter(None, map(_family_with, _visible(text)))])
    # The generic name serves an SVG viewer that has none of the others.
    return FontProperties(family=[*families, "sans-serif"], size=size, weight=700 if bold else 400)


def width_of(text: str, size: float, bold: bool = False) -> float:
    """In points."""
    return _unit_width(printable(text), bold) * size


def wrapped(text: str, width: float, size: float, bold: bool = False) -> list[str]:
    """Lines no wider than `width` points. A word that is wider on its own is cut."""
    lines = []
    for paragraph in text.splitlines() or [""]:
        line, used = "", 0.0
        for piece in _pieces(paragraph, width, size, bold):
            if line and used + width_of(piece.rstrip(), size, bold) > width:
                lines.append(line.rstrip())
                line, used = "", 0.0
            line += piece
            used += width_of(piece, size, bold)
        lines.append(line.rstrip())
    return lines


def missing_font_notes(texts: Iterable[str]) -> list[str]:
    """A sentence on the characters that no installed font has, if there are any."""
    missing = [letter for letter in _visible("".join(texts)) if _family_with(letter) is None]
    if not missing:
        return []
    names = [f"U+{ord(each):04X} {unicodedata.name(each, '').lower()}".strip() for each in missing]
    named = listed(names, _NAMED_MISSING)
    return [
        f"No font on this computer has {named}, so a box stands in their place. "
        "Install a font for that script, such as one of the Noto family."
    ]


def _pieces(paragraph: str, width: float, size: float, bold: bool) -> Iterator[str]:
    for word in _WORD.findall(paragraph):
        if width_of(word.rstrip(), size, bold) <= width:
            yield word
            continue
        cluster = ""
        for letter in word:
            if cluster and not _is_mark(letter):
                yield cluster
                cluster = ""
            cluster += letter
        yield cluster


@functools.lru_cache(20_000)
def _unit_width(text: str, bold: bool) -> float:
    if not text:
        return 0.0
    return _RULER.get_text_width_height_descent(text, font_for(text, 1, bold), False)[0]


def _visible(text: str) -> list[str]:
    """Each character beyond ASCII that needs a glyph, once."""
    letters = dict.fromkeys(re.sub("[\x00-\x7f\ufe00-\ufe0f]", "", printable(text)))
    return [letter for letter in letters if unicodedata.category(letter) != "Cf"]


def _is_mark(letter: str) -> bool:
    return unicodedata.category(letter).startswith("M")


def _has_clusters(text: str) -> bool:
    """Readers put right-to-left text in order themselves, and would reverse a span of it."""
    right_to_left = any(unicodedata.bidirectional(letter) in ("R", "AL") for letter in text)
    return any(map(_is_mark, text)) and not right_to_left


@functools.cache
def _family_with(letter: str) -> str | None:
    for find_fonts in (_known_fonts, _newly_installed_fonts):
        for entry in find_fonts():
            if ord(letter) in _characters_of(entry.fname, entry.index):
                return entry.name
    return None


@functools.cache
def _known_fonts() -> list[font_manager.FontEntry]:
    return _best_first(font_manager.fontManager.ttflist)


@functools.cache
def _newly_installed_fonts() -> list[font_manager.FontEntry]:
    """Matplotlib lists the fonts once, at its first start, and never looks again."""
    manager = font_manager.fontManager
    for path in set(font_manager.findSystemFonts()) - {entry.fname for entry in manager.ttflist}:
        try:
            manager.addfont(path)
        except (OSError, RuntimeError, ValueError):
            continue
    return _best_first(manager.ttflist)


def _best_first(entries: list[font_manager.FontEntry]) -> list[font_manager.FontEntry]:
    """The most regular face of each family."""
    faces: dict[str, font_manager.FontEntry] = {}
    for entry in sorted(
        entries, key=lambda e: (e.style != "normal", e.weight != 400, e.stretch != "normal")
    ):
        if not _UNUSABLE.search(entry.name):
            faces.setdefault(entry.name, entry)
    order = sorted(faces, key=lambda name: (name != BASE_FONT, not _PREFERRED.match(name), name))
    return [faces[name] for name in order]


@functools.cache
def _characters_of(path: str, face: int) -> frozenset[int]:
    try:
        return frozenset(FT2Font(path, face_index=face).get_charmap())
    except (OSError, RuntimeError):
        return frozenset()
