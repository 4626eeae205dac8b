"""Finds the paths in a signal without knowing the plan: strongest first, each one subtracted."""

import numpy as np

from anchorplan.measured.simulation.experiment import Signal
from anchorplan.measured.simulation.likelihood import Fit, Receiver
from anchorplan.radio.pulse import LIGHT_M_PER_NS

# Weak paths are worth a few false alarms: noise passes this energy (5.4 dB) 3 % of the time.
THRESHOLD = 3.5
_MOST_PATHS = 40
_CLOSEST_PULSES = 0.4
_POLISHING_STEPS = 2


def detect(signal: Signal, samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The lengths in metres and the energies over the noise of what stands out of (1, sample)."""
    receiver, taps_ns = Receiver(signal), signal.window.tap_delays_ns
    closest_ns = _CLOSEST_PULSES * signal.window.radio.pulse_ns
    whitened = residual = receiver.whiten(samples)
    delays_ns, energies = np.empty(0), np.empty(0)
    while len(delays_ns) < _MOST_PATHS:
        free = (abs(taps_ns[:, None] - delays_ns) > closest_ns).all(axis=1)
        scan = receiver.scan(residual)[0] * free
        if scan.max() < THRESHOLD:
            break
        delays_ns = np.append(delays_ns, taps_ns[scan.argmax()])
        delays_ns, fit = _polished(receiver, whitened, delays_ns, closest_ns)
        residual, energies = fit.residual, fit.energies[0]
    return signal.origin_m + delays_ns * LIGHT_M_PER_NS, energies


def _polished(
    receiver: Receiver, whitened: np.ndarray, delays_ns: np.ndarray, closest_ns: float
) -> tuple[np.ndarray, Fit]:
    """Moves all delays together, as long as that helps and keeps them apart."""
    fit = receiver.fit(whitened, delays_ns[None])
    for _ in range(_POLISHING_STEPS):
        move_m = np.linalg.solve(fit.stiffness[0] + np.eye(len(delays_ns)), fit.pull[0])
        moved_ns = delays_ns + np.clip(move_m / LIGHT_M_PER_NS, -closest_ns / 2, closest_ns / 2)
        if (np.diff(np.sort(moved_ns)) < closest_ns / 2).any():
            break
        moved = receiver.fit(whitened, moved_ns[None])
        if moved.misfit[0] >= fit.misfit[0]:
            break
        delays_ns, fit = moved_ns, moved
    return delays_ns, fit
