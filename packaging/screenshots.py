"""Redraws docs/images by following the tutorial in a window that is painted off screen.

python packaging/screenshots.py
"""

import os
import tempfile
from dataclasses import replace
from pathlib import Path

import pypdfium2
from PIL import Image, ImageQt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QWidget

from anchorplan.cli import main as command
from anchorplan.gui import application
from anchorplan.gui.context.files import EXAMPLES
from anchorplan.gui.features.importing.dialog import ImportDialog
from anchorplan.gui.widgets.theme import apply_theme
from anchorplan.gui.window import MainWindow
from anchorplan.plan import edits, file
from anchorplan.plan.items import Node
from anchorplan.storage import MANUAL

ANCHORS = ((0.15, 0.15), (23.85, 0.15), (23.85, 12.85), (0.15, 12.85), (7, 6.5), (18, 6.5))


def save(image: Image.Image, name: str) -> None:
    image.convert("RGB").save(MANUAL / "images" / f"{name}.png", optimize=True)


def shoot(widget: QWidget, name: str) -> None:
    QTest.qWait(600)
    save(ImageQt.fromqpixmap(widget.grab()), name)


def follow_tutorial(window: MainWindow, scratch: Path) -> None:
    document = window.document
    window.files.open(EXAMPLES / "clinic.dxf")
    QTest.qWait(200)
    (dialog,) = window.findChildren(ImportDialog)
    dialog.scale.choose(0.001)
    shoot(dialog, "import")
    dialog.accept()
    document.apply(edits.add(document.plan, "anchors", [Node("", at) for at in ANCHORS]), "Add")
    window.statusBar().clearMessage()
    window.canvas.clicked.emit((22.0, 9.5))
    shoot(window, "inspector")
    window.inspected.unpin()
    window.docks["Inspector"].close()
    placement = window.docks.show("Placement")
    placement.find_fewest()
    shoot(window, "placement")
    placement.run.accept()
    file.save(replace(document.plan, name="Clinic"), scratch / "clinic.plan.json")
    command(["report", str(scratch / "clinic.plan.json"), "-o", str(scratch / "clinic.pdf")])
    with pypdfium2.PdfDocument(scratch / "clinic.pdf") as report:
        save(report[0].render(scale=1.2).to_pil(), "report")


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        os.environ.update(
            QT_QPA_PLATFORM="offscreen", XDG_CONFIG_HOME=scratch, XDG_DATA_HOME=scratch
        )
        qt = application.prepare()
        apply_theme()
        window = MainWindow(synchronous=True)
        window.resize(1366, 768)
        window.show()
        window.document.load(file.load(EXAMPLES / "office.plan.json"))
        window.docks.show("Requirements")
        shoot(window, "window")
        window.docks.show("Settings")
        follow_tutorial(window, Path(scratch))
        window.tasks.close()
        qt.quit()


if __name__ == "__main__":
    main()
