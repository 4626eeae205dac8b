"""What one link delivers over time: its paths, the diffuse profile and the noise floor."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from anchorplan.presentation.paths_table import source_name
from anchorplan.radio.pulse import LIGHT_M_PER_NS

if TYPE_CHECKING:
    from anchorplan.bound.explanation import Explanation
    from anchorplan.bound.point import ReceivedPath
    from anchorplan.radio.link import Link

_CURVE_POINTS = 300
_LEAST_TAIL_NS = 30.0
_BELOW_NOISE_DB = 10.0


@dataclass(frozen=True, eq=False)
class DelayPlot:
    """Levels are in dB over the noise floor; a path stands at its `delay_ns` and `snr_db`.

    `diffuse_db` is the diffuse power within one pulse, and never under `bottom_db`.
    """

    name: str
    paths: list["ReceivedPath"]
    delays_ns: np.ndarray
    diffuse_db: np.ndarray
    bottom_db: float
    threshold_db: float | None


def delay_plots(explanation: "Explanation") -> dict[str, DelayPlot]:
    """By source, for those that reach the point."""
    plots = {}
    for link in explanation.links.used:
        if paths := [path for path in explanation.bound.paths if path.source == link.source.name]:
            plots[link.source.name] = _plot(link, paths)
    return plots


def _plot(link: "Link", paths: list["ReceivedPath"]) -> DelayPlot:
    first_ns = link.arrivals[0].path.length_m / LIGHT_M_PER_NS - link.arrivals[0].excess_ns
    # The names of the levels stand behind the last path.
    tail_ns = max(1.4 * max(path.excess_delay_ns for path in paths), _LEAST_TAIL_NS)
    excess_ns = np.append(-1e-9, tail_ns * np.linspace(0, 1, _CURVE_POINTS) ** 2)
    bottom_db = 5 * math.floor(min(-_BELOW_NOISE_DB, *(path.snr_db - 3 for path in paths)) / 5)
    inr = np.maximum(link.diffuse_scale * link.channel.inr(excess_ns), 10 ** (bottom_db / 10))
    return DelayPlot(
        source_name(paths[0]),
        paths,
        first_ns + excess_ns,
        10 * np.log10(inr),
        bottom_db,
        link.plan.radio.detection_threshold_db,
    )
