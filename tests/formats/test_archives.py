import struct
import zipfile

import pytest

from anchorplan.formats import archives
from drawing_samples import refusal, written, zipped


@pytest.mark.parametrize("suffix", [".esx", ".zip", ".ifczip"])
@pytest.mark.parametrize("name", ["../a.ifc", "a/../../b", "/etc/a", "C:/a", "a\\..\\..\\b"])
def test_a_path_outside_is_refused(tmp_path, suffix, name):
    assert "outside itself" in refusal(zipped(tmp_path / f"a{suffix}", {name: b"x"}))


def with_declared_size(path, size):
    content = bytearray(path.read_bytes())
    struct.pack_into("<I", content, content.index(b"PK\1\2") + 24, size)
    return written(path.parent, path.name, bytes(content))


def test_the_declared_size_is_checked_first_and_never_exceeded(tmp_path):
    path = zipped(tmp_path / "a.ifczip", {"a.ifc": bytes(1 << 20)})
    assert "limit of 500 MB" in refusal(with_declared_size(path, 501 << 20))
    assert "damaged" in refusal(with_declared_size(path, 100))


def test_other_faults_are_named(tmp_path, monkeypatch):
    path = zipped(tmp_path / "a.zip", {"a.dxf": b"0", "b..c/d": b"0"})
    assert "holds no Ekahau" in refusal(path)
    for content in (path.read_bytes()[:60], b"words"):
        assert "damaged, cut off or not a ZIP" in refusal(written(tmp_path, "a.esx", content))
    with zipfile.ZipFile(tmp_path / "b.zip", "w", zipfile.ZIP_BZIP2) as archive:
        archive.writestr("a.json", "{}")
    assert "deflate" in refusal(tmp_path / "b.zip")
    monkeypatch.setattr(archives, "MAX_MEMBERS", 1)
    assert "limit of 1 files" in refusal(path)
