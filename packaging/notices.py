"""Gathers the licence notices of everything that ends up in the bundle."""

import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from importlib.metadata import Distribution, distributions
from pathlib import Path

_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)
_CODE = (".py", ".pyc", ".pyi", ".so", ".pyd", ".dll", ".dylib")
# Debian's and Ubuntu's folder of licence texts, or a copy of it.
_COMMON_LICENCES = Path(os.environ.get("ANCHORPLAN_LICENCES", "/usr/share/common-licenses"))
_PREFACE = """\
Third-party software in Anchorplan

Each part below is the work of its own authors and comes under its own licence.
Qt, PySide6, Shiboken, GEOS and IfcOpenShell are used under the GNU Lesser General Public
License. Their code is unchanged, and their libraries are separate files that you may replace.
On Linux some are kept compressed behind a link; put your own file in place of that link.
The sources of Qt and PySide6 are at https://download.qt.io, and those of each other Python
package at the address given with it.
"""
# What these packages carry of other people's work, and leave out of their own licence files.
_CARRIED = {
    "ifcopenshell": """\
Carries Open CASCADE Technology (LGPL-2.1 with an exception, https://dev.opencascade.org),
Boost (BSL-1.0, https://www.boost.org/LICENSE_1_0.txt) and RocksDB (Apache-2.0).""",
    "pycadkit": """\
Carries code ported from ACadSharp (Copyright (c) 2021 Albert Domenech), GDAL's dgnlib
(Copyright (c) 2002, Avenza Systems Inc) and ezdgn (Copyright (c) 2026 neka-nat), each under the
MIT licence, whose text follows. Its sources of knowledge are listed in docs/PROVENANCE.md at
https://github.com/TNYCL/cadkit. The Rust crates inside it, with their authors and licences:""",
    "pyproj": """\
Carries PROJ (MIT) with data of the EPSG (https://epsg.org/terms-of-use.html), SQLite (public
domain), libcurl (https://curl.se/docs/copyright.html), nghttp2 (MIT) and libtiff (BSD-like).""",
    "pyside6_essentials": """\
Copyright The Qt Company Ltd. and other contributors. Used under the LGPL, version 3.
Carries Qt and, on Linux, ICU (https://www.unicode.org/license.txt). The code of others
inside Qt is listed, with its notices, at https://doc.qt.io/qt-6/licenses-used-in-qt.html.""",
    "qtawesome": """\
Carries the font Material Design Icons, by the Pictogrammers (Apache-2.0).""",
}

Notice = tuple[str, str]


def write_notices(bundled: Iterable[Path], target: Path) -> Path:
    """`bundled` are the files that were taken, at their places on this machine."""
    files = {file.resolve() for file in bundled}
    notices = [_python(), *_packages(files), *_system_libraries(files), *_shared_texts()]
    parts = (f"{'=' * 79}\n{title}\n{'=' * 79}\n\n{text.strip()}\n" for title, text in notices)
    target.write_text("\n".join([_PREFACE, *parts]), encoding="utf-8")
    return target


def _python() -> Notice:
    places = (
        Path(folder, "LICENSE.txt") for folder in (sysconfig.get_path("stdlib"), sys.base_prefix)
    )
    texts = (_text(place) for place in places if place.exists())
    return f"Python {sys.version.split()[0]}", next(texts, "https://docs.python.org/3/license.html")


def _packages(bundled: set[Path]) -> Iterator[Notice]:
    for package in sorted(distributions(), key=lambda package: package.name.lower()):
        files = [Path(str(file.locate())).resolve() for file in package.files or ()]
        if package.name != "anchorplan" and not bundled.isdisjoint(files):
            yield f"{package.name} {package.version}", _licence_of(package, files)


def _licence_of(package: Distribution, files: list[Path]) -> str:
    fields = ("License-Expression", "License", "Home-page", "Project-URL")
    lines = [f"{key}: {value}" for key in fields for value in package.metadata.get_all(key) or ()]
    lines += [line for line in package.metadata.get_all("Classifier") or () if "License" in line]
    texts = (
        _text(file)
        for file in files
        if _LICENCE_FILE.search(f"{file.parent.name}/{file.name}") and file.suffix not in _CODE
    )
    lines += _CARRIED.get(package.name.lower().replace("-", "_"), "").splitlines()
    lines += (
        part for file in files if file.name.endswith(".cyclonedx.json") for part in _bill(file)
    )
    return "\n\n".join(["\n".join(lines), *dict.fromkeys(texts)])


def _bill(file: Path) -> Iterator[str]:
    """The parts in a wheel's bill of materials."""
    for part in json.loads(_text(file)).get("components", ()):
        licences = (entry.get("expression", "") for entry in part.get("licenses", ()))
        yield " ".join(
            [" ", part["name"], part.get("version", ""), part.get("author", ""), *licences]
        )


def _system_libraries(bundled: set[Path]) -> Iterator[Notice]:
    """With their copyright files on Debian and Ubuntu; elsewhere by name alone."""
    own = [Path(folder).resolve() for folder in (sys.prefix, sysconfig.get_path("stdlib"))]
    shared = (file for file in bundled if re.search(r"\.(so|dll|dylib)\b", file.name))
    libraries = sorted(file.name for file in shared if not any(map(file.is_relative_to, own)))
    if libraries:
        yield "Libraries of the build machine's system", "\n".join(libraries)
    if libraries and shutil.which("dpkg-query"):
        query = ["dpkg-query", "--search", *(f"*/{name}" for name in libraries)]
        found = subprocess.run(query, capture_output=True, text=True, check=False).stdout
        for name in sorted({line.split(":")[0] for line in found.splitlines()}):
            if (file := Path("/usr/share/doc", name, "copyright")).exists():
                yield name, _text(file)


def _shared_texts() -> Iterator[Notice]:
    """The licences that the notices above name without holding them."""
    for name in ("Apache-2.0", "LGPL-2.1", "LGPL-3", "GPL-2", "GPL-3"):
        if (file := _COMMON_LICENCES / name).exists():
            yield f"The text of the licence {name}", _text(file)
        else:
            print(f"The notices lack {name}. See ANCHORPLAN_LICENCES in docs/bundle.md.")


def _text(file: Path) -> str:
    return file.read_text(encoding="utf-8", errors="replace")
