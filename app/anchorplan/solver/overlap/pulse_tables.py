"""The delayed pulse as a short vector, in a basis that suits every strength of diffuse power.

The pulses of a cell lie within a window of delays, and so in a space of few more dimensions than
the window's length times the bandwidth. The diffuse covariance is one matrix times a scalar, so one
eigendecomposition within that space serves every cell: its noise is then a weight on each axis.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from anchorplan.jobs import Job
from anchorplan.radio.delay_clusters import BATCH_PULSES
from anchorplan.radio.whitening import Whitening
from anchorplan.recent import by_value
from anchorplan.solver.kernels.arrays import aligned
from anchorplan.solver.kernels.curves import curve_table
from anchorplan.solver.kernels.lanes import SINGLE_WIDTH, WIDTH

MOST_TAPS = 24
_SINGLE_TAPS = 12
TAYLOR_TERMS = 32
_SAMPLES_A_BANDWIDTH = 3.3
# Crowded pulses differ in their last digits, and those differences still take information away.
_LEAST_SINGULAR_VALUE = 1e-15
_SHORTEST_WINDOW, _WINDOW_GROWTH = 6.0, 1.25
_FEWEST_TAILS, _USUAL_SCALE = 2, 0.3
# Over this diffuse power, far past any real radio's, a window loses more than 0.5 %.
_STRONGEST_IN_WINDOWS = 1e6

# The diffuse power on each axis, and the pulses as (sample, axis).
_Window = tuple[np.ndarray, np.ndarray]


class Samples(NamedTuple):
    """The pulses in one precision. Window n starts at `starts[n]`, and has `dimensions[n]` axes.

    Its `values` are the diffuse power over N0 on each axis, and then the pulse at each sampled
    delay from `taps` / 2 before 0. Row d of `taylor` turns the `taps` samples around one into
    the d-th Taylor coefficient there.
    """

    values: np.ndarray
    starts: np.ndarray
    dimensions: np.ndarray
    taylor: np.ndarray
    taps: int


class Pulses(NamedTuple):
    """Window n holds the delays up to `ends_ns[n]`.

    `alone` is N0 · M of a direct path without neighbours, by the diffuse scale times `strongest`.
    """

    doubles: Samples
    singles: Samples
    ends_ns: np.ndarray
    alone: np.ndarray
    strongest: float
    samples_per_ns: float
    bandwidth_ghz: float
    horizon_ns: float
    span_ns: float
    batch_ns: float


def pulses_of(whitening: Whitening, windowed: bool, job: Job) -> Pulses:
    """Windows take time to find, which pays only if most cells need these tables."""
    windowed &= bool(whitening.interference.max() < _STRONGEST_IN_WINDOWS)
    ends_ns = _window_ends_ns(whitening) if windowed else ()
    for end_ns in ends_ns:
        job.check()
        _window(whitening, end_ns)
    job.check()
    return _pulses(whitening, ends_ns)


def knots(whitening: Whitening, per_bandwidth: float) -> tuple[int, float]:
    """The knots in a period, and per ns; a whole number of them to each pulse duration."""
    radio = whitening.channel.radio
    per_pulse = math.ceil(per_bandwidth * (1 + radio.roll_off))
    return round(whitening.period_ns / radio.pulse_ns) * per_pulse, per_pulse / radio.pulse_ns


def sampled(whitening: Whitening, count: int, gain: np.ndarray | float) -> np.ndarray:
    """(delay, eigenvector) over one period, with `gain` on each frequency."""
    cosines, sines = np.split(whitening.basis, 2)
    spectrum = (cosines - 1j * sines).T * (whitening.amplitudes * gain * count / 2)
    spectrum[:, 0] *= 2
    return np.fft.irfft(spectrum, count).T


def _window_ends_ns(whitening: Whitening) -> tuple[float, ...]:
    """Past half the span, the whole basis is hardly longer than a window's."""
    ends_ns = _SHORTEST_WINDOW * whitening.channel.radio.pulse_ns * _WINDOW_GROWTH ** np.arange(32)
    return tuple(ends_ns[ends_ns < whitening.span_ns / 2].tolist())


@by_value(4)
def _pulses(whitening: Whitening, ends_ns: tuple[float, ...]) -> Pulses:
    windows = [_window(whitening, end_ns) for end_ns in ends_ns]
    windows.append((whitening.interference, _whole_span(whitening)))
    strongest = max(float(whitening.interference.max()), 1.0)
    return Pulses(
        _samples(windows, np.float64, WIDTH, MOST_TAPS),
        _samples(windows, np.float32, SINGLE_WIDTH, _SINGLE_TAPS),
        np.array([*ends_ns, math.inf]),
        _alone(whitening, strongest),
        strongest,
        knots(whitening, _SAMPLES_A_BANDWIDTH)[1],
        whitening.bandwidth_ghz,
        whitening.horizon_ns,
        whitening.span_ns,
        float(BATCH_PULSES * whitening.channel.radio.pulse_ns),
    )


