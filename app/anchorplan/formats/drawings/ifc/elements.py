"""What an IFC element stands for, where it stands, its shape and its material."""

import re
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from anchorplan.errors import InputError
from anchorplan.formats.drawings.drawing_limits import MAX_NESTING
from anchorplan.formats.drawings.sketch import ElementKind, Traits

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


class Role(NamedTuple):
    layer: str
    is_wall: bool
    kind: ElementKind | None = None
    usual_material: str = ""


RACK = Role("racks", True, "rack")
ROLES = {
    "IfcWall": Role("walls", True, "wall"),
    "IfcColumn": Role("columns", True, "column"),
    "IfcCurtainWall": Role("curtain walls", True, "wall", "glass"),
    "IfcPlate": Role("curtain walls", True, "wall", "glass"),
    "IfcWindow": Role("windows", True, "window", "glass"),
    "IfcDoor": Role("doors", True, "door"),
    "IfcMember": Role("frames", False),
    "IfcStair": Role("stairs", False),
    "IfcStairFlight": Role("stairs", False),
    "IfcBuildingElementProxy": Role("other elements", False),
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


def model_of(content: bytes) -> Any:
    return ifcopenshell.file.from_string(content.decode("utf-8-sig", "replace"))


def within(element: Any, kind: str) -> Any:
    """The storey or building that holds it, if any."""
    for _ in range(MAX_NESTING):
        element = ifc_element.get_parent(element)
        if element is None or element.is_a(kind):
            return element
    return None


def elevation_m_of(storey: Any, model: Any) -> float:
    unit_m = ifcopenshell.util.unit.calculate_unit_scale(model)
    if storey.Elevation is not None or not storey.ObjectPlacement:
        return (storey.Elevation or 0.0) * unit_m
    return ifcopenshell.util.placement.get_local_placement(storey.ObjectPlacement)[2, 3] * unit_m


def role_of(element: Any) -> Role:
    loose = element.is_a("IfcFurnishingElement") or element.is_a("IfcBuildingElementProxy")
    if loose and _RACK_NAME.search(f"{element.Name} {element.ObjectType}".replace("_", " ")):
        return RACK
    return next((role for name, role in ROLES.items() if element.is_a(name)), Role("", False))


def bodies_of(element: Any) -> list[Any]:
    """The element, and the parts of which it may be made instead."""
    whole = element.is_a("IfcWall") or element.is_a("IfcColumn")
    parts = [part for link in element.IsDecomposedBy for part in link.RelatedObjects if whole]
    return [each for each in (element, *parts) if each.Representation]


def mesh_of(element: Any) -> np.ndarray | None:
    """Of its own body, or else of its parts."""
    settings = ifcopenshell.geom.settings()
    settings.set("use-world-coords", True)
    parts = []
    for body in bodies_of(element):
        try:
            shape: Any = ifcopenshell.geom.create_shape(settings, body)
        except RuntimeError:
            continue
        if faces := shape.geometry.faces:
            parts.append(np.reshape(shape.geometry.verts, (-1, 3))[np.reshape(faces, (-1, 3))])
            if body == element:
                break
    return np.concatenate(parts) if parts else None


def material_of(element: Any) -> str:
    """The name of its core: the thickest of its layers or parts that is neither coat nor filler."""
    thickness: dict[str, float] = defaultdict(float)
    for each in dict.fromkeys([element, *bodies_of(element)]):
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


def traits_of(element: Any, role: Role, mesh: np.ndarray) -> Traits:
    if role.kind is None or role.kind == "window":
        return Traits(role.kind, role.usual_material)
    if role is RACK:
        return Traits("rack", height_m=round(float(np.ptp(mesh[..., 2])), 2))
    if role.kind == "door":  # of several materials, one is only the handle's
        materials = ifc_element.get_materials(element)
        return Traits("door", (materials[0].Name or "") if len(materials) == 1 else "")
    return Traits(role.kind, material_of(element) or role.usual_material)
