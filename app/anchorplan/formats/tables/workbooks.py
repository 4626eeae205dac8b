"""The cells of an XLSX workbook, as its owner sees them.

The XML is read here because openpyxl's streaming mode hides merged cells and formulas without a
value, and cannot look at the start of a large sheet without parsing all of it.
"""

import contextlib
import functools
import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element, ParseError, iterparse

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils import column_index_from_string, range_boundaries
from openpyxl.utils.datetime import from_excel
from openpyxl.utils.escape import unescape

from anchorplan.errors import InputError
from anchorplan.formats.tables.sheets import (
    HEADER_WITHIN_ROWS,
    INVISIBLE,
    Cell,
    Formatted,
    Row,
    RowLimit,
    Sheet,
    Uncalculated,
)

_MAX_UNPACKED_MB = 400
_LITERAL = r'(?:"[^"]*"|\\.| )*'
_PLAIN_FORMAT = re.compile(rf"({_LITERAL})([#,]*(0*)[.0#]*)({_LITERAL})")
# Literal text, digits of any number, a unit set like a currency; then colour, locale and padding.
_DRESSING = re.compile(
    r'("[^"]*"|\\.)|(General|\?)|\[\$([a-z]+)[-\w]*]|\[(?:\$-|[a-z]{3})[^]]*]|[_*].', re.I
)


def workbook_sheets(content: bytes, name: str) -> list[Sheet]:
    """Hidden sheets come last."""
    with _sound(name):
        book = _Workbook(zipfile.ZipFile(io.BytesIO(content)))
        if sum(part.file_size for part in book.archive.infolist()) > _MAX_UNPACKED_MB << 20:
            raise InputError(f"{name} unpacks to more than the limit of {_MAX_UNPACKED_MB} MB.")
        sheets: list[Sheet] = []
        for entry in book.elements(book.main, "sheet"):
            link = next(value for key, value in entry.attrib.items() if key.endswith("}id"))
            hidden = entry.get("state", "visible") != "visible"
            part = book.parts[link][1]
            sheets.append(_Worksheet(name, entry.attrib["name"], "", hidden, book=book, part=part))
    return sorted(sheets, key=lambda sheet: sheet.hidden)


@contextlib.contextmanager
def _sound(name: str) -> Iterator[None]:
    faults = (zipfile.BadZipFile, zlib.error, ParseError, LookupError, ValueError, TypeError)
    try:
        yield
    except InputError:
        raise
    except (*faults, StopIteration, RuntimeError, EOFError) as error:
        raise InputError(
            f"{name} is damaged or is not an XLSX workbook. Save it again as XLSX or CSV."
        ) from error


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _text(holder: Element) -> str:
    """Plain text and the runs of rich text after it, without its phonetic guide."""
    space = holder.tag[: holder.tag.find("}") + 1]
    text = "".join(
        part.findtext(f"{space}t", "") for part in (holder, *holder.findall(f"{space}r"))
    )
    return INVISIBLE.sub("", unescape(text) if "_x" in text else text).strip()


class _Workbook:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive = archive
        self._strings: list[str] = []

    def elements(self, part: str, *tags: str) -> Iterator[Element]:
        with self.archive.open(part) as stream:
            if b"<!DOCTYPE" in stream.read(4096):
                raise ValueError("a workbook declares no entities")
            stream.seek(0)
            ends = tuple(f"}}{tag}" for tag in tags)
            for _, element in iterparse(stream):
                if element.tag.endswith(ends):
                    yield element
                    element.clear()

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the place of each part that this one links to, by the link's id."""
        folder, name = posixpath.split(part)
        return {
            link.attrib["Id"]: (
                link.attrib["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/"),
            )
            for link in self.elements(
                posixpath.join(folder, "_rels", f"{name}.rels"), "Relationship"
            )
        }

    @functools.cached_property
    def main(self) -> str:
        return dict(self._links("").values())["officeDocument"]

    @functools.cached_property
    def parts(self) -> dict[str, tuple[str, str]]:
        return self._links(self.main)

    @functools.cached_property
    def _unread_strings(self) -> Iterator[str]:
        return map(_text, self.elements(dict(self.parts.values())["sharedStrings"], "si"))

    def string(self, index: int) -> str:
        while len(self._strings) <= index:
            self._strings.append(next(self._unread_strings))
        return self._strings[index]

    @functools.cached_property
    def formats(self) -> dict[str, str]:
        """The number format of each cell style that has one."""
        codes, formats = dict(BUILTIN_FORMATS), {}
        part = dict(self.parts.values()).get("styles")
        for entry in self.elements(part, "numFmts", "cellXfs") if part else ():
            for index, child in enumerate(entry):
                number = int(child.get("numFmtId", 0))
                if _tag(child) == "numFmt":
                    codes[number] = child.get("formatCode", "")
                elif number:
                    formats[str(index)] = codes.get(number, "")
        return formats

    def cell(self, element: Element, space: str) -> Cell:
        kind, value = element.get("t", "n"), element.findtext(f"{space}v")
        if kind == "inlineStr":
            return "".join(map(_text, element.findall(f"{space}is")))
        if not value:
            formula = element.findtext(f"{space}f")
            lacking = formula is not None and (kind != "str" or value is None)
            return Uncalculated(f"={formula}") if lacking else ""
        if kind == "n":
            code = self.formats.get(element.get("s", ""))
            return _shown(float(value), code) if code else float(value)
        if kind == "s":
            return self.string(int(value))
        return str(value == "1") if kind == "b" else INVISIBLE.sub("", value).strip()


