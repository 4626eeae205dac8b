"""What a tag at one point receives, and how each path's length depends on the unknowns."""

from dataclasses import dataclass

import numpy as np

from anchorplan.measured.signals import Window, carrier_phases, synthesise
from anchorplan.plan.settings import Radio
from anchorplan.radio.pulse import LIGHT_M_PER_NS


@dataclass(frozen=True, eq=False)
class Signal:
    """One received signal, which holds the experiment's `paths`. `origin_m` is its delay 0."""

    window: Window
    tap_inr: np.ndarray
    paths: slice
    origin_m: float

    def delays_ns(self, lengths_m: np.ndarray) -> np.ndarray:
        """The delays of its own paths, from the lengths (…, path) of all."""
        return (lengths_m[..., self.paths] - self.origin_m) / LIGHT_M_PER_NS


@dataclass(frozen=True, eq=False)
class Experiment:
    """Unknowns are shifts in metres from the point that the experiment was laid out for.

    The first are the tag's x, y and, if `height_range_m` is set, z. `legs` (path, 3) are the
    unfolded paths; `motion` (path, 3, unknown) moves them; `clocks` (path, unknown) adds the clock
    offsets, of which `tag_clocks` are the tag's. `links` tells which link each path belongs to.
    `survey_m` (path, error) is what one σ of each misplaced wall or anchor adds to each length.
    """

    radio: Radio
    signals: tuple[Signal, ...]
    links: np.ndarray
    legs: np.ndarray
    motion: np.ndarray
    clocks: np.ndarray
    tag_clocks: tuple[int, ...]
    height_range_m: tuple[float, float] | None
    snr: np.ndarray
    inr: np.ndarray
    variance_m2: np.ndarray
    survey_m: np.ndarray
    random_phases: bool

    @property
    def unknown_count(self) -> int:
        return self.clocks.shape[1]

    @property
    def sinr(self) -> np.ndarray:
        return self.snr / (1 + self.inr)

    def lengths_m(self, shifts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Apparent lengths (case, path) and their slopes (case, path, unknown)."""
        legs = self.legs + np.tensordot(shifts, self.motion, (1, 2))
        lengths_m = np.maximum(np.linalg.norm(legs, axis=-1), 1e-9)
        slopes = np.einsum("cpa,pau->cpu", legs / lengths_m[..., None], self.motion)
        return lengths_m + shifts @ self.clocks.T, slopes + self.clocks

    def receive(self, count: int, random: np.random.Generator) -> list[np.ndarray]:
        """For each signal, (trial, sample). Each trial draws its walls and anchors anew."""
        misplaced_m = random.standard_normal((count, self.survey_m.shape[1])) @ self.survey_m.T
        return self.signals_of(np.linalg.norm(self.legs, axis=-1) + misplaced_m, random)

    def signals_of(self, true_m: np.ndarray, random: np.random.Generator) -> list[np.ndarray]:
        """From lengths (trial, path). The ranging floor shifts each path at random."""
        exact_m, shape = np.linalg.norm(self.legs, axis=-1), true_m.shape
        lengths_m = true_m + np.sqrt(self.variance_m2) * random.standard_normal(shape)
        phases = np.broadcast_to(carrier_phases(self.radio, exact_m), shape)
        if self.random_phases:
            phases = np.exp(2j * np.pi * random.random(shape))
        amplitudes = np.sqrt(self.snr) * phases
        return [
            synthesise(
                signal.window,
                signal.delays_ns(lengths_m),
                amplitudes[:, signal.paths],
                signal.tap_inr,
                random,
            )
            for signal in self.signals
        ]
