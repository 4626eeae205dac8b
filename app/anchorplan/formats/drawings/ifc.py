"""One storey of an IFC model, cut level above its floor. Needs the optional ifcopenshell."""

import itertools
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from anchorplan.errors import InputError
from anchorplan.formats.drawings.drawing_limits import MAX_NESTING, refuse_too_many
from anchorplan.formats.drawings.sketch import ElementKind, Layer, Room, Sketch, Traits, choose_page
from anchorplan.formats.drawings.strokes import Strokes
from anchorplan.formats.storeys import storey_number
from anchorplan.jobs import Job
from anchorplan.plan.names import unique_name

try:
    import ifcopenshell
    import ifcopenshell.geom
    import ifcopenshell.util.element as ifc_element
    import ifcopenshell.util.placement
    import ifcopenshell.util.unit
except ImportError as missing:
    raise InputError(
        "Reading IFC needs the optional package ifcopenshell (pip install ifcopenshell). "
        "Or ask for the storey as DXF."
    ) from missing

# An odd height, so that the cut meets no corner of a mesh.
_CUT_HEIGHT_M = 1.2037
_SEAM_M = 0.006
# A ground floor may lie a few steps below zero, or above it.
_GROUND_RANGE_M = (-1.0, 2.0)


class _Role(NamedTuple):
    layer: str
    is_wall: bool
    kind: ElementKind | None = None
    usual_material: str = ""


_RACK = _Role("racks", True, "rack")
_ROLES = {
    "IfcWall": _Role("walls", True, "wall"),
    "IfcColumn": _Role("columns", True, "column"),
    "IfcCurtainWall": _Role("curtain walls", True, "wall", "glass"),
    "IfcPlate": _Role("curtain walls", True, "wall", "glass"),
    "IfcWindow": _Role("windows", True, "window", "glass"),
    "IfcDoor": _Role("doors", True, "door"),
    "IfcMember": _Role("frames", False),
    "IfcStair": _Role("stairs", False),
    "IfcStairFlight": _Role("stairs", False),
    "IfcBuildingElementProxy": _Role("other elements", False),
}
_RACK_NAME = re.compile(r"(?i)\brack(s|ing)?\b|regal\b|rayonnage|estanter")
# The layers of a wall that a signal hardly notices, and those that only cover its core.
_FILLER = re.compile(
    r"(?i)insul|d(ä|ae)mm|isol|aisla|wool|wolle|laine|foam|\b(eps|xps|pir|pur|air|aire)\b|luft"
    r"|cavity|spouw|stud|furring|fram|st(ä|ae)nder|ossature|profil|batten|lattung|membran|vapou?r"
    r"|barrier|foli?[el]|polysty"
)
_COAT = re.compile(
    r"(?i)plaster|gyps|gips|putz|render|stucco|enduit|pl[aâ]tre|yeso|intonaco|paint|finish|tile"
    r"|fliese|cladding|siding"
)


@dataclass
class _Storey:
    elevation_m: float
    elements: list[Any]

    def walls(self) -> list[Any]:
        return [element for element in self.elements if element.is_a("IfcWall")]


def read(path: Path, content: bytes, page: str | None, job: Job) -> Sketch:
    if b"END-ISO-10303-21" not in content[-500:]:
        raise InputError("The file is cut off. Get a complete copy.")
    try:
        model = ifcopenshell.file.from_string(content.decode("utf-8-sig", "replace"))
        storeys = _storeys(model)
    except Exception as error:  # its errors have several types, some of them from C++
        raise InputError("The IFC file is damaged, or its schema is not known.") from error
    refuse_too_many(sum(len(storey.elements) for storey in storeys.values()))
    ground, is_sure = _ground_floor(storeys)
    name = choose_page(tuple(storeys), page, ground, "storey")
    own = storeys.get(name, _Storey(0, []))
    # A wall that rises through several storeys is listed under its lowest.
    lower = itertools.takewhile(lambda storey: storey is not own, storeys.values())
    below = [e for storey in lower for e in storey.elements if _role(e).kind not in (None, "door")]
    meshes = _meshes([*own.elements, *below], job)
    bases = [meshes[wall][..., 2].min() for wall in own.walls() if wall in meshes]
    bases = bases or [mesh[..., 2].min() for mesh in meshes.values()] or [0.0]
    height_m = float(np.median(bases)) + _CUT_HEIGHT_M
    warnings = []
    if failed := sum(e not in meshes for e in own.elements if _role(e).is_wall):
        warnings.append(f"Elements whose shape could not be built: {failed}.")
    if page is None and not is_sure:
        warnings.append(f'No storey is plainly the ground floor; "{name}" was read.')
    return Sketch(
        path.name,
        _layers(meshes, height_m),
        1.0,
        page_kind="storey",
        pages=tuple(storeys),
        page=name,
        notes=(f"The model was cut {_CUT_HEIGHT_M:.1f} m above the foot of its walls.",),
        warnings=tuple(warnings),
        rooms=tuple(_rooms(own.elements, meshes)),
    )


