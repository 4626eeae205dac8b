"""Times whole commands on input past the limits: python tests/benchmarks/refusals.py"""

import math
import os
import subprocess
import sys
import tempfile
import time
import zipfile
from dataclasses import replace
from pathlib import Path

import openpyxl

from anchorplan.plan import file
from anchorplan.plan.settings import Heights
from anchorplan.storage import RESOURCES

PLAN = RESOURCES / "examples" / "paper-room.plan.json"
ANCHORS = "name,x,y,z", "A{0},{0}.25,3.5,2.5", ["import", "hall.csv", "-o", "x.json", "--anchors"]
WALLS = "x1,y1,x2,y2", "{0}.25,0,{0}.25,3.5", ["import", "-o", "x.json"]
SINRS = "anchor,path,sinr_db", "A1,W{0},12.5", ["probe", PLAN, "--at", "2,2", "--sinr-table"]
YAML = "", "{0}: {{x: 1.25, y: 3.5, z: 2.5}}", ANCHORS[2]
CASES = [
    ("anchors.csv", 499_000, ANCHORS),
    ("anchors.xlsx", 501_000, ANCHORS),
    ("few-anchors.xlsx", 19_000, ANCHORS),
    ("anchors.yaml", 58_000, YAML),
    ("walls.csv", 401_000, WALLS),
    ("just-past.csv", 400_001, WALLS),
    ("walls.xlsx", 401_000, WALLS),
    ("sinrs.csv", 499_000, SINRS),
    ("few-sinrs.csv", 49_000, SINRS),
    ("few-sinrs.xlsx", 49_000, SINRS),
]


def write_workbook(path, lines):
    """The sheet's XML is written directly, which is many times quicker."""

    def cell(text):
        inline = f'<c t="inlineStr"><is><t>{text}</t></is></c>'
        return f"<c><v>{text}</v></c>" if text[0].isdigit() else inline

    rows = "".join(f"<row>{''.join(map(cell, line.split(',')))}</row>" for line in lines)
    openpyxl.Workbook().save(path)
    with zipfile.ZipFile(path) as empty:
        parts = {name: empty.read(name).decode() for name in empty.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        for name, text in parts.items():
            text = text.replace("<sheetData/>", "<sheetData></sheetData>")
            book.writestr(name, text.replace("<sheetData>", f"<sheetData>{rows}"))


def echoing_room(sides, order):
    """An oval room whose floor and ceiling reflect too."""
    plan = file.load(PLAN)
    angles = [math.tau * n / sides for n in range(sides)]
    ends = [(5 + 5 * math.cos(angle), 4 + 4 * math.sin(angle)) for angle in angles]
    like = plan.walls[0]
    return replace(
        plan,
        walls=tuple(
            replace(like, name=f"W{n}", start=ends[n - 1], end=ends[n]) for n in range(sides)
        ),
        anchors=(replace(plan.anchors[0], position=(5.1, 4.2)),),
        heights=Heights(floor_material=like.material, ceiling_material=like.material),
        scenario=replace(plan.scenario, max_order=order, path_overlap=True),
    )


def run(folder, what, *arguments):
    command = [sys.executable, "-m", "anchorplan", *arguments]
    start, cpu_start = time.perf_counter(), sum(os.times()[2:4])
    said = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    seconds, cpu = time.perf_counter() - start, sum(os.times()[2:4]) - cpu_start
    print(f"{seconds:4.1f} s, {cpu:4.1f} s of CPU: {what}", said.stderr.strip())


def main():
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "hall.csv").write_text("x1 [m],y1,x2,y2\n0,0,30,0\n30,0,30,20\n")
        for name, count, (header, row, arguments) in CASES:
            lines = [header, *map(row.format, range(count))]
            if name.endswith(".xlsx"):
                write_workbook(Path(folder, name), lines)
            else:
                Path(folder, name).write_text("\n".join(lines))
            run(folder, f"{count:>7,} rows", *arguments, name)
        for sides, order in ((12, 6), (16, 5), (10, 5)):
            file.save(echoing_room(sides, order), Path(folder, "echoes.plan.json"))
            run(folder, f"{sides} walls, order {order}", "map", "echoes.plan.json")


if __name__ == "__main__":
    main()
