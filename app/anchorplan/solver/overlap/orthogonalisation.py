"""The overlap matrix of one cell by orthogonalisation, as `radio.overlap` finds it.

It serves where the Gram table cannot: close delays, and diffuse power that varies by cell.
The same code runs in single precision and, where pulses crowd, in double.
"""

from typing import NamedTuple

import numpy as np

from anchorplan.compiled import inlined, step
from anchorplan.radio.delay_clusters import batch_end, cluster_end, next_divided_difference
from anchorplan.solver.kernels.arrays import aligned
from anchorplan.solver.kernels.curves import on_curve
from anchorplan.solver.kernels.lanes import (
    WIDTH,
    lane_count,
    load,
    root,
    spread,
    store,
    sum_of_lanes,
    zero_lanes,
)
from anchorplan.solver.overlap.pulse_tables import MOST_TAPS, TAYLOR_TERMS, Pulses, Samples


class Vectors(NamedTuple):
    """`values` holds the pulses and then their slopes, and three more that `_sweep` may touch."""

    values: np.ndarray
    weights: np.ndarray
    taps: np.ndarray
    delays: np.ndarray
    energies: np.ndarray
    products: np.ndarray
    series: np.ndarray
    exact_taps: np.ndarray


def empty_vectors(most_paths: int, dimensions: int, dtype: type) -> Vectors:
    count = 2 * most_paths + 3
    return Vectors(
        *(aligned(size, dtype=dtype) for size in (count * dimensions, dimensions, 2 * MOST_TAPS)),
        *map(aligned, (most_paths, most_paths, count, TAYLOR_TERMS, 2 * MOST_TAPS)),
    )


class Cell(NamedTuple):
    """`delays_ns` rise. Entry (k, l ≤ k) of M belongs at corner + k · stride + l · WIDTH."""

    delays_ns: np.ndarray
    diffuse_scale: float
    diagonal_only: bool
    corner: int
    stride: int


@step
def orthogonalise(
    pulses: Pulses, samples: Samples, inr: np.ndarray, cell: Cell, vectors: Vectors, out: np.ndarray
) -> float:
    """Write N0 · M. Gives the least share of a pulse's energy that the earlier ones left."""
    delays, first, least = cell.delays_ns, 0, 1.0
    while first < len(delays):
        shift_ns, scale = max(delays[first] - pulses.horizon_ns, 0.0), cell.diffuse_scale
        if shift_ns > 0:
            there = sum_of_lanes(on_curve(inr, spread(pulses.horizon_ns)))
            scale *= sum_of_lanes(on_curve(inr, spread(delays[first]))) / there if there else 0.0
        end = batch_end(delays, first, len(delays), pulses.span_ns + shift_ns, pulses.batch_ns)
        count, window = max(end - first, 1), 0
        while delays[first + count - 1] - shift_ns > pulses.ends_ns[window]:
            window += 1
        start, length = samples.starts[window], samples.dimensions[window]
        for index in range(0, length, lane_count(vectors.values)):
            noise = 1.0 + scale * load(samples.values, start + index)
            store(vectors.weights, index, 1.0 / root(noise))
        for path in range(count):
            vectors.delays[path] = (delays[first + path] - shift_ns) * pulses.bandwidth_ghz
        least = min(least, _fill_vectors(pulses, samples, start + length, length, count, vectors))
        least = min(least, _project_out(vectors, count, length))
        for one in range(count):
            line = cell.corner + (first + one) * cell.stride + first * WIDTH
            for other in range(one if cell.diagonal_only else -first, one + 1):
                product = _dot(vectors.values, count + one, count + other, length * (other >= 0))
                out[line + other * WIDTH] = product
        first += count
    return least


@inlined
def _fill_vectors(
    pulses: Pulses, samples: Samples, table: int, length: int, count: int, vectors: Vectors
) -> float:
    """The whitened divided differences of the batch's pulses, then their slopes.

    Gives 0 as a pivot where differences of a high order need every digit, and else 1.
    """
    to_samples, start, least = pulses.samples_per_ns / pulses.bandwidth_ghz, 0, 1.0
    while start < count:
        end = cluster_end(vectors.delays, start, count)
        centre = int((vectors.delays[start] + vectors.delays[end - 1]) / 2 * to_samples + 0.5)
        # The series is as exact as the filter.
        terms = samples.taps // 2 + 2 + 4 * (end - start - 1)
        series, least = vectors.series[:terms], least if end - start < 6 else 0.0
        for path in range(start, end):
            offset = vectors.delays[path] * to_samples - centre
            next_divided_difference(series, path - start, offset)
            _set_taps(samples, series, offset, pulses.samples_per_ns, vectors)
            _filter(samples, table + centre * length, length, vectors, path, count + path)
        start = end
    return least


