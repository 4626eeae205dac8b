"""The simulated receiver in rooms that are built off their drawing, which is all that it knows."""

import numpy as np

from anchorplan.bound.point import tag_links
from anchorplan.jobs import Job
from anchorplan.measured.simulation.estimator import Estimator
from anchorplan.measured.simulation.experiment_setup import experiment_at
from random_plans import misbuilt


def rms_in_misbuilt_rooms(plan, at, count):
    """Each trial traces a room of its own."""
    rng, scenario = np.random.default_rng(0), plan.scenario
    drawn, true_m = _lengths_m(plan, at), []
    while len(true_m) < count:
        walls_m = rng.normal(0, scenario.wall_sigma_m, len(plan.walls))
        anchors_m = rng.normal(0, scenario.anchor_sigma_m, (len(plan.anchors), 2))
        built = _lengths_m(misbuilt(plan, walls_m, anchors_m), at)
        if drawn.keys() <= built.keys():
            true_m.append([built[path] for path in drawn])
    experiment = experiment_at(plan, tag_links(plan, at), 0.5)
    estimator = Estimator(experiment, 0.5, rng, Job())
    errors_m = estimator.estimate(experiment.signals_of(np.array(true_m), rng))[:, :2]
    return np.sqrt((errors_m**2).sum(axis=1).mean())


def _lengths_m(plan, at):
    return {
        (link.source.name, arrival.path.walls): arrival.path.length_m
        for link in tag_links(plan, at).used
        for arrival in link.arrivals
    }
