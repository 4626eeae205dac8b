"""How far a frame is still decoded, which ends a link long before its timing gets poor."""

import math

from anchorplan.plan.document import Plan
from anchorplan.plan.presets import data_rate_kbps, sensitivities_dbm
from anchorplan.radio.pulse import LIGHT_M_PER_NS, from_db

# −41.3 dBm/MHz over 499.2 MHz. A wider channel sends more, and takes in as much more noise.
TRANSMIT_DBM = -14.3


def range_m(plan: Plan) -> float:
    """In free space, between antennas of 0 dBi; inf where no error is expected.

    The gain allowed to short frames and the margin for bodies and antenna orientation cancel.
    """
    site = plan.active_site
    if site is None:
        return math.inf
    if site.range_m:
        return site.range_m
    budget_db = TRANSMIT_DBM - sensitivities_dbm(plan)[data_rate_kbps(plan)]
    return LIGHT_M_PER_NS / (4 * math.pi * plan.radio.carrier_ghz) * from_db(budget_db / 2)


def least_snr(plan: Plan) -> float:
    """The SNR of a path whose frame is just decoded."""
    return from_db(plan.radio.snr_at_1m_db) / range_m(plan) ** 2
