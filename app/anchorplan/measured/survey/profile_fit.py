"""Fits the diffuse profile and the noise level to what the paths leave of the records."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares

from anchorplan.measured.signals import pulse_correlation
from anchorplan.measured.survey.path_estimates import spot_of
from anchorplan.measured.survey.separation import GRID_PULSES, Separation
from anchorplan.plan.document import Plan
from anchorplan.plan.settings import Diffuse, Radio
from anchorplan.radio.diffuse import power_delay_profile
from anchorplan.radio.pulse import noise_density, to_db

_FINE = 4
_SMEAR_PULSES = 4
# The bins around the profile's onset, and the delays from which power leaks into them.
_ONSET = abs(GRID_PULSES) < 12
_ONSET_SOURCE_PULSES = (np.arange(2 * _FINE * 24) + 0.5) / (2 * _FINE)
_LEAST_BINS = 40
_LEAST_SPOTS = 10
# How much better than noise alone the profile must fit, in squared deviations.
_SIGNIFICANT = 40
# The same for another χ than the plan's: the 95 % level.
_OTHER_CHI = 3.84
# Records cannot tell this from 1, while the direct path's SINR would grow without limit.
_MOST_CHI = 0.98
_GAIN_CONTROL_DB = 6
# However many records there are, a bin is trusted no more closely than this.
_MODEL_ERROR = 0.1


@dataclass(frozen=True, eq=False)
class ProfileFit:
    """`measured` and `fitted` are the residual's power over the noise at each of `excess_ns`.

    `noise` is in the records' own units. `diffuse` has no power if none stands out of the noise.
    """

    diffuse: Diffuse
    snr_at_1m_db: float
    noise: float
    excess_ns: np.ndarray
    measured: np.ndarray
    fitted: np.ndarray
    notes: tuple[str, ...]


def fit_profile(plan: Plan, separations: Sequence[Separation]) -> ProfileFit | None:
    """None if the records are too short. The plan's fall of power with distance is kept."""
    left = np.array([each.left for each in separations]).reshape(-1, len(GRID_PULSES))
    valid = np.isfinite(left)
    counts = valid.sum(axis=0)
    used = counts > counts.max() / 10
    if (used & (GRID_PULSES > 0)).sum() < _LEAST_BINS or not np.nanmax(left) > 0:
        return None
    scales = np.array([each.link.diffuse_scale * each.link.channel.gain for each in separations])
    power = np.nanmean(left[:, used], axis=0)
    power = np.maximum(power, power.max() * 1e-12)
    shares = scales[:, None] * valid / np.maximum(counts, 1)
    curve = _Curve(plan.radio, used, shares.sum(axis=0), _leakage(plan.radio, separations, shares))
    # Neighbouring bins are half a pulse apart, so about every second one is independent.
    weights = (2 / counts[used] + _MODEL_ERROR**2) ** -0.5
    noise, shape = curve.fit(power, weights, plan.diffuse)
    snr_at_1m_db, notes = _calibrated(plan, separations, noise)
    density = noise_density(replace(plan.radio, snr_at_1m_db=snr_at_1m_db))
    return ProfileFit(
        diffuse=replace(shape, power=min(_rounded(shape.power * density), 1.0)),
        snr_at_1m_db=snr_at_1m_db,
        noise=noise,
        excess_ns=GRID_PULSES[used] * plan.radio.pulse_ns,
        measured=power / noise,
        fitted=curve.over_noise(shape),
        notes=(*notes, *_cautions(separations, left, shape)),
    )


def pulse_smear(radio: Radio, step_ns: float) -> tuple[np.ndarray, np.ndarray]:
    """Offsets from a delay, and how many ns of the profile at each a projection takes in."""
    half = round(_SMEAR_PULSES * radio.pulse_ns / step_ns)
    offsets_ns = (np.arange(-half, half) + 0.5) * step_ns
    return offsets_ns, pulse_correlation(radio, offsets_ns) ** 2 * step_ns


def _leakage(radio: Radio, separations: Sequence[Separation], shares: np.ndarray) -> np.ndarray:
    """The records' mean. It matters only at the onset, where strong power lies beside none."""
    grid_ns, source_ns = GRID_PULSES[_ONSET] * radio.pulse_ns, _ONSET_SOURCE_PULSES * radio.pulse_ns
    direct = pulse_correlation(radio, grid_ns[:, None] - source_ns)
    total = np.zeros(direct.shape)
    for each, share in zip(separations, shares[:, _ONSET], strict=True):
        total += share[:, None] * each.leakage(grid_ns, source_ns, direct)
    return total


