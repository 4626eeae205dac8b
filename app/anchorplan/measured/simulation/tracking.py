"""A tag that walks a route, the tracker that follows it, and the bound along the way."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from anchorplan.bound.point import bound_from, tag_links
from anchorplan.errors import InputError, did_you_mean
from anchorplan.jobs import Job
from anchorplan.measured.simulation import trial_defaults
from anchorplan.measured.simulation.detection import detect
from anchorplan.measured.simulation.experiment import Experiment
from anchorplan.measured.simulation.experiment_setup import experiment_at, signal_note
from anchorplan.measured.simulation.kalman import CLOCK_DRIFT_M, START_SIGMA_M, Detections, Filter
from anchorplan.plan.document import Plan
from anchorplan.plan.items import Route
from anchorplan.plan.values import Point

BOUND_NOTE = (
    "The bound shown is the single-shot PEB, which knows nothing of motion. The tracker has a "
    "motion model, so its error may fall below it."
)
_LISTENING_M = 1.0
_LOST_M = 1.0
_LOST_PEBS = 5


@dataclass(frozen=True, eq=False)
class Track:
    """One entry a step. `claimed_m` is the error that the filter itself expects."""

    walked_m: np.ndarray
    truth: np.ndarray
    estimates: np.ndarray
    peb_m: np.ndarray
    claimed_m: np.ndarray
    paths_used: np.ndarray
    seed: int
    method: str

    @property
    def errors_m(self) -> np.ndarray:
        return np.linalg.norm(self.estimates - self.truth, axis=1)

    @property
    def rms_m(self) -> float:
        """Over the steps that have a single-shot fix, as is `rms_peb_m`."""
        return self._rms_where_fixed(self.errors_m)

    @property
    def rms_peb_m(self) -> float:
        return self._rms_where_fixed(self.peb_m)

    @property
    def notes(self) -> list[str]:
        notes, steps = [BOUND_NOTE], len(self.peb_m)
        if blind := np.isinf(self.peb_m).sum():
            notes.append(f"{blind} of {steps} steps have no fix and are left out of the RMS.")
        if lost := (self.errors_m > np.maximum(_LOST_M, _LOST_PEBS * self.peb_m)).sum():
            notes.append(f"The tracker had lost the tag at {lost} of {steps} steps.")
        return notes

    def _rms_where_fixed(self, values_m: np.ndarray) -> float:
        fixed = np.isfinite(self.peb_m)
        return math.sqrt((values_m[fixed] ** 2).mean()) if fixed.any() else math.inf


def route_named(plan: Plan, name: str | None) -> Route:
    """Without a name, the plan's only route."""
    routes = {route.name: route for route in plan.routes}
    if not routes:
        raise InputError("The plan has no route. Draw one, or give its points with --via.")
    if name is None and len(routes) > 1:
        raise InputError(f"The plan has several routes. Choose one of: {', '.join(routes)}.")
    if name is not None and name not in routes:
        raise InputError(f'There is no route "{name}".{did_you_mean(name, routes)}')
    return plan.routes[0] if name is None else routes[name]


def run_tracker(
    plan: Plan,
    points: Sequence[Point],
    step_m: float = trial_defaults.STEP_M,
    seed: int = 0,
    job: Job | None = None,
) -> Track:
    trial_defaults.check_range("The step in metres", step_m, 0.001, trial_defaults.MAX_STEP_M)
    trial_defaults.check_range("The seed", seed, 0, trial_defaults.MAX_SEED)
    job, random = job or Job(), np.random.default_rng(seed)
    walked_m, truth = _steps_along(points, step_m)
    layout = experiment_at(plan, tag_links(plan, points[0]), _LISTENING_M)
    clocks, drift = list(layout.tag_clocks), np.zeros(layout.unknown_count)
    start = random.normal(0, START_SIGMA_M, layout.unknown_count)
    start[:2] += truth[0]
    tracker, rows = Filter(start, clocks, step_m), []
    for number, at in enumerate(truth):
        job.report(number / len(truth), f"Step {number + 1} of {len(truth)}")
        links = tag_links(plan, at)
        detections = _detections(experiment_at(plan, links, _LISTENING_M), drift, random)
        predicted = tracker.state[0], tracker.state[1]
        used = tracker.update(experiment_at(plan, tag_links(plan, predicted), 0.0), detections)
        claimed_m = math.sqrt(tracker.covariance[:2, :2].trace())
        rows.append((*tracker.state[:2], bound_from(plan, at, links).peb_m, claimed_m, used))
        tracker.predict()
        drift[clocks] += random.normal(0, CLOCK_DRIFT_M, len(clocks))
    x, y, peb_m, claims_m, counts = np.transpose(rows)
    method = f"{signal_note(plan)} The filter starts {START_SIGMA_M * 100:g} cm (1 σ) off."
    estimates = np.column_stack([x, y])
    return Track(walked_m, truth, estimates, peb_m, claims_m, counts.astype(int), seed, method)


def _steps_along(points: Sequence[Point], step_m: float) -> tuple[np.ndarray, np.ndarray]:
    corners = np.array(points, float)
    at_corners_m = np.append(0, np.linalg.norm(np.diff(corners, axis=0), axis=1).cumsum())
    length_m = at_corners_m[-1]
    if length_m < step_m:
        raise InputError(f"The route is {length_m:.3g} m long, less than one step of {step_m:g} m.")
    if not length_m / step_m < trial_defaults.MAX_STEPS:
        raise InputError(
            f"A route of {length_m:,.0f} m in steps of {step_m:g} m is past the limit of "
            f"{trial_defaults.MAX_STEPS:,} steps. Take longer steps."
        )
    walked_m = np.arange(int(length_m / step_m + 1e-9) + 1) * step_m
    return walked_m, np.column_stack([np.interp(walked_m, at_corners_m, c) for c in corners.T])


def _detections(heard: Experiment, drift: np.ndarray, random: np.random.Generator) -> Detections:
    """What the receiver finds in each link, with nothing to say which path is which."""
    found: dict[str, list[np.ndarray]] = {}
    for signal, samples in zip(heard.signals, heard.receive(1, random), strict=True):
        lengths_m, energies = detect(signal, samples)
        lengths_m += heard.clocks[signal.paths.start] @ drift
        link = heard.links[signal.paths.start]
        found.setdefault(link, []).append(np.column_stack([lengths_m, energies]))
    return {link: np.concatenate(parts) for link, parts in found.items()}
