"""SVG drawings. The drawing unit is the file's own user unit; links are never followed."""

import contextlib
import functools
import io
import math
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ParseError, tostring

import numpy as np
import shapely
import svgelements
from defusedxml import DefusedXmlException, ElementTree

from anchorplan.errors import Cancelled, InputError
from anchorplan.formats.drawings.drawing_limits import refuse_too_deep, refuse_too_many
from anchorplan.formats.drawings.sketch import Sketch, Text
from anchorplan.formats.drawings.strokes import Pen, Strokes, bezier_points, enclosed_area
from anchorplan.formats.drawings.styles import Style, layers_by_style, style_of
from anchorplan.jobs import Job
from anchorplan.plan.drawing import METRES_PER_UNIT

_PIXEL_M = 0.0254 / 96
_PAPER_UNITS_M = METRES_PER_UNIT | {"pt": 0.0254 / 72, "pc": 0.0254 / 6}
_LARGEST_PAPER_M = 2.5
_LABEL = "{http://www.inkscape.org/namespaces/inkscape}label"
_LINK = "{http://www.w3.org/1999/xlink}href"
_AUTOMATIC_ID = re.compile(r"(g|layer|svg|surface|page|group)?[-_ ]?\d*", re.IGNORECASE)
_NOT_DRAWN = ("symbol", "marker", "mask")
_CLIP_PATH = "data-clip-path-id"


def read(path: Path, content: bytes, page: str | None, job: Job) -> Sketch:
    root = _parse(content)
    refuse_too_many(_Expansion(root).size(root, ()))
    paper_m_per_unit, width, height = _use_own_units(root)
    _park_templates(root)
    _set_out_clip_paths(root)
    pens: dict[tuple[Style, tuple[Any, ...]], Pen] = defaultdict(Pen)
    drawn: dict[Style, list[Strokes]] = defaultdict(list)
    tolerance = max(width, height) / 50_000 or 0.01
    try:
        _fit_symbols(root, width, height)
        picture = svgelements.SVG.parse(io.BytesIO(tostring(root)), reify=False)
        clip_paths = _ClipPaths(picture, height, tolerance)
        shapes = list(_shapes(picture, "", ()))
        for count, (shape, group, clips) in enumerate(shapes):
            if not count % 256:
                job.report(0.5 + 0.5 * count / len(shapes), "Reading")
            if style := _style(shape, group, (paper_m_per_unit or _PIXEL_M) * 1000):
                for line in _lines(shape, shape.transform, height, tolerance):
                    closed = line + line[:1] if style.is_fill and len(line) > 2 else line
                    pens[style, tuple(map(clip_paths.placed, clips))].polyline(closed)
        for (style, areas), pen in pens.items():
            job.check()
            strokes = pen.strokes()
            for area in filter(lambda area: area is not None, areas):
                strokes = strokes.clipped(area, style.is_fill)
            drawn[style].append(strokes)
    except Cancelled:
        raise
    except Exception as error:  # svgelements has no error type of its own
        raise InputError("The SVG holds a shape or a transform that is not valid.") from error
    full_size = (paper_m_per_unit or 0) * max(width, height) > _LARGEST_PAPER_M
    return Sketch(
        path.name,
        layers_by_style({style: Strokes.joined(parts) for style, parts in drawn.items()}),
        paper_m_per_unit if full_size else None,
        printed=True,
        paper_m_per_unit=paper_m_per_unit or _PIXEL_M,
        texts=tuple(_texts(picture, height)),
    )


def _parse(content: bytes) -> Element:
    # Illustrator declares short, plain entities. Any other kind stays forbidden.
    declared = content.count(b"<!ENTITY")
    plain = len(re.findall(rb'<!ENTITY\s+\w+\s+"[^"&%<]{0,200}"\s*>', content))
    try:
        root = ElementTree.fromstring(content.lstrip(), forbid_entities=not 0 < plain == declared)
    except DefusedXmlException as error:
        raise InputError(
            "The SVG uses XML entities, which are not read. Save plain SVG."
        ) from error
    except (ParseError, ValueError, LookupError) as error:
        raise InputError(f"The SVG is cut off or is not valid XML ({error}).") from error
    if _tag(root) != "svg":
        raise InputError("The file is XML, but not an SVG drawing.")
    return root


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _link(element: Element) -> str:
    return element.get("href") or element.get(_LINK, "")


