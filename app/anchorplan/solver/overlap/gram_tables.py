"""The tables that turn the overlap bound into look-ups, made once for each radio setting."""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from threadpoolctl import ThreadpoolController

from anchorplan.jobs import Job
from anchorplan.radio.diffuse import Channel
from anchorplan.radio.whitening import Whitening, whitening_of
from anchorplan.recent import by_value
from anchorplan.solver.kernels.arrays import Terms
from anchorplan.solver.overlap.pulse_tables import Pulses, knots, pulses_of, sampled
from anchorplan.solver.scheduling.thread_pool import ThreadPool

_KNOTS_A_BANDWIDTH = 8
_FAINT_COUPLING = 1e-3
_LARGEST_GRAM = 12_000_000
_FADE_PULSES = 8
_BLOCK = 64


class Gram(NamedTuple):
    """N0 · sᵀC⁻¹s between any two delays, as a cubic spline in both.

    A spline's slopes are its own exact derivatives, so the one table also gives PᵀC⁻¹D and
    DᵀC⁻¹D, and the three stay consistent as delays meet. `table[i, j - i + 3]` belongs to the
    knots i and j, where knot 1 is delay 0. Pairs more than `reach` knots apart do not interact,
    and delays past `last_ns` are not covered; -1 means that none are.
    """

    table: np.ndarray
    knots_per_ns: float
    reach: int
    last_knot: int
    last_ns: float


_NO_GRAM = Gram(np.zeros((1, 1)), 1.0, 0, 0, -1.0)


def overlap_tables(
    channel: Channel, direct_only: bool, terms: Terms, job: Job
) -> tuple[Gram, Pulses]:
    # BLAS threads would go on spinning afterwards, on the cores that the tiles need.
    with _thread_pools().limit(limits=1):
        job.check()
        whitening = whitening_of(channel, direct_only)
        pulses = functools.partial(pulses_of, whitening, terms.scaled_diffuse, job)
        if direct_only or (channel.diffuse.distance_exponent > 0 and not terms.echo):
            return _NO_GRAM, pulses()
        # Each stage is cached, so that two can run at once and the job be checked between them.
        with ThreadPool(2) as pool:
            stages: list[Callable[[], object]] = [pulses, lambda: _spline_pulses(whitening)]
            pool.each(lambda stage: stage(), stages, job.silent())
        job.check()
        return _gram(whitening), pulses()


@functools.cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


@by_value(4)
def _spline_pulses(whitening: Whitening) -> np.ndarray:
    """(knot, eigenvector): the whitened pulse's spline coefficients, from one knot before 0."""
    knot_count, knots_per_ns = knots(whitening, _KNOTS_A_BANDWIDTH)
    spline = np.sinc(whitening.angular_ghz / knots_per_ns / math.tau) ** 4
    a_knot_earlier = np.exp(-1j * whitening.angular_ghz / knots_per_ns)
    pulses = sampled(whitening, knot_count, a_knot_earlier / spline)
    pulses /= np.sqrt(1 + whitening.interference)
    return pulses


@by_value(4)
def _gram(whitening: Whitening) -> Gram:
    pulses, knots_per_ns = _spline_pulses(whitening), knots(whitening, _KNOTS_A_BANDWIDTH)[1]
    rows = math.ceil(whitening.span_ns * knots_per_ns) + 5
    flat = min(_coupled_knots(pulses, rows), rows)
    reach = flat + math.ceil(_FADE_PULSES * whitening.channel.radio.pulse_ns * knots_per_ns)
    if rows * reach > _LARGEST_GRAM:
        return _NO_GRAM
    # A smooth fade, since a step between two close paths would be magnified.
    apart = np.arange(-3, reach + 5)
    fade = np.array([math.erfc(9 * ((knot - flat) / (reach - flat) - 0.5)) / 2 for knot in apart])
    table = _band(pulses, rows, fade)
    # Past the table the noise is white, and its last rows serve for any later delay.
    endless = whitening.ends_in_white_noise and reach < rows / 2
    return Gram(table, knots_per_ns, reach, rows - 4, math.inf if endless else whitening.span_ns)


def _coupled_knots(pulses: np.ndarray, rows: int) -> int:
    """How far apart two paths' delay derivatives still correlate noticeably."""
    # A few knots a pulse still meet every lobe of the correlation.
    every, tried = np.arange(0, rows, 3), np.unique(np.geomspace(1, rows, 24).astype(int))
    slopes = [pulses[at + 1] - pulses[at] for at in (every, tried)]
    sizes = [np.sqrt(np.einsum("ij,ij->i", slope, slope)) for slope in slopes]
    apart = every[:, None] - tried
    coupled = abs(slopes[0] @ slopes[1].T) > _FAINT_COUPLING * np.outer(*sizes)
    return int(abs(apart[coupled]).max(initial=0)) + 4


def _band(pulses: np.ndarray, rows: int, fade: np.ndarray) -> np.ndarray:
    width = len(fade)
    table = np.empty((rows, width))

    def fill(first: int) -> None:
        count = min(_BLOCK, rows - first)
        start, end = first - 3, first - 3 + count + width
        wraps = start < 0 or end > len(pulses)
        later = pulses[np.arange(start, end) % len(pulses)] if wraps else pulses[start:end]
        products = pulses[first : first + count] @ later.T
        sheared = np.lib.stride_tricks.sliding_window_view(products.ravel(), width)
        table[first : first + count] = sheared[:: count + width + 1] * fade

    with ThreadPool() as pool:
        pool.each(fill, range(0, rows, _BLOCK), Job())
    return table
