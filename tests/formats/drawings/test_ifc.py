import sys

import numpy as np
import pytest
from pytest import approx

from anchorplan.formats.drawings.reading import read_drawing
from anchorplan.geometry.floor import zone_shape
from anchorplan.plan.building.floors import floors_of
from anchorplan.plan.building.storey import Storey
from drawing_samples import imported, refusal, size_of, written, zipped


class Model:
    """In millimetres, as most are."""

    def __init__(self, folder):
        self.api, self.folder = pytest.importorskip("ifcopenshell.api"), folder
        self.file = self.api.run("project.create_file")
        self.do("root.create_entity", ifc_class="IfcProject")
        self.do("unit.assign_unit")
        self.context = self.do("context.add_context", context_type="Model")

    def do(self, what, **arguments):
        return self.api.run(what, self.file, **arguments)

    def storey(self, name, level_m=0):
        self.last = self.do("root.create_entity", ifc_class="IfcBuildingStorey", name=name)
        self.last.Elevation = level_m * 1000.0

    def block(
        self,
        kind="IfcWall",
        length=10,
        depth=0.2,
        y=0,
        name=None,
        within=None,
        x=0,
        z=0,
        height=2.9,
    ):
        element = self.do("root.create_entity", ifc_class=kind, name=name)
        if length:
            sizes = {"length": length, "height": height, "thickness": depth}
            body = self.do("geometry.add_wall_representation", context=self.context, **sizes)
            self.do("geometry.assign_representation", product=element, representation=body)
        if within or kind == "IfcSpace":
            whole = within or self.last
            self.do("aggregate.assign_object", products=[element], relating_object=whole)
        else:
            self.do("spatial.assign_container", products=[element], relating_structure=self.last)
        matrix = np.eye(4)
        matrix[:3, 3] = x, y, z + self.last.Elevation / 1000
        self.do("geometry.edit_object_placement", product=element, matrix=matrix)
        return element

    def made_of(self, element, layers):
        made = self.do("material.add_material_set", set_type="IfcMaterialLayerSet")
        for name, thickness in layers:
            material = self.do("material.add_material", name=name)
            layer = self.do("material.add_layer", layer_set=made, material=material)
            layer.LayerThickness = thickness
        self.file.createIfcRelAssociatesMaterial("0" * 22, None, None, None, [element], made)

    def saved(self):
        self.file.write(str(self.folder / "house.ifc"))
        return self.folder / "house.ifc"


@pytest.fixture
def model(tmp_path):
    return Model(tmp_path)


def test_one_storey_of_a_model(model):
    for name, level_m, length_m in (("Ground", 0, 10), ("Upper", 3, 6)):
        model.storey(name, level_m)
        model.made_of(model.block(length=length_m), [("Brick", 200)])
    ground, upper = imported(model.saved())[0], imported(model.saved(), "--page", "upper")[0]
    assert size_of(ground) == approx((10, 0.2), abs=0.001)
    assert size_of(upper) == approx((6, 0.2), abs=0.001)
    assert [wall.material for wall in upper.walls] == ["brick"] * 4


@pytest.mark.parametrize(
    ("storeys", "is_sure"),
    [
        ({"A": -3, "B2": -6, "C": 0.15, "D": 3}, True),
        ({"Keller": 0, "Sous-sol": -3, "Erdgeschoss": 3, "1. OG": 6}, True),
        ({"Level 0": -3, "Footings": -4, "Level 1": 0, "Level 2": 3}, True),
        ({"Basement": 409, "Basement 2": 406, "Hall": 412, "Gallery": 415}, False),
    ],
)
def test_the_ground_floor_is_taken_however_busy_the_cellar(model, storeys, is_sure):
    for index, (name, level_m) in enumerate(storeys.items()):
        model.storey(name, level_m)
        for y in range(2 if index else 5):
            model.block(y=y)
    sketch = read_drawing(model.saved())
    assert (sketch.page, not sketch.warnings) == (list(storeys)[2], is_sure)


