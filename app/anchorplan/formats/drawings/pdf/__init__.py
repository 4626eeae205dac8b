"""One page of a PDF: its lines by width and colour or, if it is a scan, its picture."""

import ctypes
import functools
import threading
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw
import shapely

from anchorplan.errors import InputError
from anchorplan.formats.drawings.drawing_limits import refuse_too_deep, refuse_too_many
from anchorplan.formats.drawings.pdf.pdf_layers import OFF, STATE_KEY, with_layer_states
from anchorplan.formats.drawings.pictures import MAX_UNDERLAY_SIDE
from anchorplan.formats.drawings.sketch import Picture, Sketch, Text, choose_page
from anchorplan.formats.drawings.strokes import Pen, Strokes, bezier_points, enclosed_area
from anchorplan.formats.drawings.styles import Style, layers_by_style, style_of
from anchorplan.jobs import Job
from anchorplan.plan.drawing import turned

_MM_PER_POINT = 25.4 / 72
_CURVE_TOLERANCE_MM = 0.02
_SCAN_PIXELS_PER_MM = 200 / 25.4
_MOST_TEXTS = 20_000
# PDFium must never run on two threads at once.
_LOCK = threading.Lock()

_Outlines = tuple[tuple[tuple[float, ...], ...], ...]


def read(path: Path, content: bytes, page: str | None, job: Job) -> Sketch:
    """The drawing unit is a millimetre on paper."""
    try:
        with _LOCK, pdfium.PdfDocument(content) as document:
            pages = tuple(str(number + 1) for number in range(len(document)))
            chosen = choose_page(pages, page, "1", "page")
        content, index, unit = with_layer_states(content, int(chosen) - 1)
        with _LOCK, pdfium.PdfDocument(content) as document:
            sheet = document[index]
            drawn, pictured_mm2 = _trace_objects(sheet, unit, job)
            layers = layers_by_style(drawn)
            page_mm2 = np.prod(sheet.get_size()) * (_MM_PER_POINT * unit) ** 2
            scanned = pictured_mm2 > (page_mm2 / 4 if layers else 0)
            picture = _render(sheet, unit) if scanned else None
            texts = tuple(_texts(sheet, unit))
    except pdfium.PdfiumError as error:
        locked = "password" in str(error).lower()
        cause = "protected by a password" if locked else "damaged, cut off or not a PDF at all"
        raise InputError(f"The PDF is {cause}.") from error
    return Sketch(
        path.name,
        layers,
        printed=True,
        paper_m_per_unit=0.001,
        picture=picture,
        pages=pages,
        page=chosen,
        texts=texts,
    )


def _texts(sheet: Any, unit: float) -> Iterator[Text]:
    page, matrix = sheet.get_textpage(), _page_matrix(sheet, unit)
    for index in range(min(page.count_rects(), _MOST_TEXTS)):
        box = page.get_rect(index)
        corners = np.reshape(box, (2, 2)) @ matrix[:2, :2] + matrix[2, :2]
        x, y = corners.mean(axis=0).tolist()
        yield Text(page.get_text_bounded(*box), (x, y), float(np.ptp(corners, axis=0).min()))


def _render(sheet: Any, unit: float) -> Picture:
    longest_mm = max(sheet.get_size()) * _MM_PER_POINT * unit
    pixels_per_mm = min(_SCAN_PIXELS_PER_MM, MAX_UNDERLAY_SIDE / longest_mm)
    image = sheet.render(scale=pixels_per_mm * _MM_PER_POINT * unit).to_pil().convert("RGB")
    return Picture(image, longest_mm / max(image.size))


def _page_matrix(sheet: Any, unit: float) -> np.ndarray:
    """(3, 3) for row vectors: to millimetres from the lower left of the page as it is shown."""
    linear = turned(np.eye(2) * _MM_PER_POINT * unit, -sheet.get_rotation())
    corners = np.reshape(sheet.get_bbox(), (2, 2)) @ linear
    return np.column_stack([np.vstack([linear, -corners.min(axis=0)]), (0, 0, 1)])


class _Clips:
    """Narrows areas by the clipping paths of objects. Equal clips give the very same area."""

    def __init__(self) -> None:
        self._outlines: dict[tuple[int | None, bytes], _Outlines] = {}
        self._areas: dict[tuple[int, _Outlines], shapely.Geometry] = {}

    def narrowed(self, area: shapely.Geometry, item: Any, outer: np.ndarray) -> shapely.Geometry:
        clip = raw.FPDFPageObj_GetClipPath(item)
        for path in range(raw.FPDFClipPath_CountPaths(clip)):
            outlines = self._read(clip, path, outer)
            if (key := (id(area), outlines)) not in self._areas:
                self._areas[key] = area & enclosed_area(outlines)
            area = self._areas[key]
        return area

    def _read(self, clip: Any, path: int, outer: np.ndarray) -> _Outlines:
        """Many objects share one path in memory, so its address spares reading it again."""
        piece = functools.partial(raw.FPDFClipPath_GetPathSegment, clip, path)
        key = ctypes.cast(piece(0), ctypes.c_void_p).value, outer.tobytes()
        if key not in self._outlines:
            pieces = map(piece, range(raw.FPDFClipPath_CountPathSegments(clip, path)))
            self._outlines[key] = tuple(tuple(map(tuple, x)) for x in _subpaths(pieces, outer))
        return self._outlines[key]


