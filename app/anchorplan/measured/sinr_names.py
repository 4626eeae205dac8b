"""Matches the names that people type to a plan's anchors and walls."""

import re
import unicodedata
from collections.abc import Iterable

_SEPARATOR = re.compile(r"(\s*(?:--?>|=>|[>→›»])\s*|\s+(?:--|[–—])\s+)")
_DIRECT = {"los", "direct", "direct path", "line of sight", "line-of-sight"}
_MOST_PIECES_OF_A_NAME = 4


class Names:
    """Letter case and spacing do not matter, unless two names differ in nothing else."""

    def __init__(self, names: Iterable[str]) -> None:
        self.known = dict.fromkeys(names)
        self._by_plain: dict[str, str | None] = {}
        for name in self.known:
            self._by_plain[_plain(name)] = None if _plain(name) in self._by_plain else name

    def find(self, text: str) -> str | None:
        return text if text in self.known else self._by_plain.get(_plain(text))


def walls_in(text: str, walls: Names) -> tuple[str, ...]:
    """The walls of a path such as "LOS" or "north > east". Unknown ones stay as they are typed."""
    if text == "LOS" or (_plain(text) in _DIRECT and not walls.find(text)):
        return ()
    pieces, found = _SEPARATOR.split(text.strip()), []
    while pieces:
        # A wall's own name may hold a separator, so the longest known name wins.
        lengths = range(min(len(pieces), 2 * _MOST_PIECES_OF_A_NAME - 1), 0, -2)
        length = next((n for n in lengths if walls.find("".join(pieces[:n]))), 1)
        typed = "".join(pieces[:length])
        found.append(walls.find(typed) or typed)
        del pieces[: length + 1]
    return tuple(found)


def _plain(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())
