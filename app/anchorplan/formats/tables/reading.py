"""The table reader: finds the sheets, the header and the rows that hold data in any usual file."""

import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from anchorplan.errors import InputError
from anchorplan.formats.storeys import ground_floor, names_a_storey, same_storey
from anchorplan.formats.tables.account import corrections_of, quoted
from anchorplan.formats.tables.headers import (
    Column,
    find_columns,
    full_headers,
    header_of,
    holds_required,
    units_below,
)
from anchorplan.formats.tables.sheets import (
    HEADER_WITHIN_ROWS,
    MAX_ROWS,
    MAX_TABLE_MB,
    Row,
    RowLimit,
    Sheet,
    cell_text,
    text_sheets,
)
from anchorplan.formats.tables.table import Table
from anchorplan.formats.text import decode_text, folded, numeral_of, words_of
from anchorplan.storage import PathLike, read_bytes

# A reader that asks for this column gets the rows of one floor.
FLOOR = Column(
    "floor",
    ("storey", "story", "level", "Etage", "Geschoss", "Stockwerk", "niveau", "planta", "楼层"),
    required=False,
    like=r"^(floor|level|store?y) (name|no|nr|number|id|index)$",
    text=True,
)

_ANY_SIZE = RowLimit(MAX_ROWS)
_TOTALS = {"total", "totals", "sum", "summe", "gesamt", "average", "mean", "mittelwert"}
_ASIDE = {"old", "alt", "copy", "kopie", "backup", "example", "template", "tag", "tags", "points"}
_DITTO = {'"', "''", "〃", '-"-', "”"}
_NUMBER_START = re.compile(r"[-+.,]?\d")
_DIGIT = re.compile(r"\d|^=")


def read_table(
    path: PathLike,
    columns: Sequence[Column],
    *,
    header_optional: bool = False,
    expected_words: Iterable[str] = (),
    identity: Sequence[str] = (),
    limit: RowLimit = _ANY_SIZE,
) -> Table:
    """Read CSV, TSV or XLSX, whatever the extension says. `path` may be a `corrected` one.

    The header is the first row that holds the required columns. If there is none and
    `header_optional` is set, every row is returned, with no headers and no columns.
    Sheets are read as one if no two of them agree in a row's `identity` columns.
    `expected_words` help to tell legacy code pages apart.
    """
    sheets, blank = _open(path, columns, expected_words)
    filled = [sheet for sheet in sheets if sheet.start()]
    if not filled:
        raise InputError(f"{blank.name} is empty.")
    blank = replace(blank, sheets=tuple(sheet.name for sheet in filled if sheet.name))
    filled = [sheet for sheet in filled if sheet.name == blank.corrections.sheet] or filled
    tables = list(_tables_with_headers(filled, blank, limit))
    if tables:
        table = _of_all_sheets([table for table in tables if table.rows] or tables[:1], identity)
    else:
        table = _headless(filled, blank, limit, header_optional)
    if len(table.rows) > limit.rows:
        raise limit.refusal(table.name)
    missing = [c.key for c in columns if c.required and c.key not in table.columns]
    if missing and (table.headers or not header_optional):
        seen = ", ".join(header.text[:30] for header in table.headers[:12])
        lacking = " and ".join(f'"{key}"' for key in missing)
        raise table.refusal(f"{table.name} has no column {lacking}. Its header reads: {seen}.")
    if not table.rows:
        raise table.refusal(f"{table.name} has a header but no rows.")
    return _of_one_floor(table)


def sheets_if_workbook(content: bytes, name: str) -> list[Sheet] | None:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name} is an old or protected Excel file. Save it as XLSX or CSV.")
    if not content.startswith(b"PK\x03\x04"):
        return None
    from anchorplan.formats.tables.workbooks import workbook_sheets

    return workbook_sheets(content, name)


def _open(
    path: PathLike, columns: Sequence[Column], expected_words: Iterable[str]
) -> tuple[list[Sheet], Table]:
    """A workbook's sheets or a text's readings, and a table without rows to start from."""
    name, content = Path(path).name, read_bytes(path, MAX_TABLE_MB)
    blank = Table(name, (), columns, corrections=corrections_of(path))
    if (sheets := sheets_if_workbook(content, name)) is not None:
        return sheets, blank
    synonyms = (word for column in columns for word in column.synonyms)
    text, code_page = decode_text(content, [*expected_words, *synonyms])
    if code_page:
        blank = blank.noting(f"{name} is not clean Unicode; it was read as {code_page}.")
    return text_sheets(text, name), blank


