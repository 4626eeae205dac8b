"""Finds a table's header, the columns that a reader asks for, and the units that they state."""

import functools
import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from anchorplan.formats.tables.sheets import Cell, Row, cell_text
from anchorplan.formats.text import folded, numeral_of, words_of

_LENGTHS = r"mm|cm|m|in|inch(?:es)?|ft|feet|(?:milli|[cz]enti)?m[eè]t(?:er|re)[sn]?"
_UNITS = rf"{_LENGTHS}|dB[mi]?|linear|[npµu]s|[GM]Hz|deg"
_BRACKETED_UNIT = re.compile(r"(.+?)\s*[(\[{](?:in )?([^)\]}]*)[)\]}]\W*")
_TRAILING_UNIT = re.compile(rf"(.+?)(?:\s+in\s+|[\s_/,.-]+)({_UNITS})", re.IGNORECASE)
_JOINED_UNIT = re.compile(r"([xyz][12]?)(mm|cm|m|ft)", re.IGNORECASE)
_UNIT_IN_A_TITLE = re.compile(
    rf"(?:^|[(\[]\s*|\b(?:in|en)\s+|\b(?:units?|einheit(?:en)?|unités?)\W+)({_UNITS})\s*(?:[)\].]|$)",
    re.IGNORECASE,
)
_OF_HEIGHTS = re.compile(r"\b(xy)?z\b|height|hohe|hauteur|altura|ceiling")
_OF_PLACES = re.compile(r"\b([xy]|xyz?)\b|(coord|koord|position).* (and|und) ")
_MEASURED = re.compile(r"\bmeas|mess|mesur|\bactual|built|\bist\b|surveyed|observed|installed")
_FORESEEN = re.compile(
    r"model|predict|simul|calc|expect|plann|geplant|design|\bsoll\b|theor|\bold\b"
)
_LOOSE = 1000


@dataclass(frozen=True)
class Column:
    """A column to look for, under its key or else its synonyms, the earlier the better.

    Failing those, a header counts whose words match the pattern `like`, but not `unlike`.
    `units` are those that the user can choose from. The cells of a column of `text` are no
    evidence of how numbers are written.
    """

    key: str
    synonyms: tuple[str, ...] = ()
    required: bool = True
    like: str = ""
    unlike: str = r"\d"
    units: tuple[str, ...] = ()
    text: bool = False

    @functools.cached_property
    def _ranks(self) -> dict[str, int]:
        spellings = dict.fromkeys(filter(None, map(folded, (self.key, *self.synonyms))))
        return {spelling: rank for rank, spelling in enumerate(spellings)}

    def rank(self, header: "Header") -> int | None:
        """0 for its own key, more for a synonym, and None if the header is another column's."""
        exact = [self._ranks[s] for s in header.spellings if s in self._ranks]
        return min(exact, default=_LOOSE if self.is_like(header) else None)

    def is_like(self, header: "Header") -> bool:
        found = self.like and re.search(self.like, header.words)
        return bool(found) and not re.search(self.unlike, f"{header.words} {header.label}")


@dataclass(frozen=True)
class Header:
    """The header "SINR [dB]" has the label "SINR" and the unit "dB"."""

    text: str
    label: str
    unit: str

    @functools.cached_property
    def spellings(self) -> tuple[str, str]:
        return folded(self.text[:200]), folded(self.label[:200])

    @functools.cached_property
    def words(self) -> str:
        return " ".join(words_of(self.text[:200]))


@functools.lru_cache(4096, typed=True)
def header_of(cell: Cell) -> Header:
    text = " ".join(cell_text(cell).split())
    forms = (_BRACKETED_UNIT, _TRAILING_UNIT, _JOINED_UNIT)
    match = next(filter(None, (form.fullmatch(text[:200]) for form in forms)), None)
    return Header(text, match[1], match[2].strip()) if match else Header(text, text, "")


def find_columns(headers: Sequence[Header], columns: Sequence[Column]) -> dict[str, int]:
    """Exact names are given out first. What was measured goes before what was foreseen."""
    found: dict[str, int] = {}
    for loosely, column in itertools.product((False, True), columns):
        offers = [
            (bool(_FORESEEN.search(h.words)) - bool(_MEASURED.search(h.words)), rank, index)
            for index, h in enumerate(headers)
            if index not in found.values() and (rank := column.rank(h)) is not None
        ]
        is_named = any(rank < _LOOSE for _, rank, _ in offers)
        if column.key not in found and offers and (loosely or is_named):
            found[column.key] = min(offers)[2]
    return found


def holds_required(row: Row, columns: Sequence[Column]) -> bool:
    required = [column for column in columns if column.required]
    headers = [header_of(cell) for cell in row.cells if isinstance(cell, str) and cell]
    return len(find_columns(headers, required)) == len(required)


def rivals(headers: Sequence[Header], column: Column, taken: int) -> list[int]:
    """The other columns that could have been meant."""
    own = headers[taken]
    return [
        index
        for index, other in enumerate(headers)
        if index != taken
        and (column.is_like(other) or (other.label and other.spellings[1] == own.spellings[1]))
        and not column.text
    ]


def units_below(row: Row, header: Row) -> list[str] | None:
    """The units of a row such as ", [mm], [mm]" under the header."""
    pairs = itertools.zip_longest(row.cells, header.cells, fillvalue="")
    units = ["" if cell == above else cell_text(cell).strip("[]() ") for cell, above in pairs]
    known = [unit if re.fullmatch(rf"{_UNITS}|-", unit, re.IGNORECASE) else "" for unit in units]
    # A remark may stand among the units, but no number.
    mostly = sum(unit.isalpha() for unit in known) > 1 and not any(map(numeral_of, units))
    return known if known == units or mostly else None


def full_headers(header: Row, above: Sequence[Row], below: Sequence[str]) -> tuple[Header, ...]:
    """With the names that only the row above gives, and the units stated below or above."""
    upper = above[-1].cells if above and len(list(filter(None, above[-1].cells))) > 1 else ()
    cells = itertools.zip_longest(header.cells, upper, below, fillvalue="")
    headers = []
    for index, (cell, over, under) in enumerate(cells):
        own = header_of(over if cell == "" else cell)
        unit = str(under).strip("-") or own.unit or str(under) or _unit_in_titles(own, index, above)
        headers.append(replace(own, unit=unit) if unit != own.unit else own)
    return tuple(headers)


def _unit_in_titles(header: Header, index: int, titles: Sequence[Row]) -> str:
    """From a cell over the column, such as "Position (ft)", or a title: "All lengths in mm"."""
    for row in reversed(titles):
        texts = {i: cell for i, cell in enumerate(row.cells) if isinstance(cell, str) and cell}
        over = [text for i, text in texts.items() if i <= index][-1:]
        # "Units:" and "mm" may have a cell each.
        said = texts.values() if str(row.cells[0]).endswith(":") else over
        for part in re.split(r"[;,](?! ?[yz]\b)", " ".join(said)[:500]):
            words = " ".join(words_of(part))
            names_heights, names_places = _OF_HEIGHTS.search(words), _OF_PLACES.search(words)
            is_height = bool(_OF_HEIGHTS.search(header.words))
            applies = "ceil" not in words and (
                bool(names_heights) == bool(names_places) or bool(names_heights) == is_height
            )
            if applies and (stated := _UNIT_IN_A_TITLE.search(part.strip())):
                return stated[1]
    return ""
