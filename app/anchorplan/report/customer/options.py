"""The choices that a report leaves to the user."""

from dataclasses import dataclass

from anchorplan.plan.lengths import LengthUnit

PAPERS_MM = {"a4": (210.0, 297.0), "letter": (215.9, 279.4)}
PAGE_SUFFIXES = (".pdf", ".png", ".svg")
TABLE_SUFFIXES = (".xlsx", ".csv")


@dataclass(frozen=True)
class ReportOptions:
    """`untitled` heads the report of a plan that has no name."""

    paper: str = "a4"
    unit: LengthUnit = "m"
    untitled: str = "Untitled plan"
