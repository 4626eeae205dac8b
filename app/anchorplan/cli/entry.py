"""Chooses between a command and the window, and turns bad input into exit code 2."""

import argparse
import errno
import glob
import importlib
import io
import os
import pkgutil
import re
import sys
from collections.abc import Sequence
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
            stream.reconfigure(encoding=_encoding_for(stream), errors="backslashreplace")
    try:
        return _run(list(sys.argv[1:] if arguments is None else arguments))
    except InputError as error:
        print(f"anchorplan: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except OSError as error:
        if not _is_closed_pipe(error):
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141


def _encoding_for(stream: io.TextIOWrapper) -> str | None:
    """Windows would write to a file or pipe in a code page that lacks even σ."""
    chosen = stream.isatty() or os.environ.get("PYTHONIOENCODING")
    return "utf-8" if sys.platform == "win32" and not chosen else None


def _is_closed_pipe(error: OSError) -> bool:
    on_windows = sys.platform == "win32" and error.errno == errno.EINVAL and not error.filename
    return on_windows or isinstance(error, BrokenPipeError)


def _expand_wildcards(options: argparse.Namespace, parser: argparse.ArgumentParser) -> None:
    """In lists of files, such as logs/*.csv. Windows' shells leave that to the program."""
    for action in parser._actions:
        if action.nargs in ("+", "*") and not action.option_strings:
            files: list[Any] = []
            for given in getattr(options, action.dest):
                # Brackets are common in names, and no wildcard on Windows.
                found = sorted(glob.glob(str(given).replace("[", "[[]")))  # noqa: PTH207
                files += map(type(given), found or [given])
            setattr(options, action.dest, files)


def _run(arguments: list[str]) -> int:
    if not arguments:
        return _open_window(None)
    if len(arguments) == 1 and Path(arguments[0]).suffix and os.path.isfile(arguments[0]):  # noqa: PTH113
        return _open_window(Path(arguments[0]))  # without loading every command first
    from importlib.metadata import version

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
        command = subparsers.choices.get(first, parser)
        if sys.platform == "win32":
            _expand_wildcards(options, command)
        with guarding_files(options, command):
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
