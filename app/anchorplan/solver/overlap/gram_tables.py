"""The tables that turn the overlap bound into look-ups, made once for each radio setting."""

import functools
import math
from typing import NamedTuple

import numpy as np
from threadpoolctl import ThreadpoolController

from anchorplan.jobs import Job
from anchorplan.radio.delay_clusters import BATCH_PULSES
from anchorplan.radio.diffuse import Channel
from anchorplan.radio.whitening import Whitening, whitening_of
from anchorplan.recent import by_value
from anchorplan.solver.kernels.arrays import aligned
from anchorplan.solver.kernels.lanes import WIDTH
from anchorplan.solver.scheduling.thread_pool import ThreadPool

TAPS = 36
PADDED_TAPS = TAPS + -TAPS % WIDTH
TAYLOR_TERMS = 24
_KNOTS_A_BANDWIDTH = 8
_FAINT_COUPLING = 1e-4
_LARGEST_GRAM = 12_000_000
_FADE_PULSES = 12
_BLOCK = 192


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


class Pulses(NamedTuple):
    """The pulse in the noise's eigenbasis, sampled at twice its bandwidth from TAPS / 2 before 0.

    Row d of `taylor` turns the TAPS samples around one into the d-th Taylor coefficient there.
    """

    samples: np.ndarray
    taylor: np.ndarray
    interference: np.ndarray
    samples_per_ns: float
    bandwidth_ghz: float
    horizon_ns: float
    span_ns: float
    window_ns: float


def overlap_tables(channel: Channel, direct_only: bool, job: Job) -> tuple[Gram, Pulses]:
    # BLAS threads would go on spinning afterwards, on the cores that the tiles need.
    with _thread_pools().limit(limits=1):
        job.check()
        whitening = whitening_of(channel, direct_only)
        # Each stage is cached, so that the job can be checked between them.
        for stage in (_pulses, _spline_pulses):
            job.check()
            stage(whitening)
        job.check()
        return _gram(whitening), _pulses(whitening)


@functools.cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


@by_value(4)
def _spline_pulses(whitening: Whitening) -> np.ndarray:
    """(knot, eigenvector): the whitened pulse's spline coefficients, from one knot before 0."""
    knot_count, knots_per_ns = _knots(whitening, _KNOTS_A_BANDWIDTH)
    spline = np.sinc(whitening.angular_ghz / knots_per_ns / math.tau) ** 4
    pulses = _sampled(whitening, knot_count, 1 / spline) / np.sqrt(1 + whitening.interference)
    return np.roll(pulses, 1, axis=0)


@by_value(4)
def _gram(whitening: Whitening) -> Gram:
    pulses, knots_per_ns = _spline_pulses(whitening), _knots(whitening, _KNOTS_A_BANDWIDTH)[1]
    rows = math.ceil(whitening.span_ns * knots_per_ns) + 5
    flat = min(_coupled_knots(pulses, rows), rows)
    reach = flat + math.ceil(_FADE_PULSES * whitening.channel.radio.pulse_ns * knots_per_ns)
    if rows * reach > _LARGEST_GRAM:
        return Gram(np.zeros((1, 1)), knots_per_ns, 0, 0, -1.0)
    # A smooth fade, since a step between two close paths would be magnified.
    apart = np.arange(-3, reach + 5)
    fade = np.array([math.erfc(9 * ((knot - flat) / (reach - flat) - 0.5)) / 2 for knot in apart])
    table = _band(pulses, rows, len(apart)) * fade
    # Past the table the noise is white, and its last rows serve for any later delay.
    endless = whitening.ends_in_white_noise and reach < rows / 2
    return Gram(table, knots_per_ns, reach, rows - 4, math.inf if endless else whitening.span_ns)


@by_value(4)
def _pulses(whitening: Whitening) -> Pulses:
    count, samples_per_ns = _knots(whitening, 2)
    rows = np.arange(math.ceil(whitening.span_ns * samples_per_ns) + TAPS + 2) - TAPS // 2
    spare = -len(whitening.interference) % (4 * WIDTH)
    samples = aligned(len(rows), len(whitening.interference) + spare)
    samples[:] = np.pad(_sampled(whitening, count, 1.0)[rows % count], ((0, 0), (0, spare)))
    return Pulses(
        samples,
        _taylor_filters(),
        np.pad(whitening.interference, (0, spare)),
        samples_per_ns,
        whitening.bandwidth_ghz,
        whitening.horizon_ns,
        whitening.span_ns,
        float(BATCH_PULSES * whitening.channel.radio.pulse_ns),
    )


def _knots(whitening: Whitening, per_bandwidth: int) -> tuple[int, float]:
    """The knots in a period, and per ns; a whole number of them to each pulse duration."""
    radio = whitening.channel.radio
    per_pulse = math.ceil(per_bandwidth * (1 + radio.roll_off))
    return round(whitening.period_ns / radio.pulse_ns) * per_pulse, per_pulse / radio.pulse_ns


def _sampled(whitening: Whitening, count: int, gain: np.ndarray | float) -> np.ndarray:
    """(delay, eigenvector) over one period, with `gain` on each frequency."""
    cosines, sines = np.split(whitening.basis, 2)
    spectrum = (cosines - 1j * sines).T * (whitening.amplitudes * gain * count / 2)
    spectrum[:, 0] *= 2
    return np.ascontiguousarray(np.fft.irfft(spectrum, count).T)


def _coupled_knots(pulses: np.ndarray, rows: int) -> int:
    """How far apart two paths' delay derivatives still correlate noticeably."""
    slopes = np.diff(pulses, axis=0)
    slopes /= np.linalg.norm(slopes, axis=1, keepdims=True)
    tried = np.unique(np.geomspace(1, rows, 24).astype(int))
    apart = np.arange(rows)[:, None] - tried
    coupled = abs(slopes[:rows] @ slopes[tried].T) > _FAINT_COUPLING
    return int(abs(apart[coupled]).max(initial=0)) + 4


def _band(pulses: np.ndarray, rows: int, width: int) -> np.ndarray:
    table = np.empty((rows, width))

    def fill(first: int) -> None:
        count = min(_BLOCK, rows - first)
        later = pulses.take(np.arange(first - 3, first - 3 + count + width), axis=0, mode="wrap")
        products = pulses[first : first + count] @ later.T
        sheared = np.lib.stride_tricks.sliding_window_view(products.ravel(), width)
        table[first : first + count] = sheared[:: count + width + 1]

    with ThreadPool() as pool:
        pool.each(fill, range(0, rows, _BLOCK), Job())
    return table


@by_value(1)
def _taylor_filters() -> np.ndarray:
    """Least-squares fits over the band, which fills half of the sampling rate."""
    angles = math.pi / 2 * np.cos((np.arange(8 * TAPS) + 0.5) * math.pi / (16 * TAPS))
    responses = np.exp(1j * np.outer(angles, np.arange(TAPS) - TAPS // 2))
    wanted = np.stack([(1j * angles) ** d / math.factorial(d) for d in range(TAYLOR_TERMS)], axis=1)
    real = [np.concatenate([matrix.real, matrix.imag]) for matrix in (responses, wanted)]
    filters = np.linalg.lstsq(real[0], real[1], rcond=1e-15)[0].T
    return np.ascontiguousarray(np.pad(filters, ((0, 0), (0, PADDED_TAPS - TAPS))))