@by_value(2)
def _whole_span(whitening: Whitening) -> np.ndarray:
    count, samples_per_ns = knots(whitening, _SAMPLES_A_BANDWIDTH)
    rows = np.arange(math.ceil(whitening.span_ns * samples_per_ns) + MOST_TAPS + 2) - MOST_TAPS // 2
    return sampled(whitening, count, 1.0)[rows % count]


@by_value(64)
def _window(whitening: Whitening, end_ns: float) -> _Window:
    nodes = np.cos(np.linspace(0, math.pi, int(1.2 * end_ns * whitening.bandwidth_ghz) + 32))
    pulses = whitening.whiten(whitening.spectra((1 + nodes) / 2 * end_ns), 0.0)
    axes, values, _ = np.linalg.svd(pulses, full_matrices=False)
    axes = _with_tails(axes[:, values > _LEAST_SINGULAR_VALUE * values[0]], whitening.interference)
    interference, turn = np.linalg.eigh((axes.T * whitening.interference) @ axes)
    count = math.ceil(end_ns * knots(whitening, _SAMPLES_A_BANDWIDTH)[1]) + MOST_TAPS + 2
    return np.maximum(interference, 0), _whole_span(whitening)[:count] @ (axes @ turn)


def _with_tails(axes: np.ndarray, interference: np.ndarray) -> np.ndarray:
    """Diffuse multipath outside the window tells of that inside: add the axes where C⁻¹s leaves."""
    weights = 1 / np.sqrt(1 + _USUAL_SCALE * interference)[:, None]
    tails = np.linalg.qr(axes * weights)[0] * weights
    tails -= axes @ (axes.T @ tails)
    count = _FEWEST_TAILS + -(axes.shape[1] + _FEWEST_TAILS) % WIDTH
    strongest = np.linalg.eigh(tails.T @ tails)[1][:, : -count - 1 : -1]
    return np.linalg.qr(np.c_[axes, tails @ strongest])[0]


def _samples(windows: list[_Window], dtype: type, width: int, taps: int) -> Samples:
    unused = (MOST_TAPS - taps) // 2
    dimensions = np.array([len(axes) + -len(axes) % width for axes, _ in windows])
    starts = np.cumsum([0, *dimensions * [1 + len(pulses) - unused for _, pulses in windows]])
    values = aligned(starts[-1], dtype=dtype)
    for number, (interference, pulses) in enumerate(windows):
        block = values[starts[number] : starts[number + 1]].reshape(-1, dimensions[number])
        used = len(interference)
        block[0, :used], block[1:, :used], block[:, used:] = interference, pulses[unused:], 0
    return Samples(values, starts, dimensions, _taylor_filters(taps), taps)


def _alone(whitening: Whitening, strongest: float) -> np.ndarray:
    pulse = whitening.spectra(np.zeros(1))
    value, slope = whitening.whiten(np.c_[pulse, 1j * whitening.angular_ghz[:, None] * pulse], 0).T
    logs = np.linspace(-14, math.log(strongest) + 0.1, 400)
    weights = 1 / (1 + np.outer(np.exp(logs) / strongest, whitening.interference))
    left = weights @ slope**2 - (weights @ (value * slope)) ** 2 / (weights @ value**2)
    return curve_table(lambda at: np.exp(np.interp(np.log(at + 1e-30), logs, np.log(left))))


@functools.cache
def _taylor_filters(taps: int) -> np.ndarray:
    """Least-squares fits over the band."""
    edge = math.pi / _SAMPLES_A_BANDWIDTH
    angles = edge * np.cos((np.arange(8 * taps) + 0.5) * math.pi / (16 * taps))
    responses = np.exp(1j * np.outer(angles, np.arange(taps) - taps // 2))
    wanted = np.stack([(1j * angles) ** d / math.factorial(d) for d in range(TAYLOR_TERMS)], axis=1)
    real = [np.concatenate([matrix.real, matrix.imag]) for matrix in (responses, wanted)]
    filters = np.linalg.lstsq(real[0], real[1], rcond=1e-15)[0].T
    table = aligned(TAYLOR_TERMS, MOST_TAPS)
    table[:] = np.pad(filters, ((0, 0), (0, MOST_TAPS - taps)))
    return table
