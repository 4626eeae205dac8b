"""The limits that keep the package easy to find one's way in."""

import ast
import graphlib
from collections import Counter
from pathlib import Path

import pytest

import anchorplan

PACKAGE = Path(anchorplan.__file__).parent
SOURCES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
}


def imported_by(path):
    """Also inside functions, and those that only the type checker sees."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            members = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in SOURCES else node.module for name in members)


@pytest.fixture(scope="module")
def imports():
    return {name: set(imported_by(path)) & set(SOURCES) for name, path in SOURCES.items()}


def test_no_files_import_each_other_in_a_circle(imports):
    assert len(list(graphlib.TopologicalSorter(imports).static_order())) == len(SOURCES)


def test_few_files_know_the_window(imports):
    knowing = [name for name, used in imports.items() if "anchorplan.gui.window" in used]
    assert 1 <= len(knowing) <= 4


def test_no_folder_holds_more_than_18_source_files():
    sizes = Counter(path.parent for path in SOURCES.values())
    assert {folder: size for folder, size in sizes.items() if size > 18} == {}


def test_every_feature_is_a_folder_in_the_windows_list():
    from anchorplan.gui.window import FEATURES

    found = {name for name in SOURCES if name.rpartition(".")[0] == "anchorplan.gui.features"}
    assert {feature.__name__ for feature in FEATURES} == found
    assert {SOURCES[name].name for name in found} == {"__init__.py"}
