"""What goes into the desktop bundle, and what stays out."""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
DATA_FOLDERS = [(str(ROOT / name), f"anchorplan/{name}") for name in ("resources", "docs")]

# Tools for development and optional extras of libraries. Readline and gdbm are under the GPL.
NOT_NEEDED = [
    *("readline", "_gdbm", "_dbm", "tkinter", "IPython", "pip", "setuptools", "pkg_resources"),
    *("pytest", "_pytest", "hypothesis", "mypy", "pyroomacoustics", "rich", "pygments"),
    *(
        "PyQt5",
        "PyQt6",
        "PySide2",
        "pyqtgraph.examples",
        "pyqtgraph.opengl",
        "ezdxf.addons.drawing",
    ),
]

# The build machine's own path, and Qt's plug-ins for devices that have no desktop.
_UNWANTED_FILES = re.compile(r"direct_url\.json$|[/\\](egldeviceintegrations|generic)[/\\]")
_ICON_PX = 512


def own_modules() -> list[str]:
    files = (ROOT / "app").glob("anchorplan/**/*.py")
    names = (".".join(file.relative_to(ROOT / "app").with_suffix("").parts) for file in files)
    return sorted(name.removesuffix(".__init__") for name in names if not name.endswith("__main__"))


def is_wanted(bundled_path: str) -> bool:
    return not _UNWANTED_FILES.search(bundled_path)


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
