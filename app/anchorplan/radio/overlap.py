"""What is left of each path's delay information when the paths overlap.

This is Λ_A − Λ_B Λ_C⁻¹ Λ_Bᵀ of eq. (28) and (41), from the blocks (9) to (12), less the amplitudes.
"""

import numpy as np

from anchorplan.radio.delay_clusters import (
    BATCH_PULSES,
    SERIES_TERMS,
    batch_end,
    cluster_end,
    next_divided_difference,
)
from anchorplan.radio.whitening import Whitening


def overlap_matrix(whitening: Whitening, excess_ns: np.ndarray, diffuse_scale: float) -> np.ndarray:
    """N0 · M, where M = DᵀC⁻¹D − DᵀC⁻¹P (PᵀC⁻¹P)⁻¹ PᵀC⁻¹D; (path, path), in GHz²."""
    order = np.argsort(excess_ns)
    delays_ns, channel = excess_ns[order], whitening.channel
    matrix = np.zeros((len(order), len(order)))
    window_ns = BATCH_PULSES * channel.radio.pulse_ns
    first = 0
    while first < len(order):
        shift_ns, scale = 0.0, diffuse_scale
        if delays_ns[first] > whitening.horizon_ns:
            # The profile's tail keeps its shape, so late paths can be moved and the tail scaled.
            shift_ns = delays_ns[first] - whitening.horizon_ns
            here, there = channel.inr(np.array([delays_ns[first], whitening.horizon_ns]))
            scale *= here / there if there else 0.0
        end = batch_end(delays_ns, first, len(order), whitening.span_ns + shift_ns, window_ns)
        end = max(end, first + 1)
        left = _residual_derivatives(whitening, delays_ns[first:end] - shift_ns, scale)
        matrix[np.ix_(order[first:end], order[first:end])] = left.T @ left
        first = end
    return matrix


def _residual_derivatives(whitening: Whitening, delays_ns: np.ndarray, scale: float) -> np.ndarray:
    """The whitened D, less what P explains. M is its Gram matrix, and so never negative."""
    derivatives = 1j * whitening.angular_ghz[:, None] * whitening.spectra(delays_ns)
    whitened = whitening.whiten(derivatives, scale)
    span, _ = np.linalg.qr(whitening.whiten(_pulse_span(whitening, delays_ns), scale))
    return whitened - span @ (span.T @ whitened)


def _pulse_span(whitening: Whitening, delays_ns: np.ndarray) -> np.ndarray:
    """(frequency, path): spectra that span the same space as the pulses, also at equal delays."""
    delays = delays_ns * whitening.bandwidth_ghz
    factors = (
        1j * whitening.angular_ghz[:, None] / whitening.bandwidth_ghz / np.arange(1, SERIES_TERMS)
    )
    taylor = np.cumprod(np.insert(factors, 0, 1, axis=1), axis=1)
    series, columns, first = np.zeros(SERIES_TERMS), [], 0
    while first < len(delays):
        end = cluster_end(delays, first, len(delays))
        centre = (delays[first] + delays[end - 1]) / 2
        pulse = whitening.spectra(np.array([centre / whitening.bandwidth_ghz]))[:, 0]
        for level, delay in enumerate(delays[first:end]):
            next_divided_difference(series, level, delay - centre)
            columns.append(pulse * (taylor @ series))
        first = end
    return np.transpose(columns)
