"""The storeys of an IFC model, each cut level above its floor. Needs the optional ifcopenshell."""

import functools
import itertools
import threading
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from anchorplan.errors import InputError
from anchorplan.formats.drawings.drawing_limits import refuse_too_many
from anchorplan.formats.drawings.ifc.elements import (
    RACK,
    ROLES,
    Role,
    bodies_of,
    elevation_m_of,
    material_of,
    mesh_of,
    model_of,
    role_of,
    traits_of,
    within,
)
from anchorplan.formats.drawings.ifc.meshes import (
    Slab,
    ceiling_of,
    cut,
    footprint,
    long_axis,
    outline,
    slab_under,
    voids_in,
)
from anchorplan.formats.drawings.sketch import (
    Layer,
    Level,
    Pages,
    Room,
    Sketch,
    Traits,
    choose_page,
)
from anchorplan.formats.drawings.strokes import Strokes
from anchorplan.formats.drawings.zones import zones_of
from anchorplan.formats.storeys import storey_number
from anchorplan.jobs import Job
from anchorplan.plan.document import Plan
from anchorplan.plan.names import unique_name

# Odd heights, so that a cut meets no corner of a mesh.
_CUT_HEIGHT_M, _FOOT_M = 1.2037, 0.1037
# A wall is low if it ends this far under the ceiling, and a kerb if it is no higher than this.
_CLEARLY_LOWER_M = 0.5
# A ground floor may lie a few steps below zero, or above it.
_GROUND_RANGE_M = (-1.0, 2.0)


@dataclass
class _Storey:
    elevation_m: float
    elements: list[Any]
    building: Any = None

    def walls(self) -> list[Any]:
        return [element for element in self.elements if element.is_a("IfcWall")]


@dataclass
class _Model:
    """Keeps the meshes from one storey to the next. `file` must outlive its elements."""

    name: str
    file: Any
    storeys: dict[str, _Storey]
    slabs: list[Any]
    lock: threading.Lock = field(default_factory=threading.Lock)
    built: dict[Any, np.ndarray | None] = field(default_factory=dict)

    def meshes(self, elements: list[Any], job: Job) -> dict[Any, np.ndarray]:
        """(triangle, corner, xyz) in metres for each element that has a body."""
        for index, element in enumerate(elements):
            job.report(index / len(elements), "Building shapes")
            if element not in self.built:
                self.built[element] = mesh_of(element)
        return {e: mesh for e in elements if (mesh := self.built[e]) is not None}


def pages(path: Path, content: bytes, job: Job) -> Pages:
    if b"END-ISO-10303-21" not in content[-500:]:
        raise InputError("The file is cut off. Get a complete copy.")
    try:
        model = model_of(content)
        storeys = _storeys(model)
    except Exception as error:  # its errors have several types, some of them from C++
        raise InputError("The IFC file is damaged, or its schema is not known.") from error
    refuse_too_many(sum(len(storey.elements) for storey in storeys.values()))
    slabs = [x for x in model.by_type("IfcSlab") if x.PredefinedType != "LANDING"]
    return functools.partial(_read, _Model(path.name, model, storeys, slabs))


def _read(model: _Model, page: str | None, job: Job) -> Sketch:
    with model.lock:
        ground, is_sure = _ground_floor(model.storeys)
        name = choose_page(tuple(model.storeys), page, ground, "storey")
        sketch = _read_storey(model, name, job) if name else Sketch(model.name)
    doubt = f'No storey is plainly the ground floor; "{name}" was read.'
    return sketch if page or is_sure else replace(sketch, warnings=(*sketch.warnings, doubt))


def _read_storey(model: _Model, name: str, job: Job) -> Sketch:
    storeys, own = model.storeys, model.storeys[name]
    # A wall that rises through several storeys is listed under its lowest.
    lower = itertools.takewhile(lambda storey: storey is not own, storeys.values())
    below = [
        e for storey in lower for e in storey.elements if role_of(e).kind not in (None, "door")
    ]
    meshes = model.meshes([*own.elements, *below], job.part(0, 0.9))
    walls = [meshes[wall] for wall in own.walls() if wall in meshes]
    foot_m = float(np.median([x[..., 2].min() for x in walls or meshes.values()] or [0.0]))
    floors = _floors_with(own, storeys)
    elevations_m = [storeys[floor].elevation_m for floor in floors]
    rise_m = min((m - own.elevation_m for m in elevations_m if m > own.elevation_m + 2), default=0)
    slabs = [
        Slab(material_of(e), x) for e, x in model.meshes(model.slabs, job.part(0.9, 1)).items()
    ]
    under, over = slab_under(slabs, foot_m), slab_under(slabs, foot_m + rise_m) if rise_m else []
    ceiling_m = ceiling_of(walls, foot_m, rise_m, over)
    layers = _layers(meshes, foot_m, ceiling_m)
    voids = voids_in(under, layers) if own.elevation_m > min(elevations_m, default=np.inf) else []
    warnings = []
    if failed := sum(e not in meshes for e in own.elements if role_of(e).is_wall):
        warnings.append(f"Elements whose shape could not be built: {failed}.")
    if voids and (void_m2 := sum(x.area for x in voids)) > 0.3 * under[0].area.area:
        warnings.append(
            f"{void_m2:,.0f} m² between the walls have no slab, and became voids. Check that they "
            "are open to the floor below."
        )
    return Sketch(
        model.name,
        layers,
        1.0,
        page_kind="storey",
        pages=tuple(storeys),
        page=name,
        notes=(f"The model was cut {_CUT_HEIGHT_M:.1f} m above the foot of its walls.",),
        warnings=tuple(warnings),
        rooms=tuple(_rooms(own.elements, meshes)),
        level=Level(
            name,
            elevation_m=_above_ground(own, {floor: storeys[floor] for floor in floors}),
            ceiling_m=ceiling_m,
            slab_m=under[0].thickness_m if under else None,
            slab_material=under[0].material if under else "",
        ),
        floors=floors,
        contents=Plan(zones=zones_of(voids, "Void", "void")),
    )


