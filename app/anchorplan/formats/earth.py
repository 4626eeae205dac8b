"""Longitude and latitude to metres east and north of a nearby point, on the WGS 84 ellipsoid."""

import numpy as np

from anchorplan.plan.values import Point

_EQUATOR_RADIUS_M = 6_378_137.0
_ECCENTRICITY_SQUARED = 6.694379990e-3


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
