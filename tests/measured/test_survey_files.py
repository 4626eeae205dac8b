import io
import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import savemat

from anchorplan.errors import InputError
from anchorplan.measured.survey import array_files
from anchorplan.measured.survey.files import read_survey, write_survey

CIR = (np.arange(3 * 20).reshape(3, 20) + 0.5) * (1 - 0.25j)
ARRAYS = {
    "cir": CIR,
    "anchor": np.array(["A1", "Küche", "A1"]),
    "tag_xy": np.array([[1.5, 2], [3, 4], [5, 6]]),
    "sample_rate_hz": 2e9,
}


def saved(folder, suffix=".npz", **changes):
    arrays = {key: value for key, value in (ARRAYS | changes).items() if value is not None}
    path = folder / f"survey{suffix}"
    np.savez(path, **arrays) if suffix == ".npz" else savemat(path, arrays, do_compression=True)
    return path


def table(folder, edit=lambda text: text, encoding="utf-8"):
    write_survey(read_survey(saved(folder)), path := folder / "survey.csv")
    path.write_text(edit(path.read_text(encoding="utf-8-sig")), encoding=encoding)
    return path


def cells(*items):
    array = np.empty(len(items), object)
    array[:] = items
    return array


def assert_is_the_survey(path):
    records = read_survey(path).records
    assert np.array_equal([record.samples for record in records], CIR)
    assert [record.anchor for record in records] == ["A1", "Küche", "A1"]
    assert [record.position for record in records] == [(1.5, 2), (3, 4), (5, 6)]
    assert {record.sample_rate_hz for record in records} == {2e9}


@pytest.mark.parametrize("suffix", [".npz", ".mat", ".csv", ".NPZ"])
def test_what_is_written_reads_back(tmp_path, suffix):
    write_survey(read_survey(saved(tmp_path)), tmp_path / f"copy{suffix}")
    assert_is_the_survey(tmp_path / f"copy{suffix}")


@pytest.mark.parametrize("suffix", [".npz", ".mat", ".csv"])
def test_fields_that_only_some_records_have_are_written_too(tmp_path, suffix):
    fields = {
        "anchor": ["", "=A2", ""],
        "anchor_xy": [[7, 8], [np.nan, np.nan], [9, 1.5]],
        "start_ns": [np.nan, 0, 3.5],
        "label": ["", "", "desk"],
    }
    write_survey(read_survey(saved(tmp_path, **fields)), tmp_path / f"copy{suffix}")
    records = read_survey(tmp_path / f"copy{suffix}").records
    assert [(each.anchor, each.start_ns, each.label) for each in records] == [
        ("", None, ""),
        ("=A2", 0, ""),
        ("", 3.5, "desk"),
    ]
    assert [each.anchor_xy for each in records[::2]] == [(7, 8), (9, 1.5)]


@pytest.mark.parametrize(
    ("suffix", "changes"),
    [
        (".npz", {"cir": None, "cir_iq": np.stack([CIR.real, CIR.imag], axis=-1)}),
        (".npz", {"cir": None, "CIR": CIR, "sample_rate_hz": None, "Fs": [2e9] * 3}),
        (".npz", {"unrelated": cells({}, [])}),
        (".mat", {"cir": CIR.T, "tag_xy": ARRAYS["tag_xy"].T}),
        (".mat", {"cir": cells(*CIR), "anchor": cells("A1", "Küche", "A1")}),
    ],
)
def test_other_arrangements_of_arrays(tmp_path, suffix, changes):
    assert_is_the_survey(saved(tmp_path, suffix, **changes))


@pytest.mark.parametrize(
    ("edit", "encoding"),
    [
        (lambda text: text.replace(",", ";").replace(".", ","), "cp1252"),
        (lambda text: "Survey of Monday\n\n" + text.replace(",", "\t"), "utf-16"),
        (lambda text: text.replace(",i", ",Re ").replace(",q", ",Im "), "utf-8-sig"),
        (lambda text: text.replace("_hz", " [GHz]").replace("2000000000", "2"), "utf-8"),
    ],
)
def test_other_spellings_of_a_table(tmp_path, edit, encoding):
    assert_is_the_survey(table(tmp_path, edit, encoding))


def test_no_table_is_written_that_could_not_be_read(tmp_path):
    write_survey(read_survey(saved(tmp_path, cir=np.ones((3, 2400)))), tmp_path / "long.csv")
    assert len(read_survey(tmp_path / "long.csv").records[0].samples) == 2400
    with pytest.raises(InputError, match="Use NPZ"):
        write_survey(read_survey(saved(tmp_path, cir=np.ones((3, 2500)))), tmp_path / "long.csv")


