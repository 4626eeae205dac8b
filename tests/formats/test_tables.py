import datetime
import zipfile

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from anchorplan.errors import InputError
from anchorplan.formats.tables import Column, read_table, write_table
from anchorplan.formats.tables.sheets import RowLimit
from drawing_samples import workbook

COLUMNS = [
    Column("anchor", ("name",), text=True),
    Column("sinr", ("snr",)),
    Column("note", required=False),
]
CLEAN = "anchor,sinr_db\nTür,-1.5\n0x674c,12.25\n"


def values(path, **options):
    table = read_table(path, COLUMNS, **options)
    return [(table.text(row, "anchor"), table.number(row, "sinr")) for row in table.rows]


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (tmp_path / "t.csv").write_bytes(text.encode(encoding))
        return tmp_path / "t.csv"

    return save


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *((CLEAN, name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252", "cp850")),
        (CLEAN.replace("\n", "\r"), "mac_roman"),
        ("Anchor;SINR [dB]\r\nTür;−1,5\r\n;\r\n\r\n0x674c;12,25\r\n", "utf-8"),
        ("Survey, hall 2\n\nSNR (dB)\tNAME\n-1,5\tTür\n12,25 dB\t0x674c\n", "utf-16"),
        ("sep=|\nanchor|sinr\nTür|-1.5\n0x674c|1.225e1", "utf-8"),
        ('anchor, sinr,\n,[dB]\n Tür , "-1,5",\n# moved\n\'0x674c\', "12,25",\n', "utf-8"),
        (CLEAN + "Total,10.75\n", "utf-8"),
        ("anchor   sinr\nTür   -1.5\n0x674c 12.25\n", "utf-8"),
    ],
)
def test_a_table_reads_the_same_however_it_is_saved(saved, text, encoding):
    assert values(saved(text, encoding)) == [("Tür", -1.5), ("0x674c", 12.25)]


@pytest.mark.parametrize(("name", "encoding"), [("Стена", "cp1251"), ("Věž", "cp1250")])
def test_expected_words_choose_the_code_page(saved, name, encoding):
    assert values(saved(f"anchor,sinr\n{name},1", encoding), expected_words=[name]) == [(name, 1)]


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["1,234", "2"], [1.234, 2]),
        (["1.234", "2"], [1.234, 2]),
        (["1.234", "2.000,5"], [1234, 2000.5]),
        (["1,234", "2,000.5"], [1234, 2000.5]),
        (["1 234,5", "1'000"], [1234.5, 1000]),
    ],
)
def test_the_other_numbers_settle_the_decimal_mark(saved, cells, numbers):
    text = "anchor;sinr\n" + "".join(f"A;{cell}\n" for cell in cells)
    assert [number for _, number in values(saved(text))] == numbers


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("title\n\nanchor,sinr\nA,high\n", 'row 4: "sinr" must be a number; it is "high"'),
        ("anchor,sinr\nA,\n", 'row 2: "sinr" has no value'),
        ("anchor,sinr\nA,1,5\n", "row 2: there are more cells than headers"),
        ('anchor,sinr\nA,"1,234"\n', "may be decimal or may group thousands"),
        ("anchor,sinr\nA,1e999\n", "must be a number"),
        ("anchor,level\nA,1\n", 'no column "sinr". Its header reads: anchor, level'),
        ("anchor,sinr,SINR\nA,1,2\n", "two columns"),
        ("anchor,sinr\n", "no rows"),
        ("PK\x03\x04broken", "damaged"),
    ],
)
def test_a_bad_table_names_its_fault(saved, text, message):
    with pytest.raises(InputError, match=message):
        values(saved(text))


def test_one_stray_byte_does_not_spoil_the_other_names(tmp_path):
    (tmp_path / "t.csv").write_bytes("anchor,sinr\nSüd-Tür Öl,1\n".encode() + b"B\xeb,2")
    assert values(tmp_path / "t.csv")[0] == ("Süd-Tür Öl", 1)