def _floors_with(own: _Storey, storeys: dict[str, _Storey]) -> tuple[str, ...]:
    """The storeys of its building on which something stands."""
    return tuple(
        name
        for name, storey in storeys.items()
        if storey.building == own.building
        and np.isfinite(storey.elevation_m)
        and any(role_of(element).is_wall for element in storey.elements)
    )


def _above_ground(own: _Storey, floors: dict[str, _Storey]) -> float | None:
    """The model's own elevation, unless that counts from elsewhere, such as the sea."""
    if not (floors and np.isfinite(own.elevation_m)):
        return None
    ground_m = floors[_ground_floor(floors)[0]].elevation_m
    return round(own.elevation_m - (ground_m if abs(ground_m) > 1 else 0), 3)


def _storeys(model: Any) -> dict[str, _Storey]:
    """Each storey that has any elements, from the lowest up."""
    by_storey = defaultdict(list)
    racks = [e for e in model.by_type("IfcFurnishingElement") if role_of(e) is RACK]
    for element in (*(e for name in (*ROLES, "IfcSpace") for e in model.by_type(name)), *racks):
        if bodies_of(element):
            by_storey[within(element, "IfcBuildingStorey")].append(element)
    elevations_m = {s: elevation_m_of(s, model) if s else -np.inf for s in by_storey}
    named: dict[str, _Storey] = {}
    for storey in sorted(by_storey, key=elevations_m.__getitem__):
        name = (storey.Name or "unnamed") if storey else "no storey"
        building = storey and within(storey, "IfcBuilding")
        named[unique_name(name, named)] = _Storey(elevations_m[storey], by_storey[storey], building)
    return named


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


def _low_height_m(element: Any, mesh: np.ndarray, foot_m: float, ceiling_m: float | None) -> float:
    """Of a wall that ends clearly under the ceiling; else 0."""
    height_m = round(float(mesh[..., 2].max()) - foot_m, 2)
    is_low = _CLEARLY_LOWER_M < height_m < (ceiling_m or 0) - _CLEARLY_LOWER_M
    return height_m if is_low and element.is_a("IfcWall") else 0


def _cuts(
    meshes: dict[Any, np.ndarray], foot_m: float, ceiling_m: float | None
) -> dict[Any, np.ndarray]:
    """Low walls are cut at their foot. Outside all others, they only bound a terrace or garden."""
    height_m, cuts, parapets = foot_m + _CUT_HEIGHT_M, dict[Any, Any](), dict[Any, Any]()
    for element, mesh in meshes.items():
        role, bottom_m, top_m = role_of(element), mesh[..., 2].min(), mesh[..., 2].max()
        if bottom_m < foot_m + _FOOT_M and _low_height_m(element, mesh, foot_m, ceiling_m):
            (cuts if top_m > height_m else parapets)[element] = cut(mesh, foot_m + _FOOT_M)
        elif role.layer and bottom_m < height_m < top_m:
            # A cut may pass between the shelves of a rack.
            cuts[element] = mesh[..., :2] if role is RACK else cut(mesh, height_m)
    standing = [x.reshape(-1, 2) for element, x in cuts.items() if role_of(element).is_wall]
    hull = shapely.multipoints(np.vstack([np.empty((0, 2)), *standing])).convex_hull
    return cuts | {
        element: segments
        for element, segments in parapets.items()
        if len(segments) and hull.contains(shapely.Point(segments.mean(axis=(0, 1))))
    }


def _layers(
    meshes: dict[Any, np.ndarray], foot_m: float, ceiling_m: float | None
) -> tuple[Layer, ...]:
    cuts: dict[tuple[str, Role], dict[Traits, list[np.ndarray]]] = defaultdict(dict)
    for element, segments in _cuts(meshes, foot_m, ceiling_m).items():
        if len(segments):
            role, mesh = role_of(element), meshes[element]
            traits = traits_of(element, role, mesh)
            stated = traits.material if traits.material != role.usual_material else ""
            name = " / ".join(filter(None, [role.layer, stated]))
            # A model without materials often has them in the names of its wall types.
            if role.kind == "wall" and not traits.material:
                traits = Traits("wall", element.ObjectType or "")
            if height_m := _low_height_m(element, mesh, foot_m, ceiling_m):
                traits = replace(traits, height_m=height_m)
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


def _lines(pieces: list[np.ndarray], role: Role) -> Strokes:
    if role.kind not in ("door", "window", "rack"):
        return outline(pieces)
    boxes = [shapely.oriented_envelope(shapely.multipoints(p.reshape(-1, 2))) for p in pieces]
    return Strokes.of_shapes(boxes if role is RACK else list(map(long_axis, boxes)))


def _rooms(elements: list[Any], meshes: dict[Any, np.ndarray]) -> Iterator[Room]:
    for space in (e for e in elements if e.is_a("IfcSpace") and e in meshes):
        name = " ".join(dict.fromkeys(filter(None, [space.Name, space.LongName]))).strip()
        area = footprint(meshes[space])
        if name and area.area:
            yield Room(name, area)
