"""Trims wedges to where a path can pass over, or bounce below, the tops of low obstacles.

Beams are traced from above, so each low obstacle doubles them, and most of the combinations fit
no slope. Trimming is conservative: `bundles` still tests every cell that is left.
"""

import math
from typing import Any

import numpy as np

from anchorplan.compiled import inlined, kernel
from anchorplan.geometry.regions import Fan, wedge_sides
from anchorplan.solver.kernels.arrays import Terms

_MARGIN_M = 0.01


def trimmed(
    fan: Fan, faces: np.ndarray, vertical_paths: np.ndarray, terms: Terms
) -> tuple[np.ndarray, np.ndarray]:
    """The wedges that are left, and their sides."""
    if not np.isfinite(faces["height"]).any():
        return fan.wedges, fan.sides
    depths = np.empty((len(fan.wedges), 2))
    _find_depths(terms, fan.beams, fan.wedges, faces, vertical_paths, depths)
    kept = depths[:, 0] < depths[:, 1]
    wedges, (near, far) = fan.wedges[kept], depths[kept].T
    ends = wedges["a"] + wedges["b"] * np.array([wedges["low"], wedges["high"]])
    ends_sooner = ends.max(axis=0) < 1 / far
    wedges["a"][ends_sooner], wedges["b"][ends_sooner] = 1 / far[ends_sooner], 0.0
    x, y, nx, ny = (fan.beams[field][wedges["beam"]] for field in ("x", "y", "nx", "ny"))
    slopes, far_line = (wedges["low"], wedges["high"]), (wedges["a"], wedges["b"])
    return wedges, wedge_sides((x, y), (nx, ny), near, slopes, far_line)


@kernel
def _find_depths(
    terms: Terms,
    beams: np.ndarray,
    wedges: np.ndarray,
    faces: np.ndarray,
    vertical_paths: np.ndarray,
    depths: np.ndarray,
) -> None:
    """Write the least and the greatest depth at which any vertical path may exist."""
    for index in range(len(wedges)):
        wedge = wedges[index]
        beam, near, far = beams[wedge.beam], math.inf, 0.0
        for vertical in vertical_paths:
            if beam.order + vertical.floors + vertical.ceilings <= terms.max_order:
                least, most = _inverse_depths(terms, beams, wedge, faces, vertical.rise_m)
                if least <= most:
                    near, far = min(near, 1 / most), max(far, 1 / least)
        depths[index, 0], depths[index, 1] = max(near - _MARGIN_M, beam.near), far + _MARGIN_M


@inlined
def _inverse_depths(
    terms: Terms, beams: np.ndarray, wedge: Any, faces: np.ndarray, rise_m: float
) -> tuple[float, float]:
    """A gate lies at the share `factor / depth` of the path, and there the height must fit."""
    beam, index = beams[wedge.beam], wedge.beam
    farthest = min(wedge.a + wedge.b * wedge.low, wedge.a + wedge.b * wedge.high)
    least, most = max(farthest, 1e-12), 1 / beam.near
    while beams[index].parent >= 0 and least <= most:
        gate = beams[index]
        top_m, index = faces[gate.face].height, gate.parent
        if top_m < math.inf:
            one, other = _factor(beam, gate, wedge.low), _factor(beam, gate, wedge.high)
            smallest, largest = min(one, other), max(one, other)
            shares = smallest * least, min(largest * most, 1.0)
            first, last = _fitting_shares(terms, rise_m, shares, top_m, gate.passes)
            if first > last:
                return 1.0, 0.0
            least, most = max(least, first / largest), min(most, last / smallest)
    return least, most


@inlined
def _factor(beam: Any, gate: Any, slope: float) -> float:
    dx, dy = beam.nx - slope * beam.ny, beam.ny + slope * beam.nx
    across = (beam.rxx * dx + beam.ryx * dy) * gate.gate_x
    across += (beam.rxy * dx + beam.ryy * dy) * gate.gate_y
    return gate.near / max(abs(across), 1e-12)


@inlined
def _fitting_shares(
    terms: Terms, rise_m: float, shares: tuple[float, float], top_m: float, passes: bool
) -> tuple[float, float]:
    """The first and last of `shares` at which the path is above the top, or else below it."""
    # Unfolded, the fitting heights are a band about each image of the ceiling or of the floor.
    period_m, start_m = 2 * terms.ceiling_m, terms.source_height_m - terms.ceiling_m * passes
    half_m = (terms.ceiling_m - top_m if passes else top_m) + _MARGIN_M
    if rise_m < 0:
        start_m = -start_m
    low_m, high_m = start_m + abs(rise_m) * shares[0], start_m + abs(rise_m) * shares[1]
    first_m = np.ceil((low_m - half_m) / period_m) * period_m - half_m
    last_m = np.floor((high_m + half_m) / period_m) * period_m + half_m
    if first_m > last_m - half_m:
        return 1.0, 0.0
    return (
        (first_m - start_m) / abs(rise_m) if first_m > low_m else 0.0,
        (last_m - start_m) / abs(rise_m) if last_m < high_m else math.inf,
    )
