"""Plans on Earth: longitude and latitude on the WGS 84 ellipsoid, and metres east and north."""

import cmath
import math
import re

import numpy as np
from numpy.typing import ArrayLike

from anchorplan.errors import InputError
from anchorplan.plan.building.floors import on_ground_floor
from anchorplan.plan.document import Plan
from anchorplan.plan.drawing import Georeference, turned
from anchorplan.plan.edits.reframing import customer_frame
from anchorplan.plan.values import Point

_EQUATOR_RADIUS_M = 6_378_137.0
_ECCENTRICITY_SQUARED = 6.694379990e-3
_SHORTEST_BASE_M = 10.0
# By which share the plan's and the Earth's distance may differ: without a word, and at all.
_CLOSE, _FAR = 0.02, 0.15
_NUMBER = r"(\d+(?:\.\d*)?)"
_ANGLE = rf"([-+]?){_NUMBER}(?:°(?: ?{_NUMBER}['′](?: ?{_NUMBER}[\"″])?)?)? ?"

# A point on the plan, and its longitude and latitude.
KnownPoint = tuple[Point, Point]


def tied(first: KnownPoint, second: KnownPoint) -> tuple[Georeference, list[str]]:
    """The plan keeps its scale, so the points share any misfit. Also gives what to check."""
    (start, zero), (end, other) = first, second
    if not (np.abs([zero, other]) <= (180, 90)).all():
        raise InputError("A latitude must be from −90 to 90, and a longitude from −180 to 180.")
    on_plan = complex(*np.subtract(end, start))
    east, north = to_metres(np.array([other]), zero)[0]
    plan_m, earth_m = abs(on_plan), math.dist(*_in_space(np.array([zero, other])))
    told = f"The two points are {plan_m:,.2f} m apart on the plan and {earth_m:,.2f} m on Earth."
    if min(plan_m, earth_m) < 0.5:
        raise InputError(f"{told} Choose points that lie far apart.")
    misfit = abs(earth_m / plan_m - 1)
    if misfit > _FAR:
        raise InputError(f"{told} Check the plan's scale, and that latitude comes first.")
    doubts = [f"{told} Check them, and the plan's scale."] * (misfit > _CLOSE)
    if plan_m < _SHORTEST_BASE_M:
        doubts.append("The two points lie so close that north is unsure.")
    lon, lat = to_lon_lat(np.array([(east, north)]) / 2, zero)[0].tolist()
    # North at the middle differs a little from north at the first point.
    on_earth = np.diff(to_metres(np.array([zero, other]), (lon, lat)), axis=0)[0]
    east_deg = math.degrees(cmath.phase(on_plan / complex(*on_earth)))
    middle = (start[0] + end[0]) / 2, (start[1] + end[1]) / 2
    return Georeference(middle, (lon, lat), east_deg), doubts


def parse_lat_lon(text: str) -> Point:
    """Longitude and latitude from what maps show: "47.06, 15.45" or 47°03'36"N 15°27'00"E."""
    plain = text.upper().replace("\u2212", "-")
    plain = plain if "." in plain else re.sub(r"(?<=\d),(?=\d)", ".", plain)
    if not (found := re.fullmatch(rf"\s*{_ANGLE}([NS]?)[\s,;]+{_ANGLE}([EW]?)\s*", plain)):
        raise InputError(f'"{text}" is not a latitude and longitude such as 47.05821, 15.46032.')
    lat, lon = (
        (-1 if sign == "-" or side in ("S", "W") else 1)
        * (float(degrees) + float(minutes or 0) / 60 + float(seconds or 0) / 3600)
        for sign, degrees, minutes, seconds, side in (found.groups()[:5], found.groups()[5:])
    )
    return lon, lat


def georeference_of(plan: Plan) -> Georeference | None:
    """The user's own, or that of the map which the plan was made from."""
    frame = customer_frame(on_ground_floor(plan))
    if plan.georeference or not frame.lon_lat:
        return plan.georeference
    x, y = frame.to_plan((0.0, 0.0)).tolist()
    return Georeference((x, y), frame.lon_lat, frame.rotation_deg)


def lon_lat_of(points: ArrayLike, tie: Georeference) -> np.ndarray:
    """Of points on the plan, (point, x or y)."""
    east_north = turned(np.reshape(points, (-1, 2)) - tie.position, -tie.east_deg)
    lon_lat = to_lon_lat(east_north, tie.lon_lat)
    return np.column_stack([(lon_lat[:, 0] + 180) % 360 - 180, lon_lat[:, 1]])


def to_metres(lon_lat: np.ndarray, zero: Point) -> np.ndarray:
    """(point, 2) in degrees, projected on the plane that touches the Earth at `zero`."""
    lon, lat = np.radians(zero)
    east = (-np.sin(lon), np.cos(lon), 0)
    north = (-np.sin(lat) * np.cos(lon), -np.sin(lat) * np.sin(lon), np.cos(lat))
    return (_in_space(lon_lat) - _in_space(np.array([zero]))) @ np.transpose([east, north])


def to_lon_lat(metres: np.ndarray, zero: Point) -> np.ndarray:
    """The inverse of `to_metres`, by iteration from a sphere's estimate."""
    metres_per_degree = np.radians(_EQUATOR_RADIUS_M) * np.array([np.cos(np.radians(zero[1])), 1])
    lon_lat = np.zeros_like(metres) + zero
    for _ in range(6):
        lon_lat += (metres - to_metres(lon_lat, zero)) / metres_per_degree
    return lon_lat


def from_web_mercator(points: np.ndarray) -> np.ndarray:
    x, y = points.T / _EQUATOR_RADIUS_M
    return np.degrees(np.column_stack([x, np.arctan(np.sinh(y))]))


def _in_space(lon_lat: np.ndarray) -> np.ndarray:
    lon, lat = np.radians(lon_lat).T
    radius_m = _EQUATOR_RADIUS_M / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(lat) ** 2)
    across_m, up_m = radius_m * np.cos(lat), radius_m * (1 - _ECCENTRICITY_SQUARED) * np.sin(lat)
    return np.column_stack([across_m * np.cos(lon), across_m * np.sin(lon), up_m])