def _header_place(rows: Sequence[Row], blank: Table) -> int | None:
    number = blank.corrections.header_row
    fitting = (
        place
        for place, row in enumerate(rows[:HEADER_WITHIN_ROWS])
        if (holds_required(row, blank.wanted) if number is None else row.number == number)
    )
    return next(fitting, None)


def _tables_with_headers(sheets: list[Sheet], blank: Table, limit: RowLimit) -> Iterator[Table]:
    """Hidden sheets count only where no other has the columns."""
    found = False
    for sheet in sheets:
        if not (found and sheet.hidden) and _header_place(sheet.start(), blank) is not None:
            rows = sheet.rows(limit)
            place = _header_place(rows, blank) or 0
            if len(rows) - place - 1 > limit.rows:
                raise limit.refusal(blank.name)
            yield _below_header(sheet, rows, place, blank)
            found = True
            if sheet.separator:
                return


def _headless(sheets: list[Sheet], blank: Table, limit: RowLimit, allowed: bool) -> Table:
    """If a row of words stands above the numbers, it is a header that was not understood."""

    def numbers_in(row: Row) -> int:
        return sum(bool(numeral_of(cell_text(cell))) for cell in row.cells[:50])

    with_numbers = (s for s in sheets if s.name and any(numbers_in(r) > 1 for r in s.start()))
    sheet = next(with_numbers, sheets[0])
    rows = sheet.rows(limit)
    if others := [other.name for other in sheets if other is not sheet and other.name]:
        blank = blank.noting(f"{blank.name}: sheets that were left out: {quoted(others)}.")
    start = rows[:HEADER_WITHIN_ROWS]
    first = next((place for place, row in enumerate(start) if numbers_in(row) > 1), 0)
    titled = first and len(list(filter(None, rows[first - 1].cells))) > 1
    if blank.corrections.header_row != 0 and (titled or not allowed):
        fits = [
            (len(find_columns(tuple(map(header_of, row.cells)), blank.wanted)), place == first - 1)
            for place, row in enumerate(start)
        ]
        return _below_header(sheet, rows, fits.index(max(fits)), blank)
    table = replace(blank, rows=tuple(rows), separator=sheet.separator).with_columns({})
    return _without_comments(replace(table, notes=(*table.notes, *sheet.notes)))


def _below_header(sheet: Sheet, rows: list[Row], place: int, blank: Table) -> Table:
    header = rows[place]
    body = [row for row in rows[place + 1 :] if row.cells != header.cells]
    units = units_below(body[0], header) if body else None
    headers = full_headers(header, rows[:place], units or ())
    table = replace(
        blank,
        rows=tuple(body[units is not None :]),
        headers=headers,
        separator=sheet.separator,
        header_row=header.number,
        notes=(*blank.notes, *sheet.notes),
    ).with_columns(find_columns(headers, blank.wanted))
    if all(column.key in table.columns for column in table.wanted if column.required):
        _refuse_second_header(table)
        table = _without_totals(_without_headings(_without_comments(table)))
        table = _with_ditto_marks_filled(table)
        _refuse_unclear(table)
    return table


def _with_ditto_marks_filled(table: Table) -> Table:
    names = {table.columns.get(column.key) for column in table.wanted if column.text}
    rows, dittoed = (
        list(table.rows),
        {*table.columns.values()} - names | {table.columns.get(FLOOR.key)},
    )
    for place, row in enumerate(rows):
        if place and not _DITTO.isdisjoint(row.cells):
            above = rows[place - 1].cells + ("",) * len(row.cells)
            cells = (
                above[i] if c in _DITTO and i in dittoed else c for i, c in enumerate(row.cells)
            )
            rows[place] = row._replace(cells=tuple(cells))
    return replace(table, rows=tuple(rows))


def _without_comments(table: Table) -> Table:
    """A name may start with "#" too, but its row then holds numbers."""
    marked = [row for row in table.rows if str(row.cells[0]).startswith("#")]
    comments = [row for row in marked if not any(numeral_of(str(c)) for c in row.cells[1:])]
    return table.without(comments, "as comments")


def _without_headings(table: Table) -> Table:
    """Rows with no number where two or more must stand: headings, footers, places not yet set."""
    needed = [table.columns[c.key] for c in table.wanted if c.required and not c.text]

    def lacks_numbers(row: Row) -> bool:
        cells = [row.cells[index] for index in needed if index < len(row.cells)]
        if not any(not isinstance(cell, str) or _DIGIT.search(cell) for cell in cells):
            return True
        lone = len(row.cells) - row.cells.count("") == 1 or str(row.cells[0]).endswith(":")
        return lone and not all(numeral_of(cell_text(cell)) for cell in [*cells, ""][: len(needed)])

    headings = list(filter(lacks_numbers, table.rows)) if len(needed) > 1 else []
    if len(headings) == len(table.rows):
        return table
    return table.without(headings, "for lack of numbers")


