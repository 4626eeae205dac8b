"""The choices that a report leaves to the user, and the names of its files."""

import re
from dataclasses import dataclass
from pathlib import Path

from anchorplan.plan.lengths import LengthUnit

PAPERS_MM = {"a4": (210.0, 297.0), "letter": (215.9, 279.4)}
PAGE_SUFFIXES = (".pdf", ".png", ".svg")
TABLE_SUFFIXES = (".xlsx", ".csv")


@dataclass(frozen=True)
class ReportOptions:
    """`untitled` heads the report of a plan that has no name.

    Without `all_floors`, the report is of the floor on show.
    """

    paper: str = "a4"
    unit: LengthUnit = "m"
    untitled: str = "Untitled plan"
    appendix: bool = False
    all_floors: bool = True


def page_path(path: Path, number: int, count: int) -> Path:
    """Where one page goes, when each page is an image."""
    return path.with_stem(f"{path.stem}-{number:0{len(str(count))}}")


def existing_pages(path: Path) -> list[Path]:
    """The files that are named like page images of `path`."""
    if path.suffix.lower() not in (".png", ".svg"):
        return []
    pattern = re.compile(rf"{re.escape(path.stem)}-\d{{1,3}}{re.escape(path.suffix)}")
    return sorted(file for file in path.parent.glob("*") if pattern.fullmatch(file.name))
