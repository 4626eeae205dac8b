"""The overlap matrix of one cell by orthogonalisation, as `radio.overlap` finds it.

It serves where the table cannot: delays that nearly meet, and diffuse power that varies by cell.
"""

from typing import NamedTuple

import numpy as np

from anchorplan.compiled import inlined, step
from anchorplan.radio.delay_clusters import batch_end, cluster_end, next_divided_difference
from anchorplan.solver.kernels.arrays import aligned
from anchorplan.solver.kernels.curves import on_curve
from anchorplan.solver.kernels.lanes import WIDTH, load, root, spread, store
from anchorplan.solver.overlap.gram_tables import PADDED_TAPS, TAPS, TAYLOR_TERMS, Pulses


class ClusterBuffers(NamedTuple):
    delays: np.ndarray
    vectors: np.ndarray
    weights: np.ndarray
    series: np.ndarray
    taps: np.ndarray
    total: np.ndarray


def cluster_buffers(most_paths: int, length: int) -> ClusterBuffers:
    return ClusterBuffers(
        np.empty(most_paths),
        aligned(2 * most_paths, length),
        aligned(length),
        np.empty(TAYLOR_TERMS),
        aligned(2, PADDED_TAPS),
        aligned(WIDTH),
    )


@step
def solve_close_delays(
    pulses: Pulses,
    inr: np.ndarray,
    count: int,
    diffuse_scale: float,
    buffers: ClusterBuffers,
    out: np.ndarray,
    at: tuple[int, int],
) -> None:
    """Write N0 · M of rising `buffers.delays`: entry (k, l ≤ k) to at[0] + k·at[1] + l·WIDTH."""
    delays, length = buffers.delays, pulses.samples.shape[1]
    first = 0
    while first < count:
        shift_ns, scale = max(delays[first] - pulses.horizon_ns, 0.0), diffuse_scale
        if shift_ns > 0:
            there = _inr_at(inr, pulses.horizon_ns, buffers)
            scale *= _inr_at(inr, delays[first], buffers) / there if there > 0 else 0.0
        end = max(
            batch_end(delays, first, count, pulses.span_ns + shift_ns, pulses.window_ns), first + 1
        )
        for index in range(0, length, WIDTH):
            store(
                buffers.weights, index, 1.0 / root(1.0 + scale * load(pulses.interference, index))
            )
        for path in range(first, end):
            delays[path] = (delays[path] - shift_ns) * pulses.bandwidth_ghz
        _fill_vectors(pulses, first, end, buffers)
        _project_out(buffers, end - first)
        for one in range(first, end):
            for other in range(one + 1):
                rows = end - 2 * first + one, end - 2 * first + other
                product = _dot(buffers, rows[0], rows[1]) if other >= first else 0.0
                out[at[0] + one * at[1] + other * WIDTH] = product
        first = end


@inlined
def _inr_at(inr: np.ndarray, excess_ns: float, buffers: ClusterBuffers) -> float:
    store(buffers.total, 0, on_curve(inr, spread(excess_ns)))
    return buffers.total[0]


@step
def _fill_vectors(pulses: Pulses, first: int, last: int, buffers: ClusterBuffers) -> None:
    """The whitened divided differences of the batch's pulses, then their derivatives."""
    to_samples = pulses.samples_per_ns / pulses.bandwidth_ghz
    start = first
    while start < last:
        end = cluster_end(buffers.delays, start, last)
        centre = round((buffers.delays[start] + buffers.delays[end - 1]) / 2 * to_samples)
        for path in range(start, end):
            offset = buffers.delays[path] * to_samples - centre
            next_divided_difference(buffers.series, path - start, offset)
            _set_taps(pulses, offset, buffers)
            _filter(pulses.samples, centre, buffers, path - first, path - first + last - first)
        start = end


@inlined
def _set_taps(pulses: Pulses, offset: float, buffers: ClusterBuffers) -> None:
    """The filters that give the divided difference in `series`, and the slope at `offset`."""
    for tap in range(0, PADDED_TAPS, WIDTH):
        difference = slope = spread(0.0)
        power = pulses.samples_per_ns
        for degree in range(TAYLOR_TERMS):
            coefficient = load(pulses.taylor, degree * PADDED_TAPS + tap)
            difference += buffers.series[degree] * coefficient
            slope += degree * power * coefficient
            power *= offset if degree else 1.0
        store(buffers.taps, tap, difference)
        store(buffers.taps, PADDED_TAPS + tap, slope)


@inlined
def _filter(
    samples: np.ndarray, first_row: int, buffers: ClusterBuffers, pulse: int, slope: int
) -> None:
    length = samples.shape[1]
    for index in range(0, length, 2 * WIDTH):
        pulse0 = pulse1 = slope0 = slope1 = spread(0.0)
        for tap in range(TAPS):
            at = (first_row + tap) * length + index
            sample0, sample1 = load(samples, at), load(samples, at + WIDTH)
            pulse0, pulse1 = (
                pulse0 + buffers.taps[0, tap] * sample0,
                pulse1 + buffers.taps[0, tap] * sample1,
            )
            slope0, slope1 = (
                slope0 + buffers.taps[1, tap] * sample0,
                slope1 + buffers.taps[1, tap] * sample1,
            )
        weight0, weight1 = load(buffers.weights, index), load(buffers.weights, index + WIDTH)
        store(buffers.vectors, pulse * length + index, pulse0 * weight0)
        store(buffers.vectors, pulse * length + index + WIDTH, pulse1 * weight1)
        store(buffers.vectors, slope * length + index, slope0 * weight0)
        store(buffers.vectors, slope * length + index + WIDTH, slope1 * weight1)


@step
def _project_out(buffers: ClusterBuffers, count: int) -> None:
    """Modified Gram-Schmidt: take each of the first `count` vectors out of all later ones."""
    vectors, length = buffers.vectors, buffers.vectors.shape[1]
    for pivot in range(count):
        energy = _dot(buffers, pivot, pivot)
        for later in range(pivot + 1, 2 * count if energy > 0 else 0):
            share = _dot(buffers, pivot, later) / energy
            for index in range(0, length, WIDTH):
                at = later * length + index
                store(
                    vectors, at, load(vectors, at) - share * load(vectors, pivot * length + index)
                )


@step
def _dot(buffers: ClusterBuffers, one: int, other: int) -> float:
    vectors, length = buffers.vectors, buffers.vectors.shape[1]
    even = odd = spread(0.0)
    for index in range(0, length, 2 * WIDTH):
        left, right = one * length + index, other * length + index
        even += load(vectors, left) * load(vectors, right)
        odd += load(vectors, left + WIDTH) * load(vectors, right + WIDTH)
    store(buffers.total, 0, even + odd)
    total = 0.0
    for lane in range(WIDTH):
        total += buffers.total[lane]
    return total
