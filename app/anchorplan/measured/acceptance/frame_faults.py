"""Wrong units and mirrored axes, as the moves of a set of places that would undo them."""

from collections.abc import Iterator

import numpy as np

from anchorplan.measured.acceptance.findings import Finding
from anchorplan.plan.drawing import Axes

_UNITS_M = {"millimetres": 0.001, "centimetres": 0.01, "decimetres": 0.1, "inches": 0.0254}
_UNITS_M |= {"feet": 0.3048}
_MIRRORS = {
    "x runs the other way": [[-1, 0], [0, 1]],
    "y runs the other way": [[1, 0], [0, -1]],
    "x and y are exchanged": [[0, 1], [1, 0]],
    "x and y both run the other way": [[-1, 0], [0, -1]],
}


def unit_faults(what: str) -> Iterator[tuple[float, Finding]]:
    """The factor that mends each."""
    for unit, metres in _UNITS_M.items():
        for factor, slip in (
            (metres, f"{unit} were taken for metres"),
            (1 / metres, f"metres were taken for {unit}"),
        ):
            size = (
                f"{1 / factor:.4g} times too large"
                if factor < 1
                else f"{factor:.4g} times too small"
            )
            yield factor, Finding("unit", f"The {what} are {size}, as if {slip}.")


def scaled(axes: Axes, places: np.ndarray, factor: float) -> np.ndarray:
    return axes.to_plan(axes.from_plan(places) * factor)


def mirror_faults(
    axes: Axes, places: np.ndarray, targets: np.ndarray
) -> Iterator[tuple[np.ndarray, Finding]]:
    """`places` (spot, x or y) mirrored about the origin, or shifted to lie best on `targets`."""
    known = np.isfinite(targets).all(axis=1)
    for fault, matrix in _MIRRORS.items():
        images = axes.to_plan(axes.from_plan(places) @ matrix)
        finding = Finding("mirror", f"The fixes are a mirror image of the test points: {fault}.")
        yield images, finding
        if known.sum() >= 3:
            yield images + np.median((targets - images)[known], axis=0), finding


def diagnose_positions(axes: Axes, spots: np.ndarray, fixes: np.ndarray) -> tuple[Finding, ...]:
    """From each spot's median fix alone. A cause must take away most of a gross error."""
    known = np.isfinite(fixes).all(axis=1)
    spots, fixes = spots[known], fixes[known]

    def misfit_m(moved: np.ndarray, shifted: bool = False) -> float:
        gaps = moved - spots
        return float(np.percentile(np.hypot(*(gaps - shifted * np.median(gaps, axis=0)).T), 75))

    if not len(spots) or (before_m := misfit_m(fixes)) < 1:
        return ()
    # Points along one line fit their mirror image as well as they fit a shifted origin.
    shifted_m = misfit_m(fixes, True) if len(spots) >= 3 else before_m
    faults = [(scaled(axes, fixes, f), finding) for f, finding in unit_faults("logged positions")]
    faults += mirror_faults(axes, fixes, spots)
    moved, finding = min(faults, key=lambda fault: misfit_m(fault[0]))
    after_m = misfit_m(moved)
    if after_m < min(before_m / 5, shifted_m / 3, 1.5):
        return (finding,)
    return ()
