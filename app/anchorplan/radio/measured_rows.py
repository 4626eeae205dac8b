"""Finds the rows of a measured SINR table that hold for a source's paths."""

import math

from anchorplan.errors import InputError
from anchorplan.plan.document import Plan
from anchorplan.plan.sinr_table import SinrRow
from anchorplan.plan.wall_orders import equal_orders, wall_directions
from anchorplan.radio.pulse import from_db

_SAME_PULSE = 0.01


def rows_by_walls(plan: Plan, source: str) -> dict[tuple[str, ...], SinrRow]:
    """A row also covers the orders of its walls that give the same virtual anchor."""
    rows = [row for row in _rows_for_pulse(plan) if row.anchor == source]
    # A row for this very pulse wins over one for any pulse.
    listed = {row.walls: row for row in sorted(rows, key=lambda row: row.pulse_ns is not None)}
    directions = wall_directions(plan.walls) if listed else {}
    covered = {
        order: row for walls, row in listed.items() for order in equal_orders(walls, directions)
    }
    return covered | listed


def sinr_and_inr(row: SinrRow) -> tuple[float, float]:
    """Without a measured INR it is taken as 0, which makes γ = 1."""
    return from_db(row.sinr_db), 0.0 if row.inr_db is None else from_db(row.inr_db)


def _rows_for_pulse(plan: Plan) -> list[SinrRow]:
    rows, pulse_ns = plan.sinr_table.rows if plan.sinr_table else (), plan.radio.pulse_ns
    fitting = [
        row for row in rows if math.isclose(row.pulse_ns or pulse_ns, pulse_ns, rel_tol=_SAME_PULSE)
    ]
    if rows and not fitting and plan.measured_sinr:
        listed = ", ".join(f"{pulse:g}" for pulse in sorted({row.pulse_ns or 0 for row in rows}))
        raise InputError(
            f"The SINR table has no values for a pulse of {pulse_ns:g} ns, only for {listed} ns. "
            "Change the pulse duration, or switch to modelled SINRs."
        )
    return fitting