class _Expansion:
    """Counts elements as if every `use` were expanded, without expanding any."""

    def __init__(self, root: Element) -> None:
        self._by_link = {f"#{element.get('id')}": element for element in root.iter()}
        self._sizes: dict[Element, int] = {}

    def size(self, element: Element, within: tuple[Element, ...]) -> int:
        if element in within:
            raise InputError(f'The group "{element.get("id", "")}" refers to itself.')
        refuse_too_deep(len(within), "Groups")
        if element not in self._sizes:
            used = self._by_link.get(_link(element))
            parts = [used] if _tag(element) == "use" and used is not None else list(element)
            self._sizes[element] = 1 + sum(self.size(part, (*within, element)) for part in parts)
        return self._sizes[element]


def _park_templates(root: Element) -> None:
    """Symbols show only where they are used, but svgelements draws any that is outside `defs`."""
    for parent in [element for element in root.iter() if _tag(element) != "defs"]:
        for index, child in enumerate(parent):
            if _tag(child) in _NOT_DRAWN:
                parent[index] = Element(child.tag.removesuffix(_tag(child)) + "defs")
                parent[index].append(child)


def _set_out_clip_paths(root: Element) -> None:
    """Each becomes a marked group of the root, as svgelements places them wrongly."""
    for parent in list(root.iter()):
        for clip in [child for child in parent if _tag(child) == "clipPath"]:
            parent.remove(clip)
            clip.tag = clip.tag.removesuffix("clipPath") + "g"
            clip.set(_CLIP_PATH, clip.get("id", ""))
            root.append(clip)


class _ClipPaths:
    """The area on the page that an element's `clip-path` leaves visible."""

    def __init__(self, picture: Any, height: float, tolerance: float) -> None:
        self._groups = {_own(g)[_CLIP_PATH]: g for g in picture if _CLIP_PATH in _own(g)}
        self._off_page = ~svgelements.Matrix(picture.viewbox_transform or "")
        self._height, self._tolerance = height, tolerance
        self._areas: dict[int, shapely.Geometry | None] = {}

    def placed(self, element: Any) -> shapely.Geometry | None:
        if id(element) not in self._areas:
            self._areas[id(element)] = self._area(element)
        return self._areas[id(element)]

    def _area(self, element: Any) -> shapely.Geometry | None:
        link = re.search(r"#([^\"')\s]+)", _own(element)["clip-path"])
        if (group := self._groups.get(link[1]) if link else None) is None:
            return None
        onto = svgelements.Matrix(element.values.get("transform", ""))
        if _own(group).get("clipPathUnits") == "objectBoundingBox":
            onto = _onto_bounding_box(element, onto)
        areas = []
        for shape, _, _ in _shapes(group, "", ()):
            matrix = shape.transform * self._off_page * onto
            rings = [
                enclosed_area([x]) for x in _lines(shape, matrix, self._height, self._tolerance)
            ]
            holed = shape.values.get("clip-rule") == "evenodd" and rings
            areas += [functools.reduce(shapely.symmetric_difference, rings)] if holed else rings
        return shapely.union_all(areas)


def _onto_bounding_box(element: Any, own: Any) -> Any:
    """The matrix that lays the unit square on the element, whose own matrix is `own`."""
    shapes = (shape for shape, _, _ in _shapes([element], "", ()))
    lines = [line for shape in shapes for line in _lines(shape, shape.transform * ~own, 0, 0.01)]
    points = np.vstack(lines) * (1, -1)
    width, height = np.ptp(points, axis=0)
    return svgelements.Matrix(width, 0, 0, height, *points.min(axis=0)) * own


def _fit_symbols(root: Element, page_width: float, page_height: float) -> None:
    """svgelements ignores a symbol's view box, so each use of it gets that as a transform."""
    symbols = {f"#{each.get('id')}": each for each in root.iter() if _tag(each) == "symbol"}
    for use in root.iter():
        symbol = symbols.get(_link(use)) if _tag(use) == "use" else None
        if symbol is None or not (box := svgelements.Viewbox(symbol.get("viewBox", ""))).width:
            continue
        given = {"x": "0", "y": "0", "width": "100%", "height": "100%"} | symbol.attrib | use.attrib
        sides = zip(("x", "y", "width", "height"), (page_width, page_height) * 2, strict=True)
        port = [svgelements.Length(given[k]).value(ppi=96, relative_length=n) for k, n in sides]
        fit = box.viewbox_transform(
            *port, box.x, box.y, box.width, box.height, symbol.get("preserveAspectRatio")
        )
        use.attrib.update(x="0", y="0", transform=f"{use.get('transform', '')} {fit}")


def _length(text: str) -> tuple[float, float | None]:
    """A number, and its unit in metres if that is a unit of paper."""
    match = re.fullmatch(r"\s*(\d*\.?\d+(?:e[+-]?\d)?)\s*([a-z]*)\s*", text.lower())
    return (float(match[1]), _PAPER_UNITS_M.get(match[2])) if match else (0.0, None)