@dataclass(frozen=True, eq=False)
class _Curve:
    """The residual's expected power on the `used` bins. `scales` is the links' mean share of it.

    Here a profile's `power` is over the noise density.
    """

    radio: Radio
    used: np.ndarray
    scales: np.ndarray
    leakage: np.ndarray

    def over_noise(self, shape: Diffuse) -> np.ndarray:
        step_ns = (GRID_PULSES[1] - GRID_PULSES[0]) * self.radio.pulse_ns / _FINE
        fine_ns = GRID_PULSES[0] * self.radio.pulse_ns + step_ns * (
            np.arange(len(GRID_PULSES) * _FINE) + 0.5
        )
        _, shares = pulse_smear(self.radio, step_ns)
        smeared = np.convolve(power_delay_profile(shape, fine_ns), shares, "same")
        expected = self.scales * smeared[::_FINE]
        sources = power_delay_profile(shape, _ONSET_SOURCE_PULSES * self.radio.pulse_ns)
        expected[_ONSET] = self.leakage @ sources * step_ns
        return 1 + expected[self.used]

    def fit(self, power: np.ndarray, weights: np.ndarray, usual: Diffuse) -> tuple[float, Diffuse]:
        """The noise and the profile. The rise leans on the `usual`.

        A pulse hardly resolves χ, so the usual one stays unless the records speak against it.
        """
        pulse_ns, floor = self.radio.pulse_ns, float(np.quantile(power, 0.2))
        above = np.maximum(power - floor, 0) * (GRID_PULSES[self.used] > 0) + 1e-9 * floor
        mean_ns = max(np.average(GRID_PULSES[self.used], weights=above), 1) * pulse_ns
        total = above.sum() * pulse_ns / 2 / floor / max(self.scales[self.used].mean(), 1e-20)

        def shape_of(values: np.ndarray) -> Diffuse:
            strength, decay_ns, rise_share = np.exp(values[1:4]).tolist()
            chi = float(values[4]) if len(values) > 4 else usual.chi
            rise_ns = decay_ns * rise_share
            return Diffuse(strength, decay_ns, rise_ns, chi, (), usual.distance_exponent)

        # A rise that is slower than the decay could stand in for it, so it is ruled out.
        lower = np.array([-np.inf, -50, math.log(pulse_ns / 2), math.log(0.01), 0])
        upper = np.array([np.inf, 80, math.log(10_000), 0, _MOST_CHI])
        start = np.append(np.log([floor, total, mean_ns, usual.rise_ns / usual.decay_ns]), 0.5)
        start = np.clip(start, lower + 1e-3, upper - 1e-3)

        def misfits(values: np.ndarray) -> np.ndarray:
            expected = math.exp(values[0]) * self.over_noise(shape_of(values))
            return np.append(weights * _deviance(power / expected), values[3] - start[3])

        held, free = (
            least_squares(misfits, start[:count], bounds=(lower[:count], upper[:count]))
            for count in (4, 5)
        )
        best = free if 2 * (held.cost - free.cost) > _OTHER_CHI else held
        level = float(np.average(power, weights=weights**2))
        if ((weights * _deviance(power / level)) ** 2).sum() - 2 * best.cost < _SIGNIFICANT:
            return level, replace(usual, power=0.0, samples=(), preset="")
        shape = shape_of(best.x)
        decay_ns, rise_ns = _rounded(shape.decay_ns), max(_rounded(shape.rise_ns), 0.01)
        shape = replace(shape, decay_ns=decay_ns, rise_ns=rise_ns, chi=round(shape.chi, 3))
        return math.exp(best.x[0]), shape


def _deviance(ratio: np.ndarray) -> np.ndarray:
    """Its square is the misfit of a mean of exponentially distributed powers."""
    return np.sign(ratio - 1) * np.sqrt(2 * np.maximum(ratio - 1 - np.log(ratio), 0))


def _calibrated(
    plan: Plan, separations: Sequence[Separation], noise: float
) -> tuple[float, list[str]]:
    """The SNR at 1 m. Records come in any units, so clear direct paths set the scale."""
    direct = [
        (each.resolved[0], (each.power[0] / noise - 1) / first.snr)
        for each in separations
        for first in each.link.arrivals[:1]
        if each.recorded[0] and not first.path.bounces and not first.path.crossings
    ]
    clean = [ratio for resolved, ratio in direct if resolved]
    ratio = float(np.median(clean or [ratio for _, ratio in direct] or [0.0]))
    if ratio <= 0:
        note = "No clear direct path sets the records' scale, so the plan's SNR at 1 m is kept."
        return plan.radio.snr_at_1m_db, [note]
    rough = "Reflections overlap every direct path, so the SNR at 1 m and the power are rough."
    return round(min(plan.radio.snr_at_1m_db + to_db(ratio), 300), 1), [] if clean else [rough]


def _cautions(separations: Sequence[Separation], left: np.ndarray, shape: Diffuse) -> list[str]:
    notes = []
    if not shape.power:
        notes.append("No diffuse multipath stands out of the noise.")
    elif len({(each.link.source, spot_of(each)) for each in separations}) < _LEAST_SPOTS:
        notes.append("The profile rests on few spots, so it holds their own reflections too.")
    quiet = left[:, GRID_PULSES < -_SMEAR_PULSES]
    quiet = quiet[np.isfinite(quiet).sum(axis=1) >= _LEAST_BINS]
    if len(quiet):
        low, high = np.quantile(np.nanmean(quiet, axis=1), [0.05, 0.95])
        if low > 0 and to_db(high / low) > _GAIN_CONTROL_DB:
            notes.append(
                f"The noise differs by {to_db(high / low):.0f} dB between records, as with "
                "automatic gain control. The SNR at 1 m and the diffuse power are unreliable."
            )
    return notes


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")
