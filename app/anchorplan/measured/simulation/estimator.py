"""The maximum-likelihood position estimator. It sees the signals, and nothing of the bound."""

import numpy as np

from anchorplan.jobs import Job
from anchorplan.measured.simulation.experiment import Experiment
from anchorplan.measured.simulation.likelihood import Receiver
from anchorplan.measured.simulation.search import GridSearch

# Each round climbs from so many of the best starts, for at most so many steps.
_ROUNDS = ((12, 2), (3, 4), (1, 30))
_SETTLED_MISFIT = 1e-3
# In 1/m². Holds still what the signals do not determine.
_DAMPING = 1e-3


class Estimator:
    """Searches every unknown within `reach_m`, and a height between floor and ceiling.

    A guess is a row: the unknowns, the misplacements of walls and anchors in σ, then each path's
    own range error. Those errors have the ranging floor as their prior; without one they stay 0.
    """

    def __init__(
        self, experiment: Experiment, reach_m: float, random: np.random.Generator, job: Job
    ) -> None:
        self._experiment, self._job = experiment, job
        self._limits_m = np.tile([-reach_m, reach_m], (experiment.unknown_count, 1))
        if experiment.height_range_m:
            self._limits_m[2] = np.clip(experiment.height_range_m, -reach_m, reach_m)
        self._search = GridSearch(experiment, self._limits_m, random, job)
        self._receivers = []
        for signal in experiment.signals:
            job.check()
            self._receivers.append(Receiver(signal))

    def estimate(self, received: list[np.ndarray]) -> np.ndarray:
        """(trial, unknown), from each signal's (trial, sample)."""
        pairs = list(zip(self._receivers, received, strict=True))
        whitened = [receiver.whiten(samples) for receiver, samples in pairs]
        scans = [each.scan(signal) for each, signal in zip(self._receivers, whitened, strict=True)]
        starts = self._search.starts(scans, _ROUNDS[0][0])
        guesses = np.pad(starts, ((0, 0), (0, 0), (0, sum(self._experiment.survey_m.shape))))
        for kept, steps in _ROUNDS:
            trials = np.repeat(np.arange(len(starts)), kept)
            rows = guesses[:, :kept].reshape(len(trials), -1)
            rows, misfits = self._climb(whitened, trials, rows, steps)
            ranks = misfits.reshape(-1, kept).argsort(axis=1)
            guesses = np.take_along_axis(rows.reshape(len(starts), kept, -1), ranks[..., None], 1)
        return guesses[:, 0, : self._experiment.unknown_count]

    def _climb(
        self, whitened: list[np.ndarray], trials: np.ndarray, guesses: np.ndarray, steps: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """Gauss-Newton steps, shortened where they do not help."""
        guesses, count = guesses.copy(), self._experiment.unknown_count
        misfits, moves = self._assess(whitened, trials, guesses)
        moving = np.arange(len(guesses))
        for _ in range(steps):
            tried = guesses[moving] + moves[moving]
            tried[:, :count] = np.clip(tried[:, :count], *self._limits_m.T)
            new_misfits, new_moves = self._assess(whitened, trials[moving], tried)
            gains = misfits[moving] - new_misfits
            better = gains > 0
            moves[moving] = np.where(better[:, None], new_moves, moves[moving] / 3)
            guesses[moving[better]], misfits[moving[better]] = tried[better], new_misfits[better]
            moving = moving[abs(gains) > _SETTLED_MISFIT]
            if not len(moving):
                break
        return guesses, misfits

    def _assess(
        self, whitened: list[np.ndarray], trials: np.ndarray, guesses: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each guess's misfit, and the move that should lower it most."""
        experiment, count = self._experiment, self._experiment.unknown_count
        survey_m, variance_m2 = experiment.survey_m, experiment.variance_m2
        unknowns, misplaced, errors_m = np.hsplit(guesses, [count, count + survey_m.shape[1]])
        lengths_m, slopes = experiment.lengths_m(unknowns)
        lengths_m += errors_m + misplaced @ survey_m.T
        slopes = np.dstack([slopes, np.broadcast_to(survey_m, (len(guesses), *survey_m.shape))])
        misfits = (errors_m**2 / np.maximum(2 * variance_m2, 1e-30)).sum(axis=1)
        misfits += (misplaced**2).sum(axis=1) / 2
        pulls, responses = np.empty_like(lengths_m), np.empty_like(slopes)
        for signal, receiver, own in zip(
            experiment.signals, self._receivers, whitened, strict=True
        ):
            self._job.check()
            paths, fit = signal.paths, receiver.fit(own[trials], signal.delays_ns(lengths_m))
            misfits += fit.misfit
            # A path's own error takes up part of every pull on it.
            give = np.eye(fit.pull.shape[1]) + fit.stiffness * variance_m2[paths]
            pull = fit.pull[..., None] + fit.stiffness @ errors_m[:, paths, None]
            left = np.linalg.solve(give, np.dstack([pull, fit.stiffness @ slopes[:, paths]]))
            pulls[:, paths], responses[:, paths] = left[..., 0], left[..., 1:]
        curvature = slopes.mT @ responses
        priors = np.r_[np.full(count, _DAMPING), np.ones(survey_m.shape[1])]
        curvature += np.eye(len(priors)) * (priors + 1e-12 * abs(curvature))
        restoring = np.pad(misplaced, ((0, 0), (count, 0)))[..., None]
        move = np.linalg.solve(curvature, slopes.mT @ pulls[..., None] - restoring)
        new_errors_m = variance_m2 * (pulls - (responses @ move)[..., 0])
        return misfits, np.hstack([move[..., 0], new_errors_m - errors_m])