def _use_own_units(root: Element) -> tuple[float | None, float, float]:
    """Make the page as large as its view box. Gives paper metres a unit, width and height."""
    sides = [_length(root.get(side, "")) for side in ("width", "height")]
    box = svgelements.Viewbox(root.get("viewBox", ""))
    if not (box.width and box.height):
        width, height = (size * (unit_m or _PIXEL_M) / _PIXEL_M for size, unit_m in sides)
        root.attrib.pop("viewBox", None)
        for side in ("width", "height"):
            if root.get(side, "").endswith("m") and root.get(side, "")[-2:] not in ("mm", "cm"):
                del root.attrib[side]
        return _PIXEL_M if any(unit_m for _, unit_m in sides) else None, width, height
    across, up = (size * (unit_m or _PIXEL_M) for size, unit_m in sides)
    fit = root.get("preserveAspectRatio", "").split()
    # A stretched drawing keeps the unit of its x axis.
    height = box.width * up / across if "none" in fit and across and up else box.height
    root.set("width", repr(box.width))
    root.set("height", repr(height))
    scales = [
        size * unit_m / units
        for (size, unit_m), units in zip(sides, (box.width, height), strict=True)
        if size and unit_m
    ]
    return (max if "slice" in fit else min)(scales, default=None), box.width, height


def _own(element: Any) -> dict[str, str]:
    """Attributes and styles that the element did not inherit."""
    return element.values.get("attributes", {})


def _shapes(
    parent: Any, group: str, clips: tuple[Any, ...]
) -> Iterator[tuple[Any, str, tuple[Any, ...]]]:
    """Each shape, the name of its outermost named group, and the elements that clip it."""
    for child in parent:
        own = _own(child)
        if _CLIP_PATH in own or re.fullmatch(r"[0.]+%?", str(child.values.get("opacity")).strip()):
            continue
        within = (*clips, child) if "clip-path" in own else clips
        if isinstance(child, svgelements.Shape):
            yield child, group, within
        elif isinstance(child, svgelements.Group | svgelements.Use):
            name = own.get(_LABEL) or own.get("data-name") or own.get("id", "")
            named = isinstance(child, svgelements.Group) and not _AUTOMATIC_ID.fullmatch(name)
            yield from _shapes(child, group or (name if named else ""), within)


def _style(shape: Any, group: str, mm_per_unit: float) -> Style | None:
    def colour(paint: Any) -> tuple[int, int, int] | None:
        shows = paint is not None and paint.value is not None and paint.alpha > 0
        return (paint.red, paint.green, paint.blue) if shows else None

    if shape.values.get("visibility") in ("hidden", "collapse"):
        return None
    dashed = shape.values.get("stroke-dasharray", "none") != "none"
    width_mm = (shape.implicit_stroke_width or 0) * mm_per_unit
    return style_of(colour(shape.stroke), colour(shape.fill), width_mm, group, dashed)


def _texts(picture: Any, height: float) -> Iterator[Text]:
    for text in picture.elements(lambda element: isinstance(element, svgelements.Text)):
        if words := (text.text or "").strip():
            with contextlib.suppress(TypeError, ValueError):  # a size or place in per cent
                size = float(text.font_size)
                shift = {"start": 0.27, "end": -0.27}.get(text.anchor, 0) * size * len(words)
                middle = text.transform.point_in_matrix_space((text.x + shift, text.y - size / 3))
                scale = abs(text.transform.determinant) ** 0.5
                yield Text(words, (middle.x, height - middle.y), 0.7 * size * scale)


def _lines(shape: Any, matrix: Any, height: float, tolerance: float) -> list[list[list[float]]]:
    linear = np.array([(matrix.a, -matrix.b), (matrix.c, -matrix.d)])
    shift = np.array([matrix.e, height - matrix.f])

    def placed(*points: Any) -> list[list[float]]:
        return (np.array([(point.x, point.y) for point in points]) @ linear + shift).tolist()

    lines: list[list[list[float]]] = []
    for piece in shape.segments(transformed=False):
        if isinstance(piece, svgelements.Move) or not lines:
            lines.append(placed(piece.end))
        elif isinstance(piece, svgelements.Arc):
            steps = math.ceil(abs(piece.sweep) / math.pi * 64) + 1
            lines[-1] += placed(*(piece.point((step + 1) / steps) for step in range(steps)))
        elif isinstance(piece, svgelements.Curve):
            lines[-1] += bezier_points(placed(*piece), tolerance)
        else:
            lines[-1] += placed(piece.end)
    return lines
