"""Delays that nearly or fully meet.

Pulses at such delays span the same space as their divided differences, which stay independent as
the delays meet and become derivatives there. Projecting on those takes the limit at equal delays.
"""

import numpy as np

from anchorplan.compiled import kernel

# In units of the inverse of the pulse's whole bandwidth.
_CLUSTER_GAP = 0.3
_WIDEST_CLUSTER = 1.2
SERIES_TERMS = 40
BATCH_PULSES = 32


@kernel
def cluster_end(delays: np.ndarray, first: int, last: int) -> int:
    """Where the cluster ends that starts at `first`. `delays` rise, and are times the bandwidth."""
    end, widest = first + 1, first + 1
    while end < last and delays[end] - delays[end - 1] < _CLUSTER_GAP:
        if delays[end] - delays[end - 1] >= delays[widest] - delays[widest - 1]:
            widest = end
        if delays[end] - delays[first] > _WIDEST_CLUSTER:
            return widest
        end += 1
    return end


@kernel
def next_divided_difference(series: np.ndarray, level: int, offset: float) -> None:
    """Update `series` to the divided difference over one more delay, `offset` from the centre.

    `series[d]` weighs the d-th Taylor coefficient about the centre; `level` counts from 0.
    """
    carried = 0.0
    lower = 1.0 if level == 0 else 0.0
    for degree in range(len(series)):
        carried = carried * offset + lower
        lower = series[degree] if level else 0.0
        series[degree] = carried


@kernel
def batch_end(delays: np.ndarray, first: int, last: int, open_until: float, window: float) -> int:
    """Where to cut a run of delays that goes past `open_until`: the widest gap in the `window`."""
    if delays[last - 1] <= open_until:
        return last
    end, widest = first, -1.0
    for index in range(first + 1, last):
        gap = delays[index] - delays[index - 1]
        if delays[index - 1] <= open_until and delays[index] > open_until - window and gap > widest:
            end, widest = index, gap
    return end
