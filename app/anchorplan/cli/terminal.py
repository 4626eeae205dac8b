"""What the commands share: argument types, JSON output and progress."""

import argparse
import contextlib
import json
import math
import sys
from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

from anchorplan.jobs import Job

Commands: TypeAlias = "argparse._SubParsersAction[Any]"


def parse_point(text: str) -> tuple[float, float]:
    try:
        x, y = (float(part) for part in text.replace("\u2212", "-").split(","))
    except ValueError:
        x = y = math.nan
    if not (math.isfinite(x) and math.isfinite(y)):
        raise argparse.ArgumentTypeError(f'"{text}" is not a point; write X,Y such as 3.5,2')
    return x, y


def print_json(content: Any) -> None:
    """Numbers that JSON cannot hold, such as the infinite PEB of no fix, become null."""
    print(json.dumps(_finite(content), indent=1, allow_nan=False))


def _finite(content: Any) -> Any:
    if isinstance(content, dict):
        return {key: _finite(value) for key, value in content.items()}
    if isinstance(content, list | tuple):
        return [_finite(value) for value in content]
    return None if isinstance(content, float) and not math.isfinite(content) else content


@contextlib.contextmanager
def terminal_job() -> Iterator[Job]:
    """A job that shows its progress on stderr, if that is a terminal."""
    on_terminal = sys.stderr is not None and sys.stderr.isatty()

    def show(fraction: float, stage: str) -> None:
        print(f"\r{fraction:4.0%} {stage[:60]:<60}", end="", file=sys.stderr, flush=True)

    job = Job(show if on_terminal else None)
    try:
        yield job
    finally:
        job.cancel()
        if on_terminal:
            print(f"\r{'':<66}\r", end="", file=sys.stderr, flush=True)


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
