"""The `anchorplan` command."""

from anchorplan.cli.entry import main

__all__ = ["main"]
