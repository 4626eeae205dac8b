"""Measured SINRs, as the plan keeps them."""

from dataclasses import dataclass

from anchorplan.plan.values import Decibels, Positive, Value


@dataclass(frozen=True)
class SinrRow(Value):
    """One path's SINR. No walls means the direct path; no pulse means any pulse duration."""

    anchor: str
    walls: tuple[str, ...]
    sinr_db: Decibels
    pulse_ns: Positive | None = None
    inr_db: Decibels | None = None


@dataclass(frozen=True)
class SinrTable(Value):
    """While `enabled`, the rows replace the model's SINRs and paths are taken as separate."""

    rows: tuple[SinrRow, ...] = ()
    enabled: bool = True
    model_for_unlisted: bool = False
    source: str = ""


def path_name(walls: tuple[str, ...]) -> str:
    """A path as tables write it."""
    return " > ".join(walls) or "LOS"
