"""The pass-or-fail layer."""

import numpy as np

from anchorplan.expected.counted_anchors import uncounted_anchors
from anchorplan.jobs import Job
from anchorplan.planning.areas import areas_of, needs_losses
from anchorplan.planning.requirements import assess, status_of
from anchorplan.planning.weak_spots import Status
from anchorplan.presentation.layer_image import Category, Layer
from anchorplan.solver.accuracy_map import AccuracyMap

TITLE = "Pass or fail"

# Blue passes and warm colours fail, so that the two stay apart with any colour blindness.
_CATEGORIES = {
    Status.NOT_REQUIRED: Category("No requirement", "#e4e4e4"),
    Status.MET: Category("Pass", "#74b9dd"),
    Status.NEEDS_EVERY_ANCHOR: Category("Fails on a loss", "#f7e07a"),
    Status.TOO_FEW_IN_SIGHT: Category("Too few in sight", "#f0a04b"),
    Status.ERROR_TOO_LARGE: Category("Over the limit", "#c9401f"),
}


def verdict_layer(accuracy: AccuracyMap, job: Job | None = None) -> Layer:
    """Cheap, unless a requirement asks to survive a lost anchor: that takes a solve per anchor."""
    if needs_losses(accuracy.plan) or uncounted_anchors(accuracy.plan):
        return status_layer(accuracy, assess(accuracy, job, all_losses=False).status)
    return status_layer(accuracy, status_of(accuracy, areas_of(accuracy.plan, accuracy.cells)))


def status_layer(accuracy: AccuracyMap, status: np.ndarray) -> Layer:
    """The legend lists pass, fail and whichever other statuses occur."""
    counts = np.bincount(status[accuracy.floor], minlength=len(Status))
    always = (Status.MET, Status.ERROR_TOO_LARGE)
    listed = [each for each in _CATEGORIES if each in always or counts[each]]
    indices = np.full(len(Status), np.inf)
    indices[listed] = range(len(listed))
    values = np.where(accuracy.floor, indices[status], np.nan)
    categories = tuple(_CATEGORIES[each] for each in listed)
    return Layer(accuracy.cells, values, TITLE, scale="categories", categories=categories)
