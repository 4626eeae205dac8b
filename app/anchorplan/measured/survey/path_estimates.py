"""Each expected path's SINR, or why there is none."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from anchorplan.measured.survey.moments import (
    LEAST_SPOTS,
    PATCH_RADIUS_M,
    moments_of,
    patches_of,
)
from anchorplan.measured.survey.separation import Separation
from anchorplan.plan.sinr_table import path_name
from anchorplan.radio.pulse import LIGHT_M_PER_NS, to_db

Status = Literal[
    "estimated", "uncertain", "one-spot", "few-spots", "overlap", "too-weak", "not-recorded"
]

# Diffuse multipath stays the same within about this many wavelengths.
_SPOT_WAVELENGTHS = 0.25
_LARGE_CORRECTION_DB = 1.0
_REMARKS: dict[Status, str] = {
    "estimated": "",
    "uncertain": "May be diffuse multipath alone, so left out of the table",
    "one-spot": "One spot cannot tell diffuse multipath from a reflection",
    "few-spots": f"Needs {LEAST_SPOTS} spots or more, within {PATCH_RADIUS_M:g} m of their centre",
    "overlap": "Overlaps too much with ",
    "too-weak": "Varies as much as diffuse multipath alone",
    "not-recorded": "Arrives outside the recordings",
}


@dataclass(frozen=True)
class PathEstimate:
    """`records` and `spots` count what the estimate rests on, or else where the path is expected.

    `interval_db` is the 95 % confidence interval; its lower end may be minus infinity. `inr_db`
    comes from the fitted profile. `sinr_db` less `correction_db` is what the moments alone give.
    """

    anchor: str
    walls: tuple[str, ...]
    excess_ns: float
    modelled_sinr_db: float
    records: int
    spots: int
    status: Status = "estimated"
    sinr_db: float | None = None
    interval_db: tuple[float, float] | None = None
    inr_db: float | None = None
    correction_db: float = 0.0
    overlaps: str = ""

    @property
    def remark(self) -> str:
        if self.sinr_db is not None and abs(self.correction_db) > _LARGE_CORRECTION_DB:
            alone = f"The moments alone give {self.sinr_db - self.correction_db:.1f} dB"
            return _REMARKS[self.status] or f"{alone}; the rest is from the fitted profile"
        return _REMARKS[self.status] + self.overlaps

    def with_interference(self, inr: float, projected_inr: float) -> "PathEstimate":
        """An SINR counts the profile at the path's delay, but a projection takes in its mean
        under the pulse: less where it is level, and more at the onset, where the direct path lies.

        The onset is known least, so the direct path's interval also spans the uncorrected one.
        """
        if self.sinr_db is None or self.interval_db is None or not 1e-3 < inr < 1e20:
            return self
        by_db = to_db((1 + projected_inr) / (1 + inr))
        shifts_db = [by_db] if self.walls else [by_db, 0.0]
        low_db, high_db = self.interval_db
        return replace(
            self,
            sinr_db=self.sinr_db + by_db,
            interval_db=(low_db + min(shifts_db), high_db + max(shifts_db)),
            inr_db=round(to_db(inr), 1),
            correction_db=by_db,
        )


def spot_of(separation: Separation) -> tuple[int, int]:
    link = separation.link
    size_m = _SPOT_WAVELENGTHS * LIGHT_M_PER_NS / link.plan.radio.carrier_ghz
    x, y = link.receiver.position
    return round(x / size_m), round(y / size_m)


def estimate_paths(separations: Sequence[Separation]) -> Iterator[PathEstimate]:
    """From the records of one anchor. A direct path through walls has no row in an SINR table."""
    patches = patches_of(np.array([each.link.receiver.position for each in separations]))
    spots = np.unique([spot_of(each) for each in separations], axis=0, return_inverse=True)[1]
    places: dict[tuple[str, ...], list[tuple[int, int]]] = {}
    for record, each in enumerate(separations):
        for index, arrival in enumerate(each.link.arrivals):
            if not arrival.path.crossings:
                places.setdefault(arrival.path.walls, []).append((record, index))
    for walls in sorted(places, key=len):
        records = [record for record, _ in places[walls]]
        seen = [(separations[record], index) for record, index in places[walls]]
        yield _estimate(seen, patches[records], spots.ravel()[records], not spots.any())


def _estimate(
    seen: list[tuple[Separation, int]], patches: np.ndarray, spots: np.ndarray, stood_still: bool
) -> PathEstimate:
    arrivals = [each.link.arrivals[index] for each, index in seen]
    estimate = PathEstimate(
        anchor=seen[0][0].link.source.name,
        walls=arrivals[0].path.walls,
        excess_ns=float(np.median([arrival.excess_ns for arrival in arrivals])),
        modelled_sinr_db=to_db(float(np.median([arrival.modelled_sinr for arrival in arrivals]))),
        records=len(seen),
        spots=len(set(spots)),
    )
    recorded = np.array([each.recorded[index] for each, index in seen])
    resolved = np.array([each.resolved[index] for each, index in seen])
    lengths_m = np.array([arrival.path.length_m for arrival in arrivals])
    powers = np.array([each.power[index] for each, index in seen]) * lengths_m**2
    moments = moments_of(powers[resolved], patches[resolved], spots[resolved].tolist())
    if moments:
        sinr_db, low_db, high_db = moments.sinr_db()
        estimate = replace(estimate, records=moments.records, spots=moments.spots)
        if moments.spread >= 1:
            return replace(estimate, status="too-weak")
        status: Status = "estimated" if np.isfinite(low_db) else "uncertain"
        return replace(estimate, status=status, sinr_db=sinr_db, interval_db=(low_db, high_db))
    if not recorded.any():
        return replace(estimate, status="not-recorded")
    if stood_still or len(seen) > estimate.spots == len(set(patches)):
        return replace(estimate, status="one-spot")
    if moments_of(powers[recorded], patches[recorded], spots[recorded].tolist()) is None:
        return replace(estimate, status="few-spots")
    neighbours = Counter(
        _nearest_other(*place) for place in seen if not place[0].resolved[place[1]]
    )
    return replace(estimate, status="overlap", overlaps=neighbours.most_common(1)[0][0])


def _nearest_other(separation: Separation, index: int) -> str:
    excess_ns = separation.link.column("excess_ns")
    apart_ns = abs(excess_ns - excess_ns[index])
    apart_ns[index] = np.inf
    return path_name(separation.link.arrivals[apart_ns.argmin()].path.walls)
