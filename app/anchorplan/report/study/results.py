"""Runs the study, and writes its figures and tables into a folder."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from anchorplan.errors import InputError
from anchorplan.jobs import Job
from anchorplan.report.outputs import write_bytes
from anchorplan.report.picture_size import PictureSize
from anchorplan.report.pictures import write_picture
from anchorplan.report.study.cases import Maps, solve_cases
from anchorplan.report.study.claims import claims_on
from anchorplan.report.study.figures import figures_of
from anchorplan.solver.accuracy_map import Distribution

RESULTS_NAME = "results.md"

_SOLVED = 0.8
_SIZE = PictureSize(220)


def write_study(folder: Path, kind: str, step_m: float | None, job: Job) -> str:
    """`kind` is "png", "svg" or "pdf". Returns the tables, as they are in the folder."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder {folder}: {error.strerror}.") from error
    maps = solve_cases(step_m, job.part(0, _SOLVED))
    figures, drawing = figures_of(maps), job.part(_SOLVED, 1, "Drawing")
    for number, (name, picture) in enumerate(figures.items()):
        drawing.report(number / len(figures))
        write_picture(picture, folder / f"{name}.{kind}", _SIZE)
    text = results_text(maps)
    write_bytes(folder / RESULTS_NAME, text.encode())
    return text


def results_text(maps: Maps) -> str:
    """Markdown."""
    claims = ((claim.statement, claim.found, claim.verdict) for claim in claims_on(maps))
    statistics = ((case.name, *_figures(solved.distribution)) for case, solved in maps.items())
    step_cm = next(iter(maps.values())).cells.step_m * 100
    return "\n\n".join(
        [
            f"The paper's study on stand-in rooms, with cells of {step_cm:g} cm.",
            _table(("Claim", "Here", "Verdict"), claims),
            _table(("Case", "Median, cm", "90 %, cm", "Under 10 cm, %"), statistics) + "\n",
        ]
    )


def _figures(spread: Distribution) -> list[str]:
    errors_cm = [f"{spread.percentile(percent) * 100:.2f}" for percent in (50, 90)]
    return [*errors_cm, f"{spread.share_under(0.1) * 100:.1f}"]


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))