@pytest.mark.parametrize("as_parts", [False, True])
@pytest.mark.parametrize(
    ("layers", "core"),
    [
        ([("Gypsum plaster", 15), ("Concrete", 240), ("Gypsum plaster", 15)], "Concrete"),
        ([("Putz", 10), ("Wärmedämmung", 200), ("Ziegel", 175)], "Ziegel"),
        ([("Plasterboard", 13), ("Metal - Stud Layer", 92), ("Plasterboard", 13)], "Plasterboard"),
        ([("Steel sheet", 1), ("PIR core", 100), ("Steel sheet", 1)], "Steel sheet"),
    ],
)
def test_a_wall_is_of_its_cores_material(model, layers, core, as_parts):
    model.storey("Ground")
    wall, y = model.block(length=0 if as_parts else 10, depth=0.3), 0
    for name, thickness in layers if as_parts else ():
        part = model.block("IfcBuildingElementPart", depth=thickness / 1000, y=y, within=wall)
        model.made_of(part, [(name, thickness)])
        y += thickness / 1000
    if not as_parts:
        model.made_of(wall, layers)
    (layer,) = read_drawing(model.saved()).layers
    assert [traits.material for traits in layer.parts] == [core]
    assert len(layer.strokes) == 1
    assert np.ptp(layer.strokes.points, axis=0) == approx((10, y or 0.3), abs=0.001)


def test_types_tell_doors_windows_columns_racks_and_rooms(model):
    model.storey("Ground")
    model.block()
    model.block("IfcDoor", 0.9, 0.1, y=1)
    model.block("IfcWindow", 1.5, 0.1, y=2)
    model.block("IfcColumn", 0.4, 0.4, y=3)
    model.block("IfcFurniture", 8, 1, y=4, name="Pallet rack 3")
    model.block("IfcFurniture", 2, 1, y=6, name="Wardrobe")
    model.block("IfcSpace", 10, 7, name="0.12").LongName = "Store"
    sketch = read_drawing(model.saved())
    parts = {t.kind: (t, strokes) for layer in sketch.layers for t, strokes in layer.parts.items()}
    assert set(parts) == {"wall", "door", "window", "column", "rack"}
    assert sorted(parts["door"][1].points.round(3).tolist()) == [[0, 1.05], [0.9, 1.05]]
    assert (parts["window"][0].material, parts["rack"][0].height_m) == ("glass", 2.9)
    assert [(room.name, round(room.area.area)) for room in sketch.rooms] == [("0.12 Store", 70)]


def test_ifc_without_its_package_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "ifcopenshell", None)
    for name in ("ifc", "ifc.elements"):
        monkeypatch.delitem(sys.modules, f"anchorplan.formats.drawings.{name}", raising=False)
    assert "pip install ifcopenshell" in refusal(written(tmp_path, "a.ifc", "ISO-10303-21;"))


def storey_of_one_room(model, name, level_m, slab_spans=((0, 6),)):
    model.storey(name, level_m)
    for y in (0, 5.8):
        model.block(y=y)
    for x in (0, 9.8):
        model.block(length=0.2, depth=5.6, x=x, y=0.2)
    for start, end in slab_spans:
        slab = model.block("IfcSlab", depth=end - start, y=start, z=-0.3, height=0.3)
        model.made_of(slab, [("Screed", 50), ("Holz", 250)])


def test_all_storeys_bring_elevations_slabs_voids_and_low_walls(model, tmp_path):
    storey_of_one_room(model, "Ground", 412)
    model.block(length=3, y=3, x=2, height=1.0)
    model.block(length=3, y=-4, height=1.0)
    storey_of_one_room(model, "Gallery", 415.2, [(0, 4), (5, 6)])
    storey_of_one_room(model, "Cellar", 408.8)
    model.storey("Roof", 418.4)
    model.block("IfcStair")
    archive = zipped(tmp_path / "house.ifczip", {"house.ifc": model.saved().read_bytes()})
    plan, said = imported(archive, "--all-floors")
    _, ground, gallery = floors = floors_of(plan)
    assert [x.storey for x in floors] == [
        Storey(name, m, 0.3, "wood")
        for name, m in (("Cellar", -3.2), ("Ground", 0), ("Gallery", 3.2))
    ]
    assert ground.ceiling_m == 2.9 and "Roof" in said
    assert [[zone_shape(z).area for z in x.zones if z.kind == "void"] for x in floors] == [
        [],
        [],
        [approx(9.6, abs=0.1)],
    ]
    assert [wall.height_m for wall in ground.walls if wall.height_m] == [1.0] * 4
    assert size_of(ground) == size_of(gallery) == approx((10, 6), abs=0.001)
    assert not imported(archive, "--page", "gallery")[0].other_floors
