"""What goes into the desktop bundle, and what stays out."""

import re
import sys
from importlib.util import find_spec
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
DATA_FOLDERS = [(str(ROOT / name), f"anchorplan/{name}") for name in ("resources", "docs")]

# Tools for development and optional extras of libraries. Readline and gdbm are under the GPL.
NOT_NEEDED = [
    *("readline", "_gdbm", "_dbm", "tkinter", "IPython", "pip", "setuptools", "pkg_resources"),
    *("pytest", "_pytest", "hypothesis", "mypy", "pyroomacoustics", "rich", "pygments"),
    *("PyQt5", "PyQt6", "PySide2", "pyqtgraph.examples", "pyqtgraph.opengl"),
    *("ezdxf.addons.drawing", "PySide6.QtNetwork", "PySide6.QtTest", "PIL._avif"),
    # Parts of scikit-image and SciPy that no tracing reaches, and what only they need.
    *("skimage.feature", "skimage.restoration", "skimage.filters.rank", "skimage.io"),
    *("skimage.data", "networkx", "imageio", "tifffile"),
]

_UNWANTED_FILES = (
    r"direct_url\.json$",  # holds the build machine's own path
    r"plugins/(egldeviceintegrations|generic|networkinformation|tls)/",
    r"plugins/platforms/libq(eglfs|linuxfb|minimalegl|vkkhrdisplay|vnc)\.",
    r"Qt/translations/|PySide6/translations/|opengl32sw|mpl-data/sample_data/",
    r"ifcopenshell/(util/schema/|express/[^/]*\.csv)",  # for writing models, and their manual
    r"qtawesome/fonts/(?!materialdesignicons6)",
    r"libqgtk3\.",  # a carried GTK would not fit the user's own themes and settings
    r"ifcopenshell/[^/]*(cgal|svgfill)",  # built on CGAL, parts of which are under the GPL
)
_IFC_PLUG_INS = ("*parse_schema_*", "*geometry_mapping_*", "*geometry_kernel_opencascade*")
_ICON_PX = 512

# As PyInstaller lists a file: its place in the bundle, its source, and its kind.
Entry = tuple[str, str, str]


def own_modules() -> list[str]:
    files = (ROOT / "app").glob("anchorplan/**/*.py")
    names = (".".join(file.relative_to(ROOT / "app").with_suffix("").parts) for file in files)
    return sorted(name.removesuffix(".__init__") for name in names if not name.endswith("__main__"))


def ifc_plug_ins() -> list[tuple[str, str]]:
    """IfcOpenShell loads these by name, so nothing links to them. Empty if it is not installed."""
    package = find_spec("ifcopenshell")
    if not (package and package.origin):
        return []
    folder = Path(package.origin).parent
    return [(str(file), "ifcopenshell") for name in _IFC_PLUG_INS for file in folder.glob(name)]


def ifc_data() -> list[tuple[str, str]]:
    """With each schema's rules, which are imported by name when an element lacks an attribute."""
    from PyInstaller.utils.hooks import collect_data_files

    if not find_spec("ifcopenshell"):
        return []
    rules = collect_data_files("ifcopenshell", True, includes=["express/rules/*.py"])
    return collect_data_files("ifcopenshell", excludes=["*.so.*"]) + rules


def is_wanted(bundled_path: str) -> bool:
    return not re.search("|".join(_UNWANTED_FILES), bundled_path.replace("\\", "/"))


def wanted_files(entries: list[Entry]) -> list[Entry]:
    """On Linux, without the libraries that only unwanted files link to."""
    kept = [entry for entry in entries if is_wanted(entry[0])]
    if sys.platform != "linux":
        return kept
    doubtful = _linked_by([entry for entry in entries if not is_wanted(entry[0])])
    orphans = doubtful - _linked_by([e for e in kept if Path(e[0]).name not in doubtful])
    return [entry for entry in kept if Path(entry[0]).name not in orphans]


def _linked_by(entries: list[Entry]) -> set[str]:
    from PyInstaller.depend.bindepend import get_imports

    programs = (source for _, source, kind in entries if kind in ("BINARY", "EXTENSION"))
    return {Path(name).name for source in programs for name, _ in get_imports(source)}


def write_icon(path: Path) -> Path:
    """The icon as a PNG, which PyInstaller turns into what Windows and macOS want."""
    from PySide6.QtGui import QImage, QPainter
    from PySide6.QtSvg import QSvgRenderer

    image = QImage(_ICON_PX, _ICON_PX, QImage.Format.Format_ARGB32_Premultiplied)
    image.fill(0)
    with QPainter(image) as painter:
        QSvgRenderer(str(ROOT / "resources" / "icons" / "anchorplan.svg")).render(painter)
    if not image.save(str(path)):
        raise OSError(f"Cannot write {path}")
    return path
