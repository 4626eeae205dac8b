"""Puts a record on the axis of excess delay, and projects it on the pulse at every delay."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft

from anchorplan.measured.survey.expected_paths import straight_ns
from anchorplan.measured.survey.recordings import Record
from anchorplan.radio.link import Link
from anchorplan.radio.pulse import power_spectrum

_STEPS_A_PULSE = 32
_MOST_STEPS = 1 << 19
# The first path is the first peak above both of these: the noise, and the highest peak's sidelobes.
_OVER_NOISE = 15.0
_UNDER_PEAK = 0.07


@dataclass(frozen=True, eq=False)
class Response:
    """`values` are the amplitude that a path would have at each of `excess_ns`."""

    excess_ns: np.ndarray
    values: np.ndarray

    def at(self, excess_ns: np.ndarray) -> np.ndarray:
        return np.interp(excess_ns, self.excess_ns, self.values)

    def holds(self, excess_ns: np.ndarray, margin_ns: float = 0.0) -> np.ndarray:
        first_ns, last_ns = self.excess_ns[0] + margin_ns, self.excess_ns[-1] - margin_ns
        return (excess_ns >= first_ns) & (excess_ns <= last_ns)


def response_of(record: Record, link: Link) -> Response:
    """Without a common time base, the first path found is taken for the first one expected."""
    radio = link.plan.radio
    size = fft.next_fast_len(len(record.samples) + 16)
    finer = max(
        1, min(math.ceil(_STEPS_A_PULSE * record.step_ns / radio.pulse_ns), _MOST_STEPS // size)
    )
    frequency_ghz = fft.fftfreq(size, record.step_ns)
    pulse = np.sqrt(power_spectrum(radio, frequency_ghz) / record.step_ns)
    spectrum = np.zeros(size * finer, complex)
    bins = np.rint(frequency_ghz * size * record.step_ns).astype(int)
    spectrum[bins] = fft.fft(record.samples / (record.preamble_count or 1), size) * pulse
    values = finer * fft.ifft(spectrum)[: (len(record.samples) - 1) * finer + 1]
    times_ns = np.arange(len(values)) * record.step_ns / finer
    if record.start_ns is not None:
        return Response(times_ns + record.start_ns - straight_ns(link), values)
    first_ns = _first_path_ns(record, times_ns, abs(values) ** 2, radio.pulse_ns)
    expected_ns = min(link.column("excess_ns"), default=0.0)
    return Response(times_ns - first_ns + expected_ns, values)


def _first_path_ns(
    record: Record, times_ns: np.ndarray, power: np.ndarray, pulse_ns: float
) -> float:
    if record.first_path_index is not None:
        # The chip marks the leading edge. The peak follows within a pulse.
        edge_ns = record.first_path_index * record.step_ns
        start = int(np.searchsorted(times_ns, edge_ns - pulse_ns / 4))
        stop = int(np.searchsorted(times_ns, edge_ns + pulse_ns))
    else:
        # The lower quartile lies in the noise even if most of the record is signal.
        noise = np.quantile(power, 0.25) / -math.log(0.75)
        threshold = min(max(_OVER_NOISE * noise, _UNDER_PEAK * power.max()), power.max())
        start, stop = int(np.argmax(power >= threshold)), len(power)
    stretch = power[min(start, len(power) - 1) : stop + 1]
    peaks = np.flatnonzero((stretch[1:-1] >= stretch[:-2]) & (stretch[1:-1] > stretch[2:]))
    peak = start + (peaks[0] + 1 if len(peaks) else stretch.argmax())
    return float(times_ns[min(peak, len(power) - 1)])
