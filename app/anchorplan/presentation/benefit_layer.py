"""The layer of how much each mounting spot would help."""

import numpy as np
from scipy.spatial import KDTree

from anchorplan.planning.proposal import Benefits
from anchorplan.presentation.layer_image import Layer
from anchorplan.solver.accuracy_map import AccuracyMap

_PATCH_PITCHES = 0.8


def benefit_layer(accuracy: AccuracyMap, benefits: Benefits) -> Layer:
    """Each spot colours the floor around it. Of several headings at a spot, the best counts."""
    points, spot = np.unique(benefits.points, axis=0, return_inverse=True)
    percent = np.r_[np.zeros(len(points)), np.inf]
    np.maximum.at(percent, spot, 100 * benefits.shares)
    row, column = np.nonzero(accuracy.floor)
    reach_m = max(_PATCH_PITCHES * benefits.pitch_m, 2 * accuracy.cells.step_m)
    centres = np.c_[accuracy.x[column], accuracy.y[row]]
    values = np.full(accuracy.peb.shape, np.nan)
    values[row, column] = percent[KDTree(points).query(centres, distance_upper_bound=reach_m)[1]]
    return Layer(
        accuracy.cells,
        values,
        "Help from one more anchor",
        "%",
        "linear",
        limits=(0.0, 100.0),
        higher_is_better=True,
        inf_label="Not allowed",
    )