def _role(element: Any) -> _Role:
    loose = element.is_a("IfcFurnishingElement") or element.is_a("IfcBuildingElementProxy")
    if loose and _RACK_NAME.search(f"{element.Name} {element.ObjectType}".replace("_", " ")):
        return _RACK
    return next((role for name, role in _ROLES.items() if element.is_a(name)), _Role("", False))


def _bodies(element: Any) -> list[Any]:
    """The element, and the parts of which it may be made instead."""
    whole = element.is_a("IfcWall") or element.is_a("IfcColumn")
    parts = [part for link in element.IsDecomposedBy for part in link.RelatedObjects if whole]
    return [each for each in (element, *parts) if each.Representation]


def _storeys(model: Any) -> dict[str, _Storey]:
    """Each storey that has any elements, from the lowest up."""
    by_storey = defaultdict(list)
    racks = [e for e in model.by_type("IfcFurnishingElement") if _role(e) is _RACK]
    for element in (*(e for name in (*_ROLES, "IfcSpace") for e in model.by_type(name)), *racks):
        if _bodies(element):
            by_storey[_storey_of(element)].append(element)
    unit_m = ifcopenshell.util.unit.calculate_unit_scale(model)
    elevations_m = {s: _elevation(s) * unit_m if s else -np.inf for s in by_storey}
    named: dict[str, _Storey] = {}
    for storey in sorted(by_storey, key=elevations_m.__getitem__):
        name = (storey.Name or "unnamed") if storey else "no storey"
        named[unique_name(name, named)] = _Storey(elevations_m[storey], by_storey[storey])
    return named


def _storey_of(element: Any) -> Any:
    for _ in range(MAX_NESTING):
        element = ifc_element.get_parent(element)
        if element is None or element.is_a("IfcBuildingStorey"):
            return element
    return None


def _elevation(storey: Any) -> float:
    if storey.Elevation is not None or not storey.ObjectPlacement:
        return storey.Elevation or 0.0
    return ifcopenshell.util.placement.get_local_placement(storey.ObjectPlacement)[2, 3]


def _ground_floor(storeys: dict[str, _Storey]) -> tuple[str, bool]:
    """Its name, and whether name or elevation says so. Storeys without walls are passed over."""
    most = max((len(storey.walls()) for storey in storeys.values()), default=0)
    built = [
        name for name, storey in storeys.items() if len(storey.walls()) >= min(most, 4, most / 4)
    ]
    above = [name for name in built if (storey_number(name) or 0) >= 0] or built
    low_m, high_m = _GROUND_RANGE_M
    at_zero = [name for name in above if low_m <= storeys[name].elevation_m <= high_m]
    named = [name for name in above if storey_number(name) == 0]
    sure = [n for n in named if n in at_zero] or [
        n for n in named if storeys[n].elevation_m >= low_m
    ]
    if sure := sure or at_zero or named:
        return min(sure, key=lambda name: abs(storeys[name].elevation_m)), True
    raised = [name for name in above if storeys[name].elevation_m >= low_m]
    return next(iter(raised or above[::-1]), ""), len(built) < 2


def _meshes(elements: list[Any], job: Job) -> dict[Any, np.ndarray]:
    """(triangle, corner, xyz) in metres for each element that has a body, or parts that have."""
    settings = ifcopenshell.geom.settings()
    settings.set("use-world-coords", True)
    meshes = {}
    for index, element in enumerate(elements):
        job.report(index / len(elements), "Building shapes")
        parts = []
        for body in _bodies(element):
            try:
                shape: Any = ifcopenshell.geom.create_shape(settings, body)
            except RuntimeError:
                continue
            if faces := shape.geometry.faces:
                parts.append(np.reshape(shape.geometry.verts, (-1, 3))[np.reshape(faces, (-1, 3))])
                if body == element:
                    break
        if parts:
            meshes[element] = np.concatenate(parts)
    return meshes


