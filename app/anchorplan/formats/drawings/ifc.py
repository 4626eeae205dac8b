"""One storey of an IFC model, cut level above its floor. Needs the optional ifcopenshell."""

from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from anchorplan.errors import InputError
from anchorplan.formats.drawings.drawing_limits import refuse_too_many
from anchorplan.formats.drawings.sketch import Layer, Sketch, choose_page
from anchorplan.formats.drawings.strokes import Strokes
from anchorplan.jobs import Job
from anchorplan.plan.names import unique_name

try:
    import ifcopenshell
    import ifcopenshell.geom
    import ifcopenshell.util.element
except ImportError as missing:
    raise InputError(
        "Reading IFC needs the optional package ifcopenshell (pip install ifcopenshell). "
        "Or ask for the storey as DXF."
    ) from missing

# An odd height, so that the cut meets no corner of a mesh.
_CUT_HEIGHT_M = 1.2037
_SEAM_M = 0.006
_LAYERS = {
    "IfcWall": ("walls", True),
    "IfcColumn": ("columns", True),
    "IfcCurtainWall": ("curtain walls", True),
    "IfcPlate": ("curtain walls", True),
    "IfcWindow": ("windows", True),
    "IfcDoor": ("doors", False),
    "IfcMember": ("frames", False),
    "IfcStair": ("stairs", False),
    "IfcStairFlight": ("stairs", False),
    "IfcBuildingElementProxy": ("other elements", False),
}


def read(path: Path, content: bytes, page: str | None, job: Job) -> Sketch:
    if b"END-ISO-10303-21" not in content[-500:]:
        raise InputError("The file is cut off. Get a complete copy.")
    try:
        model = ifcopenshell.file.from_string(content.decode("utf-8-sig", "replace"))
        storeys = _storeys(model)
    except Exception as error:  # its errors have several types, some of them from C++
        raise InputError("The IFC file is damaged, or its schema is not known.") from error
    fullest = max(storeys, key=lambda name: len(storeys[name]), default="")
    storey = choose_page(tuple(storeys), page, fullest, "storey")
    everything = [element for elements in storeys.values() for element in elements]
    refuse_too_many(len(everything))
    own = storeys.get(storey, [])
    # A wall that rises through several storeys is listed under its lowest.
    below = [e for e in everything[: everything.index(own[0])] if _kind(e)[1]] if own else []
    meshes = _meshes([*own, *below], job)
    bases = [meshes[e][..., 2].min() for e in own if e in meshes and e.is_a("IfcWall")]
    bases = bases or [mesh[..., 2].min() for mesh in meshes.values()] or [0.0]
    height_m = float(np.median(bases)) + _CUT_HEIGHT_M
    failed = sum(element not in meshes for element in own)
    return Sketch(
        path.name,
        _layers(meshes, height_m),
        1.0,
        page_kind="storey",
        pages=tuple(storeys),
        page=storey,
        notes=(f"The model was cut {_CUT_HEIGHT_M:.1f} m above the foot of its walls.",),
        warnings=(f"Elements whose shape could not be built: {failed}.",) if failed else (),
    )


def _kind(element: Any) -> tuple[str, bool]:
    return next(kind for name, kind in _LAYERS.items() if element.is_a(name))


def _storeys(model: Any) -> dict[str, list[Any]]:
    """The elements of each storey that has any, from the lowest up."""
    by_storey = defaultdict(list)
    for element in (e for name in _LAYERS for e in model.by_type(name) if e.Representation):
        storey = ifcopenshell.util.element.get_container(element, ifc_class="IfcBuildingStorey")
        by_storey[storey].append(element)
    named: dict[str, list[Any]] = {}
    for storey in sorted(by_storey, key=lambda s: (s.Elevation or 0) if s else -np.inf):
        name = (storey.Name or "unnamed") if storey else "no storey"
        named[unique_name(name, named)] = by_storey[storey]
    return named


def _meshes(elements: list[Any], job: Job) -> dict[Any, np.ndarray]:
    """(triangle, corner, xyz) in metres for each element that has a body."""
    settings = ifcopenshell.geom.settings()
    settings.set("use-world-coords", True)
    meshes = {}
    for index, element in enumerate(elements):
        job.report(index / len(elements), "Building shapes")
        try:
            shape: Any = ifcopenshell.geom.create_shape(settings, element)
        except RuntimeError:
            continue
        if faces := shape.geometry.faces:
            meshes[element] = np.reshape(shape.geometry.verts, (-1, 3))[np.reshape(faces, (-1, 3))]
    return meshes


def _layers(meshes: dict[Any, np.ndarray], height_m: float) -> tuple[Layer, ...]:
    cuts = defaultdict(list)
    for element, mesh in meshes.items():
        if len(segments := _cut(mesh, height_m)):
            group, is_wall = _kind(element)
            materials = ifcopenshell.util.element.get_materials(element) if is_wall else []
            name = " / ".join([group, *(m.Name for m in materials[:1] if m.Name)])
            cuts[name, group, is_wall].append(segments)
    return tuple(
        Layer(name, _outline(parts), group, is_wall=is_wall)
        for (name, group, is_wall), parts in cuts.items()
    )


def _cut(triangles: np.ndarray, height_m: float) -> np.ndarray:
    """(segment, end, xy) where the triangles cross the height."""
    starts, ends = triangles, np.roll(triangles, -1, axis=1)
    crossing = (starts[..., 2] > height_m) != (ends[..., 2] > height_m)
    start, end = starts[crossing], ends[crossing]
    share = (height_m - start[:, 2:]) / (end[:, 2:] - start[:, 2:])
    return (start + share * (end - start))[:, :2].reshape(-1, 2, 2)


def _outline(parts: list[np.ndarray]) -> Strokes:
    """The outer faces of the cut elements, without the seams where they touch."""
    bodies = []
    for segments in parts:
        lines = shapely.union_all(shapely.linestrings(segments), grid_size=1e-5)
        area = shapely.build_area(lines)
        bodies += [area, lines]
    grown = shapely.buffer(bodies, _SEAM_M, join_style="mitre", cap_style="square")
    whole = shapely.union_all(grown).buffer(-_SEAM_M * 0.98, join_style="mitre")
    return Strokes.of_shapes(whole.simplify(0.001))