def _without_totals(table: Table) -> Table:
    last = table.rows[1:][-1:]
    return table.without([r for r in last if folded(str(r.cells[0])) in _TOTALS], "as totals")


def _refuse_second_header(table: Table) -> None:
    """The rows below it would be read in the wrong order or unit."""
    wordy = (row for row in table.rows if not any(map(_NUMBER_START.match, map(str, row.cells))))
    for row in itertools.islice(wordy, 1000):
        if holds_required(row, table.wanted):
            raise table.error(row, "a second header differs from the first. Split the table here.")


def _refuse_unclear(table: Table) -> None:
    titles = Counter(header.text.casefold() for header in table.headers)
    for key, index in table.columns.items():
        if key not in table.corrections.columns and titles[table.title(index).casefold()] > 1:
            raise table.refusal(f'{table.name} has two columns called "{table.title(index)}".')
    for row in table.rows if table.separator in (",", " ") else ():
        if any(row.cells[len(table.headers) :]):
            raise table.error(
                row,
                "there are more cells than headers. Put quotes around a name or number that "
                "holds the separator, or separate the cells with semicolons.",
            )


def _of_all_sheets(tables: list[Table], identity: Sequence[str]) -> Table:
    """Sheets are floors if their names say so, else parts of one list, or else versions of it."""
    if len(tables) == 1:
        return tables[0]
    by_name = {table.rows[0].sheet: table for table in tables}
    names = [name for name in by_name if not _ASIDE & {*words_of(name)}] or list(by_name)
    if FLOOR in tables[0].wanted and len(names) > 1 and all(map(names_a_storey, names)):
        floor = _chosen_floor(tables[0], names)
        read, table = [floor], replace(by_name[floor], floors=tuple(names), floor=floor)
    else:
        read, table = names[:1], by_name[names[0]]
        for name in names[1:]:
            if joined := _joined(table, by_name[name], identity):
                read, table = [*read, name], joined
    left = [name for name in by_name if name not in read]
    rest = f"; left out {quoted(left)}" if left else ""
    return table.noting(f"{table.name}: of its sheets, read {quoted(read)}{rest}.")


def _joined(first: Table, second: Table, identity: Sequence[str]) -> Table | None:
    """Both tables' rows under the first's header, if they fit it and are not the same again."""

    def things(table: Table) -> set[tuple[str, ...]]:
        return {tuple(table.text(row, key) for key in identity) for row in table.rows}

    keys = {index: key for key, index in first.columns.items()}
    places = {header.text: index for index, header in enumerate(second.headers)}
    sources = [
        second.columns.get(keys[index], -1) if index in keys else places.get(header.text, -1)
        for index, header in enumerate(first.headers)
    ]
    same_units = all(first.unit(i) == second.unit(j) for i, j in enumerate(sources) if j >= 0)
    if not same_units or second.columns.keys() - first.columns or things(first) & things(second):
        return None
    rows = (
        row._replace(cells=tuple(row.cells[i] if 0 <= i < len(row.cells) else "" for i in sources))
        for row in second.rows
    )
    notes = tuple(dict.fromkeys(first.notes + second.notes))
    return replace(first, rows=(*first.rows, *rows), notes=notes)


def _chosen_floor(table: Table, floors: Sequence[str]) -> str:
    return same_storey(floors, table.corrections.floor or "") or ground_floor(floors)


def _of_one_floor(table: Table) -> Table:
    """An empty cell means the floor of the row above."""
    if FLOOR.key not in table.columns:
        return table
    by_floor: dict[str, list[Row]] = {}
    floor = next(filter(None, (table.text(row, FLOOR.key) for row in table.rows)), "")
    spellings: dict[str, str] = {}
    for row in table.rows:
        floor = table.text(row, FLOOR.key) or floor
        by_floor.setdefault(spellings.setdefault(floor.casefold(), floor), []).append(row)
    is_height = any(re.fullmatch(r"\d+[.,](?!5?0*$)\d+|\d{3,}", name) for name in by_floor)
    if is_height and FLOOR.key not in table.corrections.columns:
        return replace(table, columns={k: i for k, i in table.columns.items() if k != FLOOR.key})
    if len(by_floor) < 2:
        return table
    floor = _chosen_floor(table, list(by_floor))
    others = quoted([name for name in by_floor if name != floor])
    left_out = len(table.rows) - len(by_floor[floor])
    note = (
        f'{table.name}: read the floor "{floor}", and left out the rows of {others}: {left_out:,}.'
    )
    return replace(table, rows=tuple(by_floor[floor]), floors=tuple(by_floor), floor=floor).noting(
        note
    )