def _material(element: Any) -> str:
    """The name of its core: the thickest of its layers or parts that is neither coat nor filler."""
    thickness: dict[str, float] = defaultdict(float)
    for each in dict.fromkeys([element, *_bodies(element)]):
        given = ifc_element.get_material(each, should_skip_usage=True)
        if given and given.is_a("IfcMaterialLayerSet"):
            shares = [(layer.Material, layer.LayerThickness) for layer in given.MaterialLayers]
        elif given and given.is_a("IfcMaterialConstituentSet"):
            shares = [(part.Material, part.Fraction) for part in given.MaterialConstituents or ()]
        else:
            shares = [(material, 0) for material in ifc_element.get_materials(each)]
        for material, share in shares:
            if material and material.Name:
                thickness[material.Name] += share or 0
    ranks = {n: (not _FILLER.search(n), not _COAT.search(n), t) for n, t in thickness.items()}
    return max(ranks, key=ranks.__getitem__, default="")


def _traits(element: Any, role: _Role, mesh: np.ndarray) -> Traits:
    if role.kind is None or role.kind == "window":
        return Traits(role.kind, role.usual_material)
    if role is _RACK:
        return Traits("rack", height_m=round(float(np.ptp(mesh[..., 2])), 2))
    if role.kind == "door":  # of several materials, one is only the handle's
        materials = ifc_element.get_materials(element)
        return Traits("door", (materials[0].Name or "") if len(materials) == 1 else "")
    return Traits(role.kind, _material(element) or role.usual_material)


def _layers(meshes: dict[Any, np.ndarray], height_m: float) -> tuple[Layer, ...]:
    cuts: dict[tuple[str, _Role], dict[Traits, list[np.ndarray]]] = defaultdict(dict)
    for element, mesh in meshes.items():
        role = _role(element)
        # A cut may pass between the shelves of a rack.
        spans = role is _RACK and mesh[..., 2].min() < height_m < mesh[..., 2].max()
        if role.layer and len(segments := mesh[..., :2] if spans else _cut(mesh, height_m)):
            traits = _traits(element, role, mesh)
            stated = traits.material if traits.material != role.usual_material else ""
            name = " / ".join(filter(None, [role.layer, stated]))
            # A model without materials often has them in the names of its wall types.
            if role.kind == "wall" and not traits.material:
                traits = Traits("wall", element.ObjectType or "")
            cuts[name, role].setdefault(traits, []).append(segments)
    return tuple(
        Layer.of(
            name,
            {traits: _lines(pieces, role) for traits, pieces in parts.items()},
            group=role.layer,
            is_wall=role.is_wall,
        )
        for (name, role), parts in cuts.items()
    )


def _lines(pieces: list[np.ndarray], role: _Role) -> Strokes:
    if role.kind not in ("door", "window", "rack"):
        return _outline(pieces)
    boxes = [shapely.oriented_envelope(shapely.multipoints(p.reshape(-1, 2))) for p in pieces]
    return Strokes.of_shapes(boxes if role is _RACK else list(map(_long_axis, boxes)))


def _long_axis(box: shapely.Geometry) -> shapely.Geometry:
    if not box.area:
        return box
    corners = shapely.get_coordinates(box)
    middles = (corners[:-1] + corners[1:]) / 2
    return max(shapely.linestrings([middles[::2], middles[1::2]]), key=lambda line: line.length)


def _rooms(elements: list[Any], meshes: dict[Any, np.ndarray]) -> Iterator[Room]:
    for space in (e for e in elements if e.is_a("IfcSpace") and e in meshes):
        name = " ".join(dict.fromkeys(filter(None, [space.Name, space.LongName]))).strip()
        triangles = shapely.polygons(meshes[space][..., :2])
        area = shapely.union_all(triangles[shapely.area(triangles) > 1e-6], grid_size=1e-4)
        if name and area.area:
            yield Room(name, area.simplify(0.001))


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
