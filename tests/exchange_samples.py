"""Small Ekahau, OpenIntent and IMDF files."""

import io

import numpy as np
from PIL import Image

from anchorplan.formats.earth import to_lon_lat
from building_samples import box
from drawing_samples import zipped

GRAZ = (15.46, 47.06)


def png(width, height):
    """Black in its top left quarter."""
    image, stream = Image.new("L", (width, height), 255), io.BytesIO()
    image.paste(0, (0, 0, width // 2, height // 2))
    image.save(stream, "PNG")
    return stream.getvalue()


def sides(ring):
    return list(zip(ring, (*ring[1:], ring[0]), strict=True))


class Esx:
    """Positions are given in metres from the lower left corner of a sheet of 30 × 20 m."""

    def __init__(self, is_old=False):
        self.members, self.is_old, self.unit_m = {}, is_old, None

    def add(self, key, **item):
        items = self.members.setdefault(f"{key}.json", {key: []})[key]
        items.append({"id": f"{key}-{len(items)}", **item})
        return items[-1]["id"]

    def floor(self, name, number=None, unit_m=0.05, is_scaled=True, building="Main", **keys):
        self.unit_m, self.members[f"image-{name}"] = unit_m, png(300, 200)
        keys = {"imageId": name, "width": 30 / unit_m, "height": 20 / unit_m} | keys
        keys |= {"metersPerUnit": unit_m} if is_scaled else {}
        self.key = self.add("floorPlans", name=name, **keys)
        if number is not None:
            self.add("buildings", id=building, name=building)
            stated = {"floorNumber": number, "height": 3.2, "thickness": 0.3}
            self.add("buildingFloors", floorPlanId=self.key, buildingId=building, **stated)

    def at(self, x, y):
        coord = {"x": x / self.unit_m, "y": (20 - y) / self.unit_m}
        return {"floorPlanId": self.key, "coord": coord}

    def walls(self, lines, name="Wall, Brick", loss=10, thickness=0.25, **keys):
        bands = [("TWO", 1), ("FIVE", loss / thickness)]
        listed = [{"band": band, "attenuationFactor": factor} for band, factor in bands]
        keys |= {"totalAttenuation": loss} if self.is_old else {"propagationProperties": listed}
        kind = self.add("wallTypes", name=name, thickness=thickness, **keys)
        for line in lines:
            ends = [self.add("wallPoints", location=self.at(*end)) for end in line]
            old = {"point1Id": ends[0], "point2Id": ends[1]}
            self.add(
                "wallSegments", wallTypeId=kind, **(old if self.is_old else {"wallPoints": ends})
            )

    def area(self, key, ring, **keys):
        self.add(key, floorPlanId=self.key, area=[self.at(*x)["coord"] for x in ring], **keys)

    def saved(self, folder):
        return zipped(folder / "site.esx", self.members)


def two_floor_esx(is_scaled=True):
    """A room of 16 × 10 m. Upstairs it is drawn turned, elsewhere and at another scale."""
    esx = Esx()
    esx.floor("Upper", 1, 0.11, is_scaled)
    esx.walls(sides(box(15, 2, 25, 18)))
    esx.add("accessPoints", location=esx.at(24, 3))
    upstairs = esx.at(25, 2), esx.at(15, 18)
    esx.floor("Entrance", 0)
    esx.walls(sides(box(2, 3, 18, 13)))
    for spots in zip(upstairs, (esx.at(2, 3), esx.at(18, 13)), strict=True):
        esx.add("referencePoints", projections=list(spots))
    return esx


UNIT_M = {"pixels": 0.1, "meters": 1.0, "feet": 0.3048}


def listed(points, units):
    return [
        {
            "coordinate_xyz": dict(
                zip("xyz", np.divide(point, UNIT_M[unit]), strict=False), unit=unit
            )
        }
        for point in points
        for unit in units
    ]


def floorplan(name="Hall", units=tuple(UNIT_M), wall_unit="pixels", wall_type="Drywall", **keys):
    """A sheet of 30 × 20 m with a room from 2, 3 to 18, 13."""
    sizes = {"width": 30, "length": 20, "height": 3.5}
    ends = np.divide(sides(box(2, 3, 18, 13)), UNIT_M[wall_unit]).tolist()
    return {
        "name": name,
        "dimensions": [{k: m / UNIT_M[x] for k, m in sizes.items()} | {"unit": x} for x in units],
        "wall_segments": [
            {
                "wall_type": wall_type,
                "start_point": {"x": x0, "y": y0},
                "end_point": {"x": x1, "y": y1},
            }
            for (x0, y0), (x1, y1) in ends
        ],
    } | keys


def openintent(folder, *floorplans, **keys):
    document = {"floorplans": floorplans, **keys, "openintent_version": "2.0.5"}
    members = {"notes.json": {}, "My export.JSON": document, "images/Hall 1.png": png(300, 200)}
    return zipped(folder / "wifi.zip", members)


class Imdf:
    """Positions are given in metres."""

    def __init__(self):
        self.members = {"Campus/manifest.json": {}, "__MACOSX/Campus/._level.geojson": b"\0\5"}

    def add(self, kind, rings=(), is_line=False, **properties):
        rings = [to_lon_lat(np.array(x, float), GRAZ).tolist() for x in rings]
        geometry = {"type": "Polygon", "coordinates": [[*x, x[0]] for x in rings]}
        geometry = {"type": "LineString", "coordinates": rings[0]} if is_line else geometry
        features = self.members.setdefault(f"Campus/{kind}.geojson", {"features": []})["features"]
        key = f"{kind}-{len(features)}"
        features.append(
            {"id": key, "geometry": geometry if rings else None, "properties": properties}
        )
        return key

    def level(self, building, name, ordinal, *rings):
        names = {"de": "Ebene", "en": name}
        self.key = self.add("level", rings, name=names, ordinal=ordinal, building_ids=[building])

    def unit(self, ring, category="room", name=None):
        self.add("unit", [ring], level_id=self.key, category=category, name=name and {"de": name})

    def opening(self, *line, door=None):
        self.add("opening", [line], True, level_id=self.key, door=door)

    def saved(self, folder):
        return zipped(folder / "campus.imdf.zip", self.members)
