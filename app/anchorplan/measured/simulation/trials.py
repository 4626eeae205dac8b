"""Many runs of the estimator at one point, set beside the bound."""

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from anchorplan.bound.ellipse import Ellipse
from anchorplan.bound.point import PathKey, PointBound, bound_from, tag_links
from anchorplan.errors import InputError
from anchorplan.jobs import Job
from anchorplan.measured.simulation import trial_defaults
from anchorplan.measured.simulation.estimator import Estimator
from anchorplan.measured.simulation.experiment import Experiment
from anchorplan.measured.simulation.experiment_setup import experiment_at, signal_note
from anchorplan.plan.document import Plan
from anchorplan.plan.values import Point

OUTLIER_SIGMAS = 5
RELIABLE_SINR_DB = 15
_TRIALS_AT_ONCE = 25
_VALUES_AT_ONCE = 400_000


@dataclass(frozen=True, eq=False)
class Trials:
    """`errors_m` is (trial, x or y). `method` says what was simulated and searched."""

    bound: PointBound
    bound_ellipse: Ellipse
    errors_m: np.ndarray
    search_m: float
    seed: int
    method: str

    @property
    def rms_m(self) -> float:
        return math.sqrt((self.errors_m**2).sum(axis=1).mean())

    @property
    def ratio(self) -> float:
        return self.rms_m / self.bound.peb_m

    @property
    def ratio_margin(self) -> float:
        """Half the ratio's 95 % confidence interval, from the spread of the trials."""
        squares = (self.errors_m**2).sum(axis=1)
        return float(self.ratio * 0.98 * squares.std() / squares.mean() / math.sqrt(len(squares)))

    @property
    def ellipse(self) -> Ellipse:
        """Of the errors about the true point, so that a bias counts too."""
        return Ellipse.of(self.errors_m.T @ self.errors_m / len(self.errors_m))

    @property
    def outliers(self) -> int:
        """The trials that lie outside the bound's ellipse at `OUTLIER_SIGMAS`."""
        squares = ((self.errors_m @ self.bound.information) * self.errors_m).sum(axis=1)
        return int((squares > OUTLIER_SIGMAS**2).sum())

    @property
    def weakest_sinr_db(self) -> float:
        return min(path.sinr_db for path in self.bound.paths)

    @property
    def notes(self) -> list[str]:
        notes = []
        if weak := sum(path.sinr_db < RELIABLE_SINR_DB for path in self.bound.paths):
            notes.append(
                f"{weak} of {self.bound.path_count} paths are under {RELIABLE_SINR_DB} dB SINR, "
                "so the estimator may not reach the bound."
            )
        if self.outliers:
            notes.append(
                f"{self.outliers} of {len(self.errors_m)} trials lie beyond {OUTLIER_SIGMAS} σ "
                "of the bound."
            )
        if abs(self.errors_m).max() > self.search_m / 2:
            notes.append("The search region limits the errors; a wider one may show larger ones.")
        return notes


def run_trials(
    plan: Plan,
    at: Point,
    count: int = trial_defaults.TRIALS,
    search_m: float = trial_defaults.SEARCH_M,
    seed: int = 0,
    job: Job | None = None,
    without: Collection[PathKey] = (),
) -> Trials:
    """The paths `without` are left out of both the signals and the bound."""
    trial_defaults.check_range("The number of trials", count, 2, trial_defaults.MAX_TRIALS)
    trial_defaults.check_range("The search in metres", search_m, 0.1, trial_defaults.MAX_SEARCH_M)
    trial_defaults.check_range("The seed", seed, 0, trial_defaults.MAX_SEED)
    job, random = job or Job(), np.random.default_rng(seed)
    links = tag_links(plan, at, without)
    bound = bound_from(plan, at, links)
    if bound.ellipse is None:
        raise InputError(f"There is no fix at {at[0]:.10g}, {at[1]:.10g}, so nothing to estimate.")
    experiment = experiment_at(plan, links, search_m)
    estimator = Estimator(experiment, search_m, random, job)
    errors_m, batch = [], _batch_size(experiment)
    for done in range(0, count, batch):
        job.report(done / count, f"Trial {done + 1} of {count}")
        errors_m.append(estimator.estimate(experiment.receive(min(batch, count - done), random)))
    method = f"{signal_note(plan)} {_search_note(plan, experiment, search_m)}"
    return Trials(bound, bound.ellipse, np.concatenate(errors_m)[:, :2], search_m, seed, method)


def _batch_size(experiment: Experiment) -> int:
    longest = max(signal.window.size for signal in experiment.signals)
    values = len(experiment.legs) * max(
        longest, experiment.unknown_count + experiment.survey_m.shape[1]
    )
    return min(max(_VALUES_AT_ONCE // values, 1), _TRIALS_AT_ONCE)


def _search_note(plan: Plan, experiment: Experiment, search_m: float) -> str:
    searched = ["x", "y"] + ["height"] * bool(experiment.height_range_m)
    searched += ["clock offset"] * bool(experiment.tag_clocks)
    agents = " Resting agents start from their true positions." if plan.active_agents else ""
    return (
        f"The estimator knows which paths exist, but not their amplitudes. It searches "
        f"{', '.join(searched[:-1])} and {searched[-1]} over ±{search_m:g} m about the truth."
        f"{agents}"
    )
