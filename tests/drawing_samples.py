"""Small generated drawings, and the import command as a function."""

import contextlib
import io
import json
import zipfile

import ezdxf
import numpy as np
import openpyxl
import shapely
from PIL import Image, ImageDraw

from anchorplan.cli import main
from anchorplan.plan.cells import plan_bounds, wall_ends
from anchorplan.plan.file import load

ROOM = [(0, 0), (10, 0), (10, 8), (0, 8)]
WALLS = {"layer": "Walls"}


def room_dxf(scale=1, units=6, version="R2010", shift=(0, 0)):
    """A document with a 10 × 8 room, times `scale`, on the layer Walls."""
    document = ezdxf.new(version, units=units)
    corners = (np.array(ROOM) * scale + shift).tolist()
    document.modelspace().add_polyline2d(corners, close=True, dxfattribs=WALLS)
    return document


def saved(document, folder, name="drawing.dxf", **options):
    document.saveas(folder / name, **options)
    return folder / name


def zipped(path, members):
    """Members that are no bytes are written as JSON."""
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content if isinstance(content, bytes) else json.dumps(content))
    return path


def written(folder, name, content):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / name


def workbook(folder, sheets, dress=lambda sheet: None):
    """An XLSX file with these rows on each named sheet."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        dress(sheet)
    book.save(folder / "book.xlsx")
    return folder / "book.xlsx"


def floor_picture():
    """600 × 500 pixels: a room of 10-pixel walls, 500 × 400 outside, with a stub and lettering."""
    image = Image.new("L", (600, 500), 255)
    draw = ImageDraw.Draw(image)
    draw.rectangle((50, 50, 549, 449), outline=0, width=10)
    draw.rectangle((200, 50, 209, 200), fill=0)
    draw.text((300, 300), "Kitchen", fill=0)
    return image


def run(*arguments):
    """The exit code, stdout and stderr of a command."""
    out, errors = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(errors):
        code = main([str(argument) for argument in arguments])
    return code, out.getvalue(), errors.getvalue()


def imported(drawing, *flags, into=None):
    """The plan, and all that the command said."""
    target = (into or drawing.parent) / "out.plan.json"
    code, out, errors = run("import", drawing, "-o", target, *flags)
    assert code == 0, errors
    return load(target), out + errors


def refusal(drawing, *flags, into=None):
    target = (into or drawing.parent) / "refused.plan.json"
    code, out, errors = run("import", drawing, "-o", target, *flags)
    assert (code, out, errors.count("\n"), target.exists()) == (2, "", 1, False), errors
    return errors


def size_of(plan):
    left, bottom, right, top = plan_bounds(plan)
    return right - left, top - bottom


def lines_of(plan, material=None):
    kept = [material in (None, wall.material) for wall in plan.walls]
    return shapely.multilinestrings(wall_ends(plan.walls)[kept])


def apart(first, second):
    """The farthest that either set of lines gets from the other."""
    return shapely.hausdorff_distance(first.segmentize(0.05), second.segmentize(0.05))
