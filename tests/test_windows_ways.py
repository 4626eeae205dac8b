"""What Windows does differently, simulated so that it is tested on every system."""

import argparse
import errno
import io
import re
import sys
from pathlib import Path, PureWindowsPath

import pytest
from hypothesis import given
from hypothesis import strategies as st

from anchorplan import storage
from anchorplan.cli import entry
from anchorplan.errors import InputError


def write(path, text):
    with storage.atomic_path(path) as scratch:
        scratch.write_text(text)


@pytest.fixture
def lock(monkeypatch):
    """`lock(file, times)` refuses so many attempts to move or replace the file."""

    def hold(file, times):
        replace, refusals = Path.replace, iter(range(times))

        def guarded(source, target):
            if Path(target).name == file.name and next(refusals, None) is not None:
                raise PermissionError(errno.EACCES, "Access is denied")
            return replace(source, target)

        monkeypatch.setattr(Path, "replace", guarded)
        monkeypatch.setattr(storage, "_ON_WINDOWS", True)
        monkeypatch.setattr(storage, "_PAUSES_S", (0, 0, 0))

    return hold


def test_a_file_open_in_a_spreadsheet_is_named_so_and_no_old_version_is_lost(tmp_path, lock):
    for text in "123":
        write(tmp_path / "a.csv", text)
    lock(tmp_path / "a.csv", 1000)
    with pytest.raises(InputError, match=r"a\.csv: it is open in another program"):
        write(tmp_path / "a.csv", "4")
    kept = {file.name: file.read_text() for file in tmp_path.iterdir()}
    assert kept == {"a.csv": "3", "a.csv.bak": "2", "a.csv.bak2": "1"}


def test_saving_outlasts_a_virus_scanner(tmp_path, lock):
    write(tmp_path / "a.csv", "1")
    lock(tmp_path / "a.csv", 2)
    write(tmp_path / "a.csv", "2")
    assert (tmp_path / "a.csv").read_text() == "2"


def test_long_paths_get_the_prefix_that_lifts_the_limit(monkeypatch):
    monkeypatch.setattr(storage, "_ON_WINDOWS", True)
    deep = "\\".join(["folder"] * 40)
    for given_path, reached in {
        r"C:\a.json": r"C:\a.json",
        rf"C:/x/../{deep}": rf"\\?\C:\{deep}",
        rf"\\server\share\{deep}": rf"\\?\UNC\server\share\{deep}",
        rf"\\?\C:\{deep}": rf"\\?\C:\{deep}",
    }.items():
        assert str(storage._reachable(given_path)) == reached


def test_a_deep_path_with_a_long_name_in_another_script_is_written_twice_and_read(tmp_path):
    folder = tmp_path.joinpath(*["Baustelle Müller"] * 18)
    storage._reachable(folder).mkdir(parents=True)
    path = folder / f"{'倉' * 83}.csv"
    for text in "12":
        write(path, text)
    assert storage.read_bytes(path, 1) == b"2"
    assert storage.previous_version(path).read_text() == "1"
    assert storage.previous_version(path).name.encode(), "no character is cut in half"


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("Hall 1/2: north?.pdf", "Hall 1-2- north-.pdf"),
        ("AUX.plan.json", "AUX-.plan.json"),
        ("Console.csv", "Console.csv"),
        ("two\nlines. ", "two-lines"),
    ],
)
def test_names_from_users_text(text, name):
    assert storage.file_name(text) == name


@given(st.text(max_size=300) | st.sampled_from(["con", "COM1 ", "倉" * 200, ".."]))
def test_any_text_gives_a_name_that_every_system_takes(text):
    name = storage.file_name(f"{text}x.plan.json" if len(text) > 5 else text)
    assert name.endswith(".plan.json") or len(text) <= 5
    assert 0 < len(name.encode()) <= 200
    assert not re.search(r'[\\/:*?"<>|\x00-\x1f]|[ .]$', name)
    assert not PureWindowsPath(name).is_reserved()


def test_output_to_a_file_is_utf_8_and_a_closed_pipe_is_no_crash(monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), "cp1252")
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    monkeypatch.setattr(entry, "_run", lambda _: print("σ 倉庫", end="", flush=True))
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", stream)
        patch.setattr(sys, "stderr", None)
        patch.setattr(sys, "platform", "win32")
        entry.main([])
        assert entry._is_closed_pipe(OSError(errno.EINVAL, "Invalid argument"))
        assert not entry._is_closed_pipe(OSError(errno.EINVAL, "Invalid argument", "a?.csv"))
    assert stream.buffer.getvalue().decode() == "σ 倉庫"


def test_wildcards_in_a_list_of_logs_are_expanded(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("day[1] b.csv", "day[1] a.csv", "day1 c.csv"):
        Path(name).touch()
    parser = argparse.ArgumentParser()
    parser.add_argument("logs", nargs="*")
    entry._expand_wildcards(options := parser.parse_args(["day[1]*.csv", "no*.csv"]), parser)
    assert options.logs == ["day[1] a.csv", "day[1] b.csv", "no*.csv"]
