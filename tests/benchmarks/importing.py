"""Imports a generated office of 115,000 curves and 3,000 wall faces, then edits it.

It is imported twice: with named layers, and with every line on one layer.

python tests/benchmarks/importing.py [KEEP_AS.dxf]
"""

import itertools
import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import ezdxf
import numpy as np

from anchorplan.plan.file import load

ROOM_MM = 5000


def write_office(path, one_layer):
    """25 × 15 rooms, each with two walls drawn as closed outlines, and loose furniture."""
    document, random = ezdxf.new("R2018", units=4), np.random.default_rng(1)
    space, furniture = document.modelspace(), {"layer": "A-FURN"}
    for column, row in itertools.product(range(25), range(15)):
        x, y = column * ROOM_MM, row * ROOM_MM
        for left, bottom, width, depth in ((x + 200, y, 3800, 120), (x, y + 200, 120, 4700)):
            box = np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) * (width, depth) + (left, bottom)
            space.add_lwpolyline(box.tolist(), close=True, dxfattribs={"layer": "A-WALL"})
        space.add_arc((x + 4000, y), 1000, 0, 90, dxfattribs={"layer": "A-DOOR"})
        space.add_line((x + 4000, y), (x + 4000, y + 1000), {"layer": "A-DOOR"})
    for index, (x, y) in enumerate(random.uniform(0, (25, 15), (115_000, 2)) * ROOM_MM):
        if index % 10 < 4:
            space.add_arc((x, y), 300, 0, 200, dxfattribs=furniture)
        elif index % 10 < 7:
            space.add_circle((x, y), 200, furniture)
        elif index % 10 < 8:
            space.add_ellipse((x, y), (400, 100), 0.5, dxfattribs=furniture)
        elif index % 10 < 9:
            corners = [(x, y, 0), (x + 600, y, 0.5), (x + 600, y + 400, 0)]
            space.add_lwpolyline(corners, "xyb", close=True, dxfattribs=furniture)
        else:
            controls = [(x, y), (x + 200, y + 400), (x + 500, y - 300), (x + 800, y)]
            space.add_open_spline(controls, dxfattribs=furniture)
    for entity in space if one_layer else ():
        entity.dxf.layer = "0"
    document.saveas(path)


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def time_import(drawing, target):
    """In a process of its own, for the sake of its peak memory."""
    command = [sys.executable, "-m", "anchorplan", "import", drawing, "-o", target]
    start, process = time.perf_counter(), subprocess.Popen(command)
    usage = os.wait4(process.pid, 0)[2]
    print(
        f"{drawing.stat().st_size / 1e6:.1f} MB in {time.perf_counter() - start:.1f} s "
        f"({usage.ru_utime:.1f} s of processor time), {usage.ru_maxrss / 1e3:.0f} MB of memory"
    )


def time_editing(plan):
    from PySide6.QtWidgets import QApplication

    from anchorplan.gui.window import MainWindow

    application, window = QApplication([]), MainWindow()
    window.resize(1366, 768)
    window.show()

    def shown(change):
        change()
        application.processEvents()
        window.canvas.grab()

    def move_wall(step):
        wall = replace(plan.walls[0], start=(step / 10, -1.0))
        window.document.apply(replace(plan, walls=(wall, *plan.walls[1:])), "Move")

    print(f"first picture {seconds(lambda: shown(lambda: window.document.load(plan))):.2f} s")
    for name, change in (
        ("wall edit", move_wall),
        ("zoom step", lambda _: window.canvas.zoom(1.1)),
    ):
        times = [seconds(lambda n=n, f=change: shown(lambda: f(n))) for n in range(9)]
        print(f"{name} {statistics.median(times) * 1000:.0f} ms (median of 9)")
    window.tasks.close()
    window.tasks.join()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ |= {"XDG_CONFIG_HOME": folder, "XDG_DATA_HOME": folder}
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
        drawing = Path(sys.argv[1] if sys.argv[1:] else f"{folder}/office.dxf")
        target = Path(folder, "office.plan.json")
        for one_layer in (True, False):
            write_office(drawing, one_layer)
            time_import(drawing, target)
        time_editing(load(target))
