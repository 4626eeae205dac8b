"""The two exceptions that callers are meant to catch."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The text is one plain message for the user that names the cause."""


class Cancelled(Exception):
    """The caller stopped the work."""


def nearest_name(name: str, known: Iterable[str]) -> str | None:
    by_folded = {candidate.casefold(): candidate for candidate in known}
    matches = difflib.get_close_matches(name.casefold(), by_folded, n=1, cutoff=0.5)
    return by_folded[matches[0]] if matches else None


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A sentence to append to a message, or nothing if no known name is close."""
    nearest = nearest_name(name, known)
    return f' Did you mean "{nearest}"?' if nearest else ""