@inlined
def _set_taps(
    samples: Samples, series: np.ndarray, offset: float, samples_per_ns: float, vectors: Vectors
) -> None:
    """The filters that give the divided difference in `series`, and the slope at `offset`."""
    for tap in range(0, samples.taps, WIDTH):
        difference, slope = series[0] * load(samples.taylor, tap), spread(0.0)
        power = samples_per_ns
        for degree in range(1, len(series)):
            coefficient = load(samples.taylor, degree * MOST_TAPS + tap)
            difference += series[degree] * coefficient
            slope += degree * power * coefficient
            power *= offset
        store(vectors.exact_taps, tap, difference)
        store(vectors.exact_taps, MOST_TAPS + tap, slope)
    for tap in range(2 * MOST_TAPS):
        vectors.taps[tap] = vectors.exact_taps[tap]


@inlined
def _filter(
    samples: Samples, start: int, length: int, vectors: Vectors, pulse: int, slope: int
) -> None:
    taps, energy = vectors.taps, zero_lanes(vectors.values)
    for index in range(0, length, lane_count(taps)):
        # Two taps at once hide the latency of the sums.
        pulse0 = pulse1 = slope0 = slope1 = zero_lanes(taps)
        for tap in range(0, samples.taps, 2):
            at = start + index + tap * length
            even, odd = load(samples.values, at), load(samples.values, at + length)
            pulse0, slope0 = pulse0 + taps[tap] * even, slope0 + taps[MOST_TAPS + tap] * even
            pulse1, slope1 = pulse1 + taps[tap + 1] * odd, slope1 + taps[MOST_TAPS + tap + 1] * odd
        weight = load(vectors.weights, index)
        whitened = (pulse0 + pulse1) * weight
        store(vectors.values, pulse * length + index, whitened)
        store(vectors.values, slope * length + index, (slope0 + slope1) * weight)
        energy += whitened * whitened
    vectors.energies[pulse] = sum_of_lanes(energy)


@inlined
def _project_out(vectors: Vectors, count: int, length: int) -> float:
    """Modified Gram-Schmidt: take each of the first `count` vectors out of all later ones."""
    values, products, least = vectors.values, vectors.products, 1.0
    for index in range(2 * count * length, (2 * count + 3) * length, lane_count(values)):
        store(values, index, zero_lanes(values))
    for later in range(2 * count + 3):
        products[later] = _dot(values, 0, later, length * (later < 2 * count))
    for pivot in range(count):
        inverse = 1.0 / products[pivot] if products[pivot] > 0 else 0.0
        least = min(least, products[pivot] / vectors.energies[pivot]) if inverse else 0.0
        for later in range(pivot + 1, 2 * count, 4):
            _sweep(values, products[later:], pivot * length, later * length, length, inverse)
    return least


@inlined
def _sweep(
    values: np.ndarray, products: np.ndarray, pivot: int, later: int, length: int, inverse: float
) -> None:
    """Take the pivot out of four vectors, and leave their products with the next pivot."""
    share0, share1 = products[0] * inverse, products[1] * inverse
    share2, share3 = products[2] * inverse, products[3] * inverse
    sum0 = sum1 = sum2 = sum3 = zero_lanes(values)
    for index in range(0, length, lane_count(values)):
        at, taken = later + index, load(values, pivot + index)
        left0 = load(values, at) - share0 * taken
        left1 = load(values, at + length) - share1 * taken
        left2 = load(values, at + 2 * length) - share2 * taken
        left3 = load(values, at + 3 * length) - share3 * taken
        store(values, at, left0)
        following = load(values, pivot + length + index)
        store(values, at + length, left1)
        store(values, at + 2 * length, left2)
        store(values, at + 3 * length, left3)
        sum0, sum1 = sum0 + left0 * following, sum1 + left1 * following
        sum2, sum3 = sum2 + left2 * following, sum3 + left3 * following
    products[0], products[1] = sum_of_lanes(sum0), sum_of_lanes(sum1)
    products[2], products[3] = sum_of_lanes(sum2), sum_of_lanes(sum3)


@inlined
def _dot(values: np.ndarray, one: int, other: int, length: int) -> float:
    total = zero_lanes(values)
    for index in range(0, length, lane_count(values)):
        total += load(values, one * length + index) * load(values, other * length + index)
    return sum_of_lanes(total)
