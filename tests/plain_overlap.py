"""The overlap bound written straight from its definition, in the time domain.

It shares nothing with the package but the list of paths. It cannot take equal delays.
"""

import numpy as np

LIGHT = 0.299792458


def pulse(time_ns, radio):
    x, r = time_ns / radio.pulse_ns + 1e-7, radio.roll_off
    top = np.sin(np.pi * x * (1 - r)) + 4 * r * x * np.cos(np.pi * x * (1 + r))
    return top / (np.pi * x * (1 - (4 * r * x) ** 2)) / np.sqrt(radio.pulse_ns)


def plain_peb(plan, paths, margin_pulses=10):
    radio, diffuse = plan.radio, plan.diffuse
    gain_at_1m = (LIGHT / (4 * np.pi * radio.carrier_ghz)) ** 2
    noise = gain_at_1m / 10 ** (radio.snr_at_1m_db / 10)
    information = np.zeros((2, 2))
    for source in {path.source for path in paths}:
        own = [path for path in paths if path.source == source]
        delays, lengths = np.array([(path.excess_delay_ns, path.length_m) for path in own]).T
        step, margin = radio.pulse_ns / (1 + radio.roll_off) / 1.01, margin_pulses * radio.pulse_ns
        times = np.arange(-margin, delays.max() + margin, step)[:, None]
        excess = np.arange(step / 16, delays.max() + margin, step / 8)
        decay, rise, chi = diffuse.decay_ns, diffuse.rise_ns, diffuse.chi
        profile = diffuse.power * (decay + rise) / (decay * (decay + rise * (1 - chi)))
        profile *= (1 - chi * np.exp(-excess / rise)) * np.exp(-excess / decay)
        shifted = pulse(times - excess, radio)
        covariance = noise / step * np.eye(len(times)) + shifted * profile @ shifted.T * step / 8
        p = pulse(times - delays, radio)
        d = (pulse(times - delays - 1e-3, radio) - pulse(times - delays + 1e-3, radio)) / 2e-3
        white_p, white_d = np.split(np.linalg.solve(covariance, np.hstack([p, d])), 2, axis=1)
        m = d.T @ white_d - d.T @ white_p @ np.linalg.solve(p.T @ white_p, p.T @ white_d)
        losses = 10 ** (-0.3 * np.array([path.order for path in own]))
        gains = np.sqrt(gain_at_1m * losses) / lengths
        gains = gains * np.exp(-2j * np.pi * radio.carrier_ghz * lengths / LIGHT)
        gradients = np.array([path.gradient[:2] for path in own]) / LIGHT
        information += gradients.T @ (2 * np.outer(gains, gains.conj()).real * m) @ gradients
    return np.sqrt(np.trace(np.linalg.inv(information)))
