"""Runs the paper's study from the window."""

import functools
from pathlib import Path

from PySide6.QtWidgets import QFileDialog

from anchorplan.gui.context import Context
from anchorplan.jobs import Job

_FOLDER = "paper-study"


def export_study(context: Context) -> None:
    title = f'Where should the folder "{_FOLDER}" go?'
    if parent := QFileDialog.getExistingDirectory(context.parent, title):
        folder = Path(parent) / _FOLDER
        context.tasks.run(
            "Redoing the paper's study",
            functools.partial(_write, folder),
            lambda _: context.say(f"Wrote the study's figures and tables to {folder}."),
            key="paper study",
        )


def _write(folder: Path, job: Job) -> None:
    from anchorplan.report.study.results import write_study

    write_study(folder, "png", None, job)