def test_a_value_may_hold_for_a_group_of_records(tmp_path):
    records = read_survey(saved(tmp_path, cir=np.stack([CIR, 2 * CIR], axis=1))).records
    assert [record.position[0] for record in records] == [1.5, 1.5, 3, 3, 5, 5]
    assert np.array_equal(records[3].samples, 2 * CIR[1])


def test_the_sample_rate_can_be_given(tmp_path):
    assert read_survey(saved(tmp_path, sample_rate_hz=None), 1e9).records[2].step_ns == 1


@pytest.mark.parametrize(
    ("suffix", "changes", "message"),
    [
        (".npz", {"cir": np.where(CIR[1, 7] == CIR, np.nan, CIR)}, "record 2: sample 7 .* NaN"),
        (".mat", {"cir": cells(CIR[0], CIR[1], CIR[2, :17])}, "record 3: it has 17 samples, but"),
        (
            ".npz",
            {"tag_xy": [[1, 2], [3, np.nan], [np.nan, 0]]},
            "record 2: its position.*record 3",
        ),
        (".npz", {"tag_xy": [[1, 2], [3, 4]]}, "record 3: its position is missing"),
        (".npz", {"anchor": ["A1"] * 4}, "record 4: it has no samples"),
        (".mat", {"anchor": cells("A1", "", "A1")}, "record 2: its anchor is missing"),
        (".npz", {"tag_xy": None}, 'no array "tag_xy". It holds: cir, anchor'),
        (".npz", {"tag_xy": np.ones((3, 3))}, r"shape \(3, 3\)"),
        (".npz", {"sample_rate_hz": None}, "--sample-rate-mhz"),
        (".npz", {"sample_rate_hz": 998.4}, "record 1: its sample rate of 998.4 Hz"),
        (".npz", {"first_path_index": [1, 2, 25]}, "record 3: its first_path_index"),
        (".npz", {"cir": cells(*CIR)}, "pickled Python objects, which are never loaded"),
        (".npz", {"cir": np.array([["a"]])}, "must hold numbers"),
        (".npz", {"cir": np.ones((3, 20_000))}, "limit of 16,384"),
        (".npz", {"cir": np.ones((10_001, 16))}, "limit of 10,000"),
        (".npz", {"cir": np.ones((0, 16))}, "no records"),
    ],
)
def test_faults_in_arrays(tmp_path, suffix, changes, message):
    with pytest.raises(InputError, match=message):
        read_survey(saved(tmp_path, suffix, **changes))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (",59.5,-14.875", "", "record 3: it has 19 samples, but the others have 20"),
        (",21.5,", ",NaN,", "record 2: sample 1 .* NaN"),
        (",21.5,", ",,", "record 2: sample 1 .* empty"),
        (",21.5,", ",loud,", 'record 2, row 3: "i1" must be a number'),
        (",3,4,", ",,4,", "record 2: its position is missing"),
        (",q7,", ",other,", 'no column "q7"'),
    ],
)
def test_faults_in_tables(tmp_path, old, new, message):
    path = table(tmp_path, lambda text: text.replace(".0,", ",").replace(old, new))
    with pytest.raises(InputError, match=message):
        read_survey(path)


def test_a_huge_array_is_refused_by_its_header(tmp_path):
    header = io.BytesIO()
    shape = {"descr": "<c16", "fortran_order": False, "shape": (10**6, 10**6)}
    np.lib.format.write_array_header_1_0(header, shape)
    with zipfile.ZipFile(tmp_path / "huge.npz", "w") as archive:
        archive.writestr("cir.npy", header.getvalue())
    with pytest.raises(InputError, match="past the limit"):
        read_survey(tmp_path / "huge.npz")


@pytest.mark.parametrize("suffix", [".npz", ".mat"])
def test_the_unpacked_size_is_limited(tmp_path, monkeypatch, suffix):
    monkeypatch.setattr(array_files, "MAX_UNPACKED_MB", 1)
    with pytest.raises(InputError, match="unpacks to more"):
        read_survey(saved(tmp_path, suffix, cir=np.zeros((100, 2000))))


@given(suffix=st.sampled_from([".npz", ".mat"]), share=st.floats(0.01, 0.9))
def test_a_file_that_is_cut_short_gets_a_message(tmp_path, suffix, share):
    path = saved(tmp_path, suffix)
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    with pytest.raises(InputError, match="survey"):
        read_survey(path)
