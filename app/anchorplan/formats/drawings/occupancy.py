"""ROS occupancy maps: a YAML file and the picture that it names."""

import functools
import math
import re
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np
import shapely
from scipy import ndimage

from anchorplan.errors import InputError
from anchorplan.formats.drawings.drawing_limits import MAX_DRAWING_MB
from anchorplan.formats.drawings.pictures import decode_with_opacity
from anchorplan.formats.drawings.sketch import Layer, Picture, Sketch
from anchorplan.formats.drawings.strokes import Strokes
from anchorplan.formats.raster.vectors import outlines
from anchorplan.formats.yaml_files import parse_yaml, yaml_number
from anchorplan.jobs import Job
from anchorplan.storage import read_bytes

_SMALLEST_ROOM_M2 = 1.0
_SMALLEST_OBSTACLE_M2 = 0.03
# The grey in which ROS saves "unknown", which some maps' thresholds would count as free.
_UNKNOWN_GREY = 205


def read(path: Path, content: bytes, page: str | None, job: Job) -> Sketch:
    """Walls are the edges of free space that touch occupied cells; the rest was never seen."""
    settings = parse_yaml(content, path.name)
    if not (isinstance(settings, dict) and isinstance(settings.get("image"), str)):
        raise InputError('This YAML is not a ROS occupancy map: it lacks "image".')
    resolution_m, x, y, yaw = _placement(settings)
    image, opacity = decode_with_opacity(read_bytes(_picture_file(path, settings), MAX_DRAWING_MB))
    picture = Picture(image.convert("L"), resolution_m, (x, y), math.degrees(yaw))
    free, occupied = _cells(np.asarray(picture.image), opacity, settings)
    job.report(0.3, "Tracing")
    rings = Strokes.of_shapes(np.array(outlines(_tidied(free, picture.units_per_pixel)), object))
    edges = rings.segments()
    solid = _touches(edges, occupied)
    placement = picture.units_per_pixel, picture.rotation_deg, picture.lower_left
    layers = (
        Layer("occupied", Strokes.of_segments(edges[solid]).placed(*placement), is_wall=True),
        Layer("unexplored", Strokes.of_segments(edges[~solid]).placed(*placement), is_wall=False),
    )
    areas = (shapely.Polygon(ring.coords).buffer(0) for ring in rings.placed(*placement).lines())
    floor = functools.reduce(shapely.symmetric_difference, areas, shapely.Polygon())
    return Sketch(path.name, layers, 1.0, unit_is_certain=True, picture=picture, floor=floor)


def _placement(settings: dict[str, Any]) -> tuple[float, float, float, float]:
    """Metres a cell, and the x, y and yaw of the lower left corner."""
    resolution_m = yaml_number(settings.get("resolution"), "resolution")
    origin = settings.get("origin", ["0", "0", "0"])
    if not 1e-4 <= resolution_m <= 10 or not isinstance(origin, list) or len(origin) not in (2, 3):
        raise InputError('"resolution" must be 0.0001 to 10, and "origin" must be [x, y, yaw].')
    # map_saver writes a yaw of nan for an orientation that was never set.
    unset = len(origin) == 2 or re.fullmatch(r"[+-]?\.?nan(\(\w*\))?", _word(origin[2]))
    x, y, yaw = (yaml_number(part, "origin") for part in [*origin[:2], "0" if unset else origin[2]])
    if max(abs(x), abs(y)) > 1e8:
        raise InputError('"origin" lies too far from zero.')
    return resolution_m, x, y, yaw


def _word(value: Any) -> str:
    return value.lower() if isinstance(value, str) else ""


def _picture_file(path: Path, settings: dict[str, Any]) -> Path:
    # The name may be a path on the robot, or on a network: look only in the map's own folder.
    named = PureWindowsPath(settings["image"])
    places = [path.parent / named.name]
    if not named.anchor:
        places.insert(0, path.parent.joinpath(*named.parts))
    file = next((place for place in places if place.is_file()), None)
    if file is None:
        raise InputError(f"The map's picture {named.name} is missing. Put it beside the YAML file.")
    return file


def _cells(
    grey: np.ndarray, opacity: np.ndarray, settings: dict[str, Any]
) -> tuple[np.ndarray, np.ndarray]:
    """Free and occupied cells. Transparent ones are neither."""
    mode, levels = _word(settings.get("mode")) or "trinary", np.arange(256)
    if mode not in ("trinary", "scale", "raw"):
        raise InputError(f'"mode" must be trinary, scale or raw; it is "{mode[:40]}".')
    negated = _word(settings.get("negate")) in ("1", "true", "yes")
    occupancy = levels / 255 if negated else 1 - levels / 255
    if mode == "raw":  # per cent, and anything above is unknown
        occupancy = np.where(levels <= 100, levels / 100, np.nan)
    elif negated:
        occupancy[255 - _UNKNOWN_GREY] = np.nan
    free = occupancy < yaml_number(settings.get("free_thresh", "0.196"), "free_thresh")
    occupied = occupancy > yaml_number(settings.get("occupied_thresh", "0.65"), "occupied_thresh")
    free[_UNKNOWN_GREY] = False
    known = opacity >= (255 if mode == "scale" else 128)
    return free[grey] & known, occupied[grey] & known


def _tidied(free: np.ndarray, cell_m: float) -> np.ndarray:
    """Free space without specks of noise and without single rays that left through a window."""

    def without_small(mask: np.ndarray, area_m2: float, neighbours: int) -> np.ndarray:
        labels, _ = ndimage.label(mask, ndimage.generate_binary_structure(2, neighbours))
        return mask & (np.bincount(labels.ravel()) * cell_m**2 >= area_m2)[labels]

    filled = ~without_small(~free, _SMALLEST_OBSTACLE_M2, 2)
    return without_small(ndimage.binary_opening(filled, np.ones((3, 3))), _SMALLEST_ROOM_M2, 1)


def _touches(edges: np.ndarray, occupied: np.ndarray) -> np.ndarray:
    near = ndimage.maximum_filter(occupied[::-1], 5)
    shares = np.linspace(0.05, 0.95, 10)[:, None, None]
    samples = (edges[:, 0] + shares * (edges[:, 1] - edges[:, 0])).astype(int)
    columns, rows = np.clip(samples, 0, np.array(near.shape[::-1]) - 1).T
    return near[rows, columns].mean(axis=1) >= 0.5
