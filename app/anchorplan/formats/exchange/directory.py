"""The floors of a file that may hold several buildings, and the names that choose them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from anchorplan.errors import InputError
from anchorplan.formats.drawings.sketch import Level, Sketch, choose_page
from anchorplan.formats.text import folded
from anchorplan.plan.names import unique_name


@dataclass(frozen=True)
class Entry:
    """`size` is any measure by which the main building can be told."""

    building: str
    level: Level
    size: float


class Directory:
    """Among several buildings, a floor is called "Building / Floor"."""

    def __init__(self, entries: Sequence[Entry]) -> None:
        if not entries:
            raise InputError("The file holds no floor.")
        self._entries, self._sizes = entries, dict.fromkeys((x.building for x in entries), 0.0)
        for entry in entries:
            self._sizes[entry.building] += entry.size
        ranks = {building: rank for rank, building in enumerate(self._sizes)}
        unordered = {x.building for x in entries if x.level.number is None}
        order = [
            (ranks[x.building], 0 if x.building in unordered else x.level.number, index)
            for index, x in enumerate(entries)
        ]
        self._indices: dict[str, int] = {}
        for *_, index in sorted(order):
            entry = entries[index]
            prefix = f"{entry.building} / " if entry.building and len(ranks) > 1 else ""
            self._indices[unique_name(prefix + entry.level.name, self._indices)] = index

    def choose(self, file_name: str, wanted: str | None) -> tuple[int, Sketch]:
        """The entry's index, and an empty sketch that knows its place among the others."""
        main = max(self._sizes, key=self._sizes.__getitem__)
        page = self._ground_floor(main) if wanted is None else self._named(wanted)
        entry = self._entry(page)
        sketch = Sketch(
            file_name,
            page_kind="level",
            pages=tuple(self._indices),
            page=page,
            level=entry.level,
            floors=self._floors_of(entry.building),
        )
        if wanted is None and len(self._sizes) > 1:
            told = f"The file holds {len(self._sizes)} buildings, and the largest was read: {page}."
            sketch = replace(sketch, warnings=(told,))
        return self._indices[page], sketch

    def _entry(self, page: str) -> Entry:
        return self._entries[self._indices[page]]

    def _floors_of(self, building: str) -> tuple[str, ...]:
        return tuple(page for page in self._indices if self._entry(page).building == building)

    def _ground_floor(self, building: str) -> str:
        pages = self._floors_of(building)
        numbers = {page: self._entry(page).level.number for page in pages}
        above = {page: n for page, n in numbers.items() if n is not None and n >= 0}
        unnumbered = (page for page in pages if numbers[page] is None)
        return min(above, key=above.__getitem__, default=next(unnumbered, pages[-1]))

    def _named(self, wanted: str) -> str:
        """By its full name, by its own where that is the only one, or by its building's."""
        for spelt in (str, str.casefold, folded):
            found = [page for page in self._indices if spelt(page) == spelt(wanted)]
            found = found or [
                x for x in self._indices if spelt(self._entry(x).level.name) == spelt(wanted)
            ]
            found = found or [
                self._ground_floor(x) for x in self._sizes if x and spelt(x) == spelt(wanted)
            ]
            if len(found) > 1:
                raise InputError(f'"{wanted}" may be any of: {", ".join(found)}. Name one in full.')
            # Folding drops the sign of a level under the ground.
            if found and (spelt is not folded or "-" not in wanted or "-" in found[0]):
                return found[0]
        return choose_page(tuple(self._indices), wanted, "", "level")
