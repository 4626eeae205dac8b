"""Rows of cells, and how a text is split into them."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from anchorplan.errors import InputError
from anchorplan.formats.text import numeral_of

MAX_TABLE_MB = 50
MAX_ROWS = 500_000
MAX_COLUMNS = 5_000
_MAX_CELLS = 10_000_000
HEADER_WITHIN_ROWS = 50

Cell = str | float

_SEPARATORS = ("\t", ";", ",", "|", " ")
# A spreadsheet runs text that starts like this; a leading apostrophe stops it.
NEEDS_APOSTROPHE = tuple("=+-@'")
INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\x1a]")
_LONGEST_NOTE_LINES = 200


class Formatted(float):
    """A workbook's number whose format shows more than its value: 0012, or 2.5 m."""

    text = unit = ""


class Uncalculated(str):
    """A formula that was saved without its value."""


class Row(NamedTuple):
    """`number` is the row or line as the user's program shows it."""

    number: int
    cells: tuple[Cell, ...]
    sheet: str = ""


class RowLimit(NamedTuple):
    """`wording` follows "past the limit of" in the refusal."""

    rows: int
    wording: str = ""

    def refusal(self, name: str) -> InputError:
        return InputError(f"{name} is past the limit of {self.wording or f'{self.rows:,} rows'}.")


@dataclass
class Sheet:
    """Its rows are those that are not empty. A workbook's sheet has no separator."""

    file: str
    name: str = ""
    separator: str = ""
    hidden: bool = False
    notes: list[str] = field(default_factory=list)

    def lines(self) -> Iterable[tuple[int, Sequence[Cell]]]:
        raise NotImplementedError

    def start(self) -> list[Row]:
        """The rows among which a header may stand."""
        return list(itertools.islice(self._filled(), HEADER_WITHIN_ROWS))

    def rows(self, limit: RowLimit) -> list[Row]:
        """There may be a title and a header beside the rows that the limit counts."""
        rows = list(itertools.islice(self._filled(), limit.rows + HEADER_WITHIN_ROWS + 1))
        if len(rows) > limit.rows + HEADER_WITHIN_ROWS:
            raise limit.refusal(self.file)
        return rows

    def _filled(self) -> Iterator[Row]:
        count = 0
        for number, cells in self.lines():
            if not (filled := len(cells) - cells.count("")):
                continue
            if len(cells) > filled + 50:
                cells = cells[: max(i for i, cell in enumerate(cells) if cell != "") + 1]
            count += filled
            if len(cells) > MAX_COLUMNS or count > _MAX_CELLS:
                limits = f"{MAX_COLUMNS:,} columns or {_MAX_CELLS:,} cells"
                raise InputError(f"{self.file} is past the limit of {limits}.")
            yield Row(number, tuple(cells), self.name)


@dataclass
class _TextSheet(Sheet):
    text: str = ""

    def lines(self) -> Iterator[tuple[int, Sequence[Cell]]]:
        self.notes.clear()
        lines: Iterable[str] = io.StringIO(self.text, newline="")
        if '"' in self.text:
            lines = self._without_stray_quotes(list(lines))
        reader = csv.reader(lines, delimiter=self.separator, skipinitialspace=True)
        tidy = _unquoted if "'" in self.text or '="' in self.text else str.strip
        try:
            for cells in reader:
                if any(cells):
                    yield reader.line_num, list(map(tidy, cells))
        except csv.Error:
            raise InputError(
                f"{self.file}, row {reader.line_num}: a cell is too long. "
                "Is a quotation mark left open?"
            ) from None

    def rows(self, limit: RowLimit) -> list[Row]:
        # Counting is far quicker than parsing.
        lines = re.findall(r"\n[^\w\n]*+(\w)", self.text) if '"' not in self.text else ()
        if len(lines) > limit.rows + HEADER_WITHIN_ROWS:
            raise limit.refusal(self.file)
        return super().rows(limit)

    def _without_stray_quotes(self, lines: list[str]) -> Iterator[str]:
        """A mark that is never closed, or closed only rows later, is text."""
        mark = re.escape(self.separator)
        inside = '(?:[^"]|"")*+'
        left_open = re.compile(rf'(?:(?: *"{inside}"|(?! *"))[^{mark}]*+{mark})*+ *("){inside}')
        within_until = -1
        for index, line in enumerate(lines):
            if index > within_until and '"' in line and (opened := left_open.fullmatch(line)):
                following = lines[index + 1 : index + _LONGEST_NOTE_LINES]
                closing = (
                    n for n, text in enumerate(following, 1) if '"' in text.replace('""', "")
                )
                span = next(closing, 0)
                if span and not any(self._are_alike(line, other) for other in following[:span]):
                    within_until = index + span
                else:
                    rest = line[opened.end(1) :].replace('"', "")
                    line = f'{line[: opened.start(1)]}""""{rest}'
                    self.notes[:] = self.notes or [
                        f"{self.file}, row {index + 1}: a quotation mark that is not closed in "
                        "its row was read as text."
                    ]
            yield line

    def _are_alike(self, *lines: str) -> bool:
        """Whether two lines are as long as each other, and hold a number in the same cell."""
        first, second = (line.split(self.separator)[:100] for line in lines)
        pairs = zip(first, second, strict=False)
        return len(second) >= len(first) - 1 and any(all(map(numeral_of, pair)) for pair in pairs)


def text_sheets(text: str, name: str) -> list[Sheet]:
    """The text split at each separator in turn, the likeliest first."""
    if "\0" in text:
        raise InputError(f"{name} is not a table: it is neither text nor an XLSX workbook.")
    text = INVISIBLE.sub("", text)
    if stated := re.match(r'\s*"?sep=(.)"?[^\r\n]*', text, re.IGNORECASE):
        return [_TextSheet(name, separator=stated[1], text=text[stated.end() :])]
    filled = (line[0] for line in re.finditer(r"[^\r\n]+", text) if re.search(r"\w", line[0]))
    start = "\n".join(itertools.islice(filled, 100))[: 1 << 16]
    fits = {mark: _fit(_TextSheet(name, separator=mark, text=start)) for mark in _SEPARATORS}
    likeliest = sorted(fits, key=lambda mark: -fits[mark])
    return [_TextSheet(name, separator=mark, text=text) for mark in likeliest]


def _fit(sheet: Sheet) -> float:
    """Rows of the commonest width. Commas and spaces also occur within cells, so count less."""
    widths = Counter(len(cells) for _, cells in sheet.lines() if len(cells) > 1)
    weight = {",": 0.45, " ": 0.1}.get(sheet.separator, 1.0)
    return weight * max(widths.values(), default=0)


def _unquoted(cell: str) -> str:
    text = cell.strip()
    if not text.startswith(("'", "=")):
        return text
    if text.startswith("'") and text[1:].startswith(NEEDS_APOSTROPHE):
        return text[1:]
    quoted = re.fullmatch(r"'([^']*)'|=\"([^\"]*)\"", text)
    return quoted[1] or quoted[2] or "" if quoted else text


def cell_text(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    return cell.text if isinstance(cell, Formatted) else f"{cell:.15g}"