def _objects(
    parent: Any,
    outer: np.ndarray,
    area: shapely.Geometry,
    clips: _Clips,
    layer: str = "",
    depth: int = 0,
) -> Iterator[tuple[Any, np.ndarray, shapely.Geometry, str]]:
    """Every shown object but forms, with its matrix to the page, its clip area and its layer."""
    refuse_too_deep(depth, "Forms")
    count = raw.FPDFFormObj_CountObjects if depth else raw.FPDFPage_CountObjects
    child = raw.FPDFFormObj_GetObject if depth else raw.FPDFPage_GetObject
    own = raw.FS_MATRIX()
    for index in range(count(parent)):
        item = child(parent, index)
        name = _layer_of(item, layer)
        if name is None or not raw.FPDFPageObj_GetMatrix(item, own):
            continue
        matrix = np.array([(own.a, own.b, 0), (own.c, own.d, 0), (own.e, own.f, 1)]) @ outer
        shown = clips.narrowed(area, item, outer)
        if raw.FPDFPageObj_GetType(item) == raw.FPDF_PAGEOBJ_FORM:
            yield from _objects(item, matrix, shown, clips, name, depth + 1)
        else:
            yield item, matrix, shown, name


def _layer_of(item: Any, outer: str) -> str | None:
    """None if the object is on a layer that is switched off."""
    for index in range(raw.FPDFPageObj_CountMarks(item)):
        mark = raw.FPDFPageObj_GetMark(item, index)
        if (state := _mark_entry(mark, STATE_KEY)) == OFF:
            return None
        outer = _mark_entry(mark, "Name") if state else outer
    return outer


def _mark_entry(mark: Any, key: str) -> str:
    buffer, size = ctypes.create_string_buffer(1024), ctypes.c_ulong()
    if not raw.FPDFPageObjMark_GetParamBlobValue(
        mark, key.encode(), ctypes.cast(buffer, ctypes.POINTER(ctypes.c_ubyte)), len(buffer), size
    ):
        return ""
    value = buffer.raw[: size.value]
    return value.decode(
        "utf-16" if value[:2] in (b"\xfe\xff", b"\xff\xfe") else "latin-1", "replace"
    )


def _trace_objects(sheet: Any, unit: float, job: Job) -> tuple[dict[Style, Strokes], float]:
    """The lines that the page shows, and the area that pictures cover."""
    pens: dict[tuple[Style, int], Pen] = defaultdict(Pen)
    areas, pictured_mm2, points = {}, 0.0, 0
    expected = raw.FPDFPage_CountObjects(sheet)
    refuse_too_many(expected)
    paper = shapely.box(0, 0, *np.multiply(sheet.get_size(), _MM_PER_POINT * unit))
    objects = _objects(sheet, _page_matrix(sheet, unit), paper, _Clips())
    for count, (item, matrix, area, layer) in enumerate(objects):
        if not count % 256:
            job.report(min(count / expected, 1), "Reading")
            refuse_too_many(count, points)
        kind = raw.FPDFPageObj_GetType(item)
        area_scale = abs(matrix[0, 0] * matrix[1, 1] - matrix[0, 1] * matrix[1, 0])
        if kind == raw.FPDF_PAGEOBJ_IMAGE:
            pictured_mm2 += area_scale
        elif kind == raw.FPDF_PAGEOBJ_PATH and (style := _style(item, area_scale**0.5, layer)):
            areas[id(area)] = area
            indices = range(raw.FPDFPath_CountSegments(item))
            for line in _subpaths((raw.FPDFPath_GetPathSegment(item, n) for n in indices), matrix):
                pens[style, id(area)].polyline(line + line[:1] if style.is_fill else line)
                points += len(line)
    parts = defaultdict(list)
    for (style, key), pen in pens.items():
        job.check()
        parts[style].append(pen.strokes().clipped(areas[key], style.is_fill))
    return {style: Strokes.joined(each) for style, each in parts.items()}, pictured_mm2


def _style(item: Any, mm_per_unit: float, layer: str) -> Style | None:
    filled, stroked, width = ctypes.c_int(), ctypes.c_int(), ctypes.c_float()
    raw.FPDFPath_GetDrawMode(item, filled, stroked)
    fill = _colour(raw.FPDFPageObj_GetFillColor, item) if filled.value else None
    line = _colour(raw.FPDFPageObj_GetStrokeColor, item) if stroked.value else None
    raw.FPDFPageObj_GetStrokeWidth(item, width)
    dashed = raw.FPDFPageObj_GetDashCount(item) > 0
    return style_of(line, fill, width.value * mm_per_unit, layer, dashed)


def _colour(get: Any, item: Any) -> tuple[int, int, int] | None:
    red, green, blue, alpha = channels = [ctypes.c_uint() for _ in range(4)]
    clear = get(item, *channels) and not alpha.value
    return None if clear else (red.value, green.value, blue.value)


def _subpaths(pieces: Iterable[Any], matrix: np.ndarray) -> list[list[list[float]]]:
    (a, b), (c, d), (e, f) = matrix[:, :2].tolist()
    x, y = ctypes.c_float(), ctypes.c_float()
    lines: list[list[list[float]]] = []
    controls: list[list[float]] = []
    for piece in pieces:
        raw.FPDFPathSegment_GetPoint(piece, x, y)
        point = [a * x.value + c * y.value + e, b * x.value + d * y.value + f]
        kind = raw.FPDFPathSegment_GetType(piece)
        if kind == raw.FPDF_SEGMENT_MOVETO or not lines:
            lines.append([point])
        elif kind == raw.FPDF_SEGMENT_LINETO:
            lines[-1].append(point)
        elif len(controls) < 2:
            controls.append(point)
        else:
            lines[-1] += bezier_points([lines[-1][-1], *controls, point], _CURVE_TOLERANCE_MM)
            controls = []
        if raw.FPDFPathSegment_GetClose(piece) and lines[-1][-1] != lines[-1][0]:
            lines[-1].append(lines[-1][0])
    return lines