def _shown(number: float, code: str) -> Cell:
    is_date, before, digits, after = _format_parts(code)
    if is_date:
        # A spreadsheet makes a date of a typed 2.5; its serial number would pass for a length.
        with contextlib.suppress(OverflowError, ValueError):
            return str(from_excel(number))
    if not (before or after or digits > 1):
        return number
    shown = Formatted(number)
    shown.text, shown.unit = f"{before}{number:0{digits}.15g}{after}".strip(), after.strip()
    return shown


@functools.lru_cache(256)
def _format_parts(code: str) -> tuple[bool, str, int, str]:
    """Whether it shows a date; the text before the number, its least digits, the text after."""
    parts = _PLAIN_FORMAT.fullmatch(_DRESSING.sub(_undressed, code.partition(";")[0][:100]))
    if not (parts and parts[2]):
        return is_date_format(code), "", 0, ""
    before, after = (re.sub(r'"|\\(.)', r"\1", parts[group]) for group in (1, 4))
    return False, before, len(parts[3]), after


def _undressed(found: re.Match[str]) -> str:
    literal, digits, symbol = found.groups()
    return literal or ("#" if digits else f'"{symbol}"' if symbol else "")


@dataclass(kw_only=True)
class _Worksheet(Sheet):
    book: _Workbook
    part: str
    merged: list[str] = field(default_factory=list)

    def lines(self) -> Iterator[tuple[int, Sequence[Cell]]]:
        number, self.merged = 0, []
        with _sound(self.file):
            for element in self.book.elements(self.part, "row", "mergeCell"):
                if _tag(element) == "mergeCell":
                    self.merged.append(element.attrib["ref"])
                    continue
                number, space = int(element.get("r", number + 1)), element.tag.removesuffix("row")
                cells: list[Cell] = []
                column = 0
                for cell in element:
                    letters = cell.get("r", "").rstrip("0123456789")
                    column = column_index_from_string(letters) if letters else column + 1
                    if len(cell) and (value := self.book.cell(cell, space)) != "":
                        cells += [""] * (column - len(cells))
                        cells[column - 1] = value
                yield number, cells

    def rows(self, limit: RowLimit) -> list[Row]:
        with _sound(self.file):
            # Counting is far quicker than parsing.
            raw = self.book.archive.read(self.part).replace(b"<v></v>", b"").split(b"</row>")
            if sum(b"</v>" in r or b"</t>" in r for r in raw) > limit.rows + HEADER_WITHIN_ROWS:
                raise limit.refusal(self.file)
            del raw
            return self._with_merged_cells(super().rows(limit))

    def _with_merged_cells(self, rows: list[Row]) -> list[Row]:
        """A cell that spans rows holds for each of them."""
        places = {row.number: place for place, row in enumerate(rows)}
        for left, top, _, bottom in map(range_boundaries, self.merged):
            if top not in places or len(rows[places[top]].cells) < left:
                continue
            value, place = rows[places[top]].cells[left - 1], places[top] + 1
            while place < len(rows) and rows[place].number <= bottom:
                cells = [*rows[place].cells, *[""] * (left - len(rows[place].cells))]
                cells[left - 1] = value
                rows[place] = rows[place]._replace(cells=tuple(cells))
                place += 1
        return rows
