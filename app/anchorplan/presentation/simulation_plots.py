"""The simulations' results in words and plots."""

import numpy as np

from anchorplan.measured.simulation.tracking import Track
from anchorplan.measured.simulation.trials import Trials
from anchorplan.plan.cells import wall_ends
from anchorplan.plan.document import Plan
from anchorplan.presentation.layer_image import error_text
from anchorplan.presentation.plots import BLUE, GREY, ORANGE, Plot, Series, series

MOST_DOTS = 3000
_SHOWN_SIGMAS = 4


def trials_line(trials: Trials) -> str:
    return (
        f"RMS error {error_text(trials.rms_m)}, PEB {error_text(trials.bound.peb_m)}: ratio "
        f"{trials.ratio:.2f} ± {trials.ratio_margin:.2f} over {len(trials.errors_m):,} trials"
    )


def scatter_plot(trials: Trials) -> Plot:
    """Framed on the bulk of the trials; the estimates' label counts those that lie far out."""
    errors_cm = 100 * trials.errors_m[:MOST_DOTS]
    bulk_cm = 1.5 * np.quantile(abs(errors_cm), 0.9)
    half_cm = float(max(_SHOWN_SIGMAS * 100 * trials.bound_ellipse.major_m, bulk_cm))
    beyond = int((abs(errors_cm) > half_cm).any(axis=1).sum())
    label = f"Estimates ({beyond} far out)" if beyond else "Estimates"
    return Plot(
        "Errors of the maximum-likelihood estimator",
        "Error in x (cm)",
        "Error in y (cm)",
        (-half_cm, half_cm),
        (-half_cm, half_cm),
        (
            Series(label, errors_cm, GREY, "dots"),
            Series("Bound, 1 σ", trials.bound_ellipse.outline((0, 0), 100), BLUE),
            Series("Estimator, 1 σ", trials.ellipse.outline((0, 0), 100), ORANGE, "dashed"),
        ),
        square=True,
    )


def track_line(track: Track) -> str:
    steps = f"{len(track.peb_m):,} steps, {track.paths_used.mean():.1f} paths a step"
    if np.isinf(track.rms_peb_m):
        return f"There is no single-shot fix anywhere on the route; {steps}"
    return (
        f"RMS error {error_text(track.rms_m)}, single-shot PEB {error_text(track.rms_peb_m)} "
        f"(RMS); {steps}"
    )


def error_plot(track: Track) -> Plot:
    fixed_m = track.peb_m[np.isfinite(track.peb_m)]
    top_m = max(track.errors_m.max(), np.quantile(fixed_m, 0.9) if len(fixed_m) else 0)
    return Plot(
        "Error along the route",
        "Distance walked (m)",
        "Error (cm)",
        (0.0, float(track.walked_m[-1])),
        (0.0, 125 * float(top_m)),
        (
            series("Filter's own estimate", track.walked_m, 100 * track.claimed_m, GREY, True),
            series("Tracker's error", track.walked_m, 100 * track.errors_m, ORANGE),
            series("Single-shot PEB", track.walked_m, 100 * track.peb_m, BLUE),
        ),
    )


def route_plot(plan: Plan, track: Track) -> Plot:
    broken = np.pad(wall_ends(plan.walls), ((0, 0), (0, 1), (0, 0)), constant_values=np.nan)
    anchors = np.reshape([anchor.position for anchor in plan.active_anchors], (-1, 2))
    shown = np.concatenate([broken.reshape(-1, 2), track.truth])
    low, high = np.nanmin(shown, axis=0) - 0.5, np.nanmax(shown, axis=0) + 0.5
    size_m = (high - low).max() / 80
    diamond = size_m * np.array([(1, 0), (0, 1), (-1, 0), (0, -1), (1, 0), (np.nan, np.nan)])
    return Plot(
        "The route and the track; diamonds are anchors",
        "x (m)",
        "y (m)",
        (low[0], high[0]),
        (low[1], high[1]),
        (
            Series(
                "", np.concatenate([broken, anchors[:, None] + diamond], None).reshape(-1, 2), GREY
            ),
            Series("Route", track.truth, BLUE),
            Series("Track", track.estimates, ORANGE, "dots"),
        ),
        square=True,
    )
