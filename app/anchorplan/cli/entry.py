"""Chooses between a command and the window, and turns bad input into exit code 2."""

import argparse
import importlib
import io
import os
import pkgutil
import re
import sys
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any, NoReturn

from anchorplan.cli import commands
from anchorplan.cli.overwriting import guarding_files
from anchorplan.errors import InputError, did_you_mean


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation would stop working once a later flag shares its start.
        super().__init__(allow_abbrev=False, **options)
        # Lets "--at -1,2" pass as a value.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Users' names must not crash a terminal that lacks their script.
            stream.reconfigure(errors="backslashreplace")
    try:
        return _run(list(sys.argv[1:] if arguments is None else arguments))
    except InputError as error:
        print(f"anchorplan: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141


def _run(arguments: list[str]) -> int:
    if not arguments:
        return _open_window(None)
    parser = _Parser(
        prog="anchorplan",
        usage="anchorplan [PLAN | DRAWING]\n       anchorplan COMMAND ...",
        description="Plan indoor UWB positioning. Without a command, the window opens.",
    )
    parser.add_argument("--version", action="version", version=version("anchorplan"))
    subparsers = parser.add_subparsers(metavar="COMMAND", required=True, prog="anchorplan")
    for module in pkgutil.iter_modules(commands.__path__):
        importlib.import_module(f"{commands.__name__}.{module.name}").add_parser(subparsers)
    first = arguments[0]
    if first in subparsers.choices or first.startswith("-"):
        options = parser.parse_args(arguments)
        with guarding_files(options, subparsers.choices.get(first, parser)):
            return options.run(options) or 0
    if len(arguments) > 1 or not Path(first).exists():
        hint = "" if Path(first).suffix else did_you_mean(first, subparsers.choices)
        what = "command" if len(arguments) > 1 else "file or command"
        raise InputError(f'There is no {what} "{first}".{hint}')
    return _open_window(Path(first))


def _open_window(path: Path | None) -> int:
    from anchorplan.cli.display import check_display

    check_display()
    from anchorplan.gui.application import run

    return run(path)
