"""The table of a point's paths, to be shown, copied and exported."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from anchorplan.plan.sinr_table import path_name

if TYPE_CHECKING:
    from anchorplan.bound.explanation import Explanation, PathInContext
    from anchorplan.bound.point import ReceivedPath

Cell = str | float | None


@dataclass(frozen=True)
class PathColumn:
    """`key` heads it in a file, and `title` on a screen. An empty `optional` column is left out."""

    key: str
    title: str
    meaning: str
    value: Callable[["PathInContext"], Cell]
    decimals: int = 1
    optional: bool = False


def source_name(path: "ReceivedPath") -> str:
    return "own echo" if _is_echo(path) else path.source


def _is_echo(path: "ReceivedPath") -> bool:
    return path.ray[0] == path.ray[-1] and path.source == "probe"


def _gap_ns(entry: "PathInContext") -> float | None:
    return abs(entry.neighbour.delay_ns - entry.path.delay_ns) if entry.neighbour else None


def _beside_measured(entry: "PathInContext") -> float | None:
    return None if entry.path.measured_sinr_db is None else entry.path.modelled_sinr_db


def _elevation_deg(entry: "PathInContext") -> float | None:
    """An echo's gradient is not the way that it arrives."""
    x, y, z = entry.path.gradient
    tilted = z and not _is_echo(entry.path)
    return math.degrees(math.atan2(-z, math.hypot(x, y))) if tilted else None


_COLUMNS = (
    PathColumn("anchor", "Anchor", "Where the path starts.", lambda e: source_name(e.path)),
    PathColumn(
        "path",
        "Walls",
        "What it bounces off, from the anchor on. LOS and “direct” have no bounce.",
        lambda e: path_name(e.path.walls),
    ),
    PathColumn(
        "crossed_walls",
        "Through",
        "The walls that it passes through.",
        lambda e: ", ".join(e.path.crossed_walls) or None,
        optional=True,
    ),
    PathColumn("order", "Order", "The number of bounces.", lambda e: e.path.order, 0),
    PathColumn("length_m", "Length\nm", "The length of the path.", lambda e: e.path.length_m, 2),
    PathColumn("delay_ns", "Delay\nns", "The time of flight.", lambda e: e.path.delay_ns),
    PathColumn(
        "angle_deg",
        "Angle\n°",
        "Where it arrives from, anticlockwise from x.",
        lambda e: e.path.angle_deg,
        0,
    ),
    PathColumn(
        "elevation_deg",
        "Elev.\n°",
        "How far above the horizontal it arrives from.",
        _elevation_deg,
        0,
        optional=True,
    ),
    PathColumn(
        "sinr_db",
        "SINR\ndB",
        "Its power over that of noise and diffuse multipath, as the bound uses it.",
        lambda e: e.path.sinr_db,
    ),
    PathColumn(
        "measured_sinr_db",
        "Measured\ndB",
        "The SINR in the plan's table.",
        lambda e: e.path.measured_sinr_db,
        optional=True,
    ),
    PathColumn(
        "modelled_sinr_db", "Model\ndB", "The model's SINR.", _beside_measured, optional=True
    ),
    PathColumn(
        "extension_db",
        "Ext.\ndB",
        "Bandwidth extension: what whitening the diffuse multipath wins back.",
        lambda e: e.path.extension_db,
    ),
    PathColumn(
        "share_percent",
        "Share\n%",
        "Its share of the information on the position.",
        lambda e: 100 * e.path.share if e.used else None,
    ),
    PathColumn(
        "overlap_loss_percent",
        "Overlap\n%",
        "The share of its information that neighbouring paths take. The bound counts this only "
        "with path overlap on.",
        lambda e: 100 * e.overlap_loss if e.neighbour else None,
        0,
        optional=True,
    ),
    PathColumn(
        "range_sigma_cm",
        "Range σ\ncm",
        "The bound on the error of its length, with ranging floor and wall delays.",
        lambda e: 100 * e.path.range_sigma_m,
    ),
    PathColumn(
        "loss_db",
        "Loss\ndB",
        "What bounces, crossed walls and antennas take, beyond free space.",
        lambda e: e.loss_db,
    ),
    PathColumn(
        "neighbour_gap_ns",
        "Gap\nns",
        "The delay to the nearest other path of this anchor.",
        _gap_ns,
        2,
        optional=True,
    ),
    PathColumn(
        "neighbour",
        "Neighbour",
        "The path of this anchor that is nearest in delay.",
        lambda e: path_name(e.neighbour.walls) if e.neighbour else None,
        optional=True,
    ),
)


def paths_table(explanation: "Explanation") -> tuple[list[PathColumn], list[list[Cell]]]:
    """The columns, and a row for each of `explanation.paths`."""
    entries = explanation.paths
    columns = [
        column
        for column in _COLUMNS
        if not column.optional or any(column.value(entry) is not None for entry in entries)
    ]
    return columns, [[column.value(entry) for column in columns] for entry in entries]