def test_too_many_rows_are_refused(saved):
    with pytest.raises(InputError, match="limit of 5 rows"):
        values(saved("anchor,sinr\n" + "A,1\n" * 9), limit=RowLimit(5))


def test_a_table_may_have_no_header(saved):
    table = read_table(saved("A;1,5;2,5\nB;3,5;4,5\n"), COLUMNS, header_optional=True)
    assert [table.number(row, 2) for row in table.rows] == [2.5, 4.5]


def test_the_sheet_with_the_columns_is_found(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet()
    for row in (["Hall 2"], [], [None, "Name", "SINR / dB"], [None, 21, 3.5], [None, "B", "4,5"]):
        sheet.append(row)
    book.save(tmp_path / "t.xlsx")
    assert values(tmp_path / "t.xlsx") == [("21", 3.5), ("B", 4.5)]
    assert read_table(tmp_path / "t.xlsx", COLUMNS).unit("sinr") == "dB"


@pytest.mark.parametrize(
    ("cell", "message"),
    [("=1+2", "formula that was saved without"), (datetime.date(2025, 5, 2), 'it is "2025-05-02')],
)
def test_a_cell_that_only_looks_like_a_number(tmp_path, cell, message):
    with pytest.raises(InputError, match=f"row 2: .*{message}"):
        values(workbook(tmp_path, {"A": [["anchor", "sinr"], ["A1", cell]]}))


def test_a_large_sheet_without_the_columns_does_not_count(tmp_path):
    sheets = {"Log": [[n] for n in range(200)], "Table": [["anchor", "sinr"], ["A", 1]]}
    assert values(workbook(tmp_path, sheets), limit=RowLimit(5)) == [("A", 1)]


def test_a_second_table_below_with_other_columns_is_refused(saved):
    with pytest.raises(InputError, match="row 3: a second header"):
        values(saved("anchor,sinr\nA,1\nsinr,anchor\n2,3\n"))


def test_text_is_never_written_as_a_formula(tmp_path):
    for name in ("t.xlsx", "t.csv"):
        write_table(tmp_path / name, ["anchor", "sinr"], [["=1+1", -2.0]])
    assert openpyxl.load_workbook(tmp_path / "t.xlsx").active["A2"].data_type == "s"
    assert (tmp_path / "t.csv").read_text() == "anchor,sinr\n'=1+1,-2.0\n"


@given(
    st.sampled_from(["csv", "tsv", "xlsx"]),
    st.lists(
        st.tuples(
            st.text("=+-@'\",;#0x1eü壁 ", min_size=1).map(str.strip),
            st.integers(-(10**7), 10**7).map(lambda n: n / 1000),
        ),
        min_size=1,
        max_size=5,
    ),
)
def test_what_is_written_reads_back(tmp_path, suffix, rows):
    write_table(tmp_path / f"t.{suffix}", ["anchor", "sinr_db"], rows)
    assert values(tmp_path / f"t.{suffix}") == rows


@pytest.mark.parametrize(
    "code", ['General" mm"', '[$-407]#,##0" mm"', '[BLUE]0" mm"', '?0" mm"_)', "0\\ [$mm]"]
)
def test_a_unit_is_found_in_a_dressed_number_format(tmp_path, code):
    def dress(sheet):
        sheet["B2"].number_format = code

    table = read_table(workbook(tmp_path, {"s": [["anchor", "sinr"], ["A", 50]]}, dress), COLUMNS)
    assert table.quantity(table.rows[0], "sinr") == (50, "mm")


def test_rich_text_after_plain_text_is_kept(tmp_path):
    path = workbook(tmp_path, {"s": [["anchor", "sinr"], ["Dock", 5]]})
    with zipfile.ZipFile(path) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    with zipfile.ZipFile(path, "w") as book:
        for name, content in parts.items():
            book.writestr(name, content.replace(b"Dock</t>", b"Dock</t><r><t>12</t></r>"))
    assert values(path) == [("Dock12", 5)]
