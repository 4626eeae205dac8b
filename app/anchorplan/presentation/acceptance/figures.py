"""An acceptance test as a plot, and as marks on the plan."""

import math
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from anchorplan.measured.acceptance.comparison import Comparison
from anchorplan.measured.acceptance.observations import medians
from anchorplan.measured.acceptance.verdicts import AreaVerdict, Sample
from anchorplan.presentation.layer_image import round_up
from anchorplan.presentation.plots import BLUE, GREY, ORANGE, Plot, series

_MOST_DOTS, _CURVE_POINTS = 20_000, 400


def cdf_plot(area: AreaVerdict) -> Plot:
    """Misses keep a curve from the top."""
    samples = area.measured, area.predicted
    fixed = [sample.error_m[np.isfinite(sample.error_m)] for sample in samples]
    ends_m = [np.percentile(error_m, 98) for error_m in fixed if len(error_m)]
    asked = area.requirement
    end_m = 1.15 * max(*ends_m, asked.peb_m if asked else 0, 0.05)
    factor, unit = (100, "cm") if end_m < 3 else (1, "m")
    steps_m = np.linspace(0, end_m, _CURVE_POINTS)

    def shares(sample: Sample) -> np.ndarray:
        return 100 * np.array([sample.share_within(step_m) for step_m in steps_m.tolist()])

    curves = [
        series("Measured", steps_m * factor, shares(area.measured), ORANGE),
        series("Predicted", steps_m * factor, shares(area.predicted), BLUE, dashed=True),
    ]
    if asked:
        corner = (
            np.array([0, 1, 1]) * asked.peb_m * factor,
            np.array([100, 100, 0]) * asked.coverage,
        )
        curves.insert(0, series("Required", *corner, GREY))
    titles = f"Horizontal error ({unit})", "Within (%)"
    return Plot(area.name, *titles, (0, end_m * factor), (0, 102), tuple(curves))


class Scatter(NamedTuple):
    """In plan coordinates: fixes, each predicted ellipse, and lines from points to median fixes."""

    dots: np.ndarray
    outlines: list[np.ndarray]
    biases: np.ndarray


def scatter_of(comparison: Comparison, magnification: float = 1.0) -> Scatter:
    """Errors are magnified about their test point."""
    seen, fixed = comparison.seen, np.isfinite(comparison.fixes[:, 0])
    places, spot = seen.spot_places[:, :2], seen.spot[fixed]
    dots = places[spot] + (comparison.fixes[fixed] - places[spot]) * magnification
    middles = np.column_stack([medians(spot, values, len(places)) for values in dots.T])
    return Scatter(
        dots[:: len(dots) // _MOST_DOTS + 1],
        [e.outline(seen.points[n].position, magnification) for n, e in comparison.ellipses.items()],
        np.stack([places, middles], axis=1)[np.isfinite(middles[:, 0])],
    )


def readable_magnification(comparison: Comparison) -> float:
    """So that a usual error reaches a good part of the way to the next point."""
    usual_m = np.nanmax([comparison.percentile_m(90), comparison.predicted.quantile_m(0.8), 0.01])
    places = np.unique(comparison.seen.spot_places[:, :2], axis=0)
    apart_m = np.median(cKDTree(places).query(places, [2])[0]) if len(places) > 1 else 2.0
    return float(math.floor(max(1 / round_up(min(usual_m / (0.45 * apart_m), 1)), 1)))
