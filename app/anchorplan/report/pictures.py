"""A picture to hand out: a title, one or more panels and the assumptions, as PNG, SVG or PDF."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Protocol

from anchorplan.errors import InputError
from anchorplan.report.outputs import write_bytes
from anchorplan.report.page.fonts import missing_font_notes, printable, wrapped
from anchorplan.report.page.sheet import LEADING, MUTED, POINTS_PER_MM, Box, Sheet, drawing
from anchorplan.report.picture_size import PictureSize
from anchorplan.storage import PathLike

_MARGIN, _GAP = 16.0, 10.0
_TITLE, _SUBTITLE, _CAPTION, _FOOTNOTE = 13.0, 9.0, 8.5, 6.5
_TALLEST_PANEL = 1.25
_LEAST_PANEL_HEIGHT = 115.0


class Panel(Protocol):
    @property
    def caption(self) -> str: ...

    def height_for(self, width: float) -> float:
        """The height that suits it best; it also draws itself into less."""

    def draw(self, sheet: Sheet, box: Box) -> None: ...


@dataclass(frozen=True)
class Picture:
    title: str
    subtitle: str
    footnote: str
    panels: Sequence[Panel]
    columns: int = 1


@dataclass(frozen=True)
class Rendering:
    """`notes` tell the user of what could not be drawn as typed."""

    content: bytes
    notes: list[str]


def render(picture: Picture, kind: str, size: PictureSize) -> Rendering:
    """`kind` is "png", "svg" or "pdf"."""
    with drawing():
        sheet = sheet_of(picture, size)
        if kind == "png":
            size.check_pixels(sheet.box.height * size.zoom / POINTS_PER_MM)
        content = sheet.as_bytes(kind, size.dpi, printable(picture.title))
        return Rendering(content, missing_font_notes(sheet.texts))


def write_picture(picture: Picture, path: PathLike, size: PictureSize) -> list[str]:
    """The path's extension chooses the format. Returns notes for the user."""
    rendering = render(picture, Path(path).suffix.lower().removeprefix("."), size)
    write_bytes(path, rendering.content)
    return rendering.notes


def sheet_of(picture: Picture, size: PictureSize) -> Sheet:
    per_mm = POINTS_PER_MM / size.zoom
    width = size.width_mm * per_mm
    text_width = width - 2 * _MARGIN
    head = _height(picture.title, text_width, _TITLE, True) + _GAP
    head += _height(picture.subtitle, text_width, _SUBTITLE)
    foot = _height(picture.footnote, text_width, _FOOTNOTE) + _GAP
    rows = math.ceil(len(picture.panels) / picture.columns)
    panel_width = (text_width - 2 * _GAP * (picture.columns - 1)) / picture.columns
    captions = max(_height(p.caption, panel_width, _CAPTION, True) for p in picture.panels)
    fixed = 2 * _MARGIN + head + foot + rows * captions + (rows - 1) * _GAP
    if size.height_mm:
        panel_height = (size.height_mm * per_mm - fixed) / rows
    else:
        best = max(panel.height_for(panel_width) for panel in picture.panels)
        panel_height = max(min(best, _TALLEST_PANEL * panel_width), _LEAST_PANEL_HEIGHT)
    if panel_height < _LEAST_PANEL_HEIGHT:
        least_mm = math.ceil((fixed + rows * _LEAST_PANEL_HEIGHT) / per_mm)
        raise InputError(f"At this width the picture must be at least {least_mm} mm high.")

    sheet = Sheet(width, fixed + rows * panel_height, size.zoom)
    box = sheet.box.inset(*[_MARGIN] * 4)
    below_title = box.inset(top=sheet.paragraph(box, picture.title, _TITLE, bold=True))
    sheet.paragraph(below_title, picture.subtitle, _SUBTITLE, MUTED)
    for number, panel in enumerate(picture.panels):
        row, column = divmod(number, picture.columns)
        left = box.left + column * (panel_width + 2 * _GAP)
        top = box.top + head + row * (captions + panel_height + _GAP)
        place = Box(left, top, left + panel_width, top + captions + panel_height)
        sheet.paragraph(place, panel.caption, _CAPTION, bold=True)
        panel.draw(sheet, place.inset(top=captions))
    sheet.paragraph(replace(box, top=box.bottom - foot + _GAP), picture.footnote, _FOOTNOTE, MUTED)
    return sheet


def _height(text: str, width: float, size: float, bold: bool = False) -> float:
    return len(wrapped(text, width, size, bold)) * size * LEADING if text else 0.0
