import configparser
import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

PACKAGING = Path(__file__).parents[2] / "packaging"


def script(name):
    """The folder is no package, as PyPI has one of that name."""
    spec = importlib.util.spec_from_file_location(name, PACKAGING / f"{name}.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def test_modules_that_are_found_by_name_are_listed():
    modules = script("bundle_contents").own_modules()
    assert {"anchorplan.cli.commands.report", "anchorplan.gui.features.help"} <= set(modules)


def test_ifc_goes_in_with_its_schemas_and_without_its_gpl_kernel():
    pytest.importorskip("ifcopenshell")
    contents = script("bundle_contents")
    assert not [file for file, _ in contents.ifc_plug_ins() if "cgal" in file]
    assert not contents.is_wanted(r"ifcopenshell\ifcopenshell_geometry_kernel_cgal.dll")
    assert contents.is_wanted("ifcopenshell/ifcopenshell_parse_schema_ifc4.so")
    assert contents.is_wanted("PySide6/Qt/plugins/platforms/libqxcb.so")


def test_the_notices_cover_what_is_bundled_and_nothing_else(tmp_path):
    taken = [Path(np.__file__), Path(importlib.util.find_spec("qtawesome").origin)]
    text = script("notices").write_notices(taken, tmp_path / "notices.txt").read_text("utf-8")
    for expected in (f"\nnumpy {np.__version__}\n", "NumPy Developers", "Material Design Icons"):
        assert expected in text
    assert f"\npytest {pytest.__version__}\n" not in text


@pytest.mark.skipif(sys.platform != "linux", reason="desktop entries are Linux's")
def test_the_menu_entry_points_at_the_folder_wherever_it_lies(tmp_path):
    folder = tmp_path / "My apps 100%"
    folder.mkdir()
    for name in ("add-to-menu.sh", "anchorplan.desktop"):
        shutil.copy(PACKAGING / name, folder)
    environment = os.environ | {"XDG_DATA_HOME": str(tmp_path)}
    subprocess.run([folder / "add-to-menu.sh"], env=environment, check=True, capture_output=True)
    entry = configparser.ConfigParser(interpolation=None)
    entry.read(tmp_path / "applications" / "anchorplan.desktop")
    assert entry["Desktop Entry"]["Exec"] == f'"{tmp_path}/My apps 100%%/anchorplan" %f'
    assert entry["Desktop Entry"]["Icon"] == str(folder / "anchorplan.svg")


@pytest.mark.skipif(sys.platform != "linux", reason="only there are libraries kept compressed")
def test_a_packed_library_is_at_its_place_once_its_package_is_imported(tmp_path, monkeypatch):
    pytest.importorskip("zstandard")
    monkeypatch.syspath_prepend(PACKAGING)
    library = tmp_path / "large.so"
    library.write_bytes(b"code" * 100_000)
    script("shrinking").pack(tmp_path, {"colorsys": "*.so"})
    assert sum(file.lstat().st_size for file in tmp_path.rglob("*.*")) < 1000
    program = f"""
import os, sys, unpacking
sys._MEIPASS = {str(tmp_path)!r}
unpacking.unpack_on_import()
assert not os.path.exists({str(library)!r})
import colorsys
assert open({str(library)!r}, "rb").read() == b"code" * 100_000
"""
    subprocess.run([sys.executable, "-c", program], cwd=PACKAGING, check=True)
