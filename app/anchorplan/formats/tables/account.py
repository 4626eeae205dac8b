"""What a reader made of a table, and the user's corrections to that."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from anchorplan.errors import InputError
from anchorplan.plan.lengths import listed
from anchorplan.storage import PathLike


@dataclass(frozen=True)
class Corrections:
    """`columns` gives a key the index of its column, or None for none; `units` gives it a unit.

    `header_row` counts from 1, and is 0 for a table without a header.
    """

    columns: Mapping[str, int | None] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    header_row: int | None = None
    sheet: str | None = None
    floor: str | None = None
    decimal_mark: str = ""


# Path itself can be subclassed only from Python 3.12.
class _CorrectedPath(type(Path())):  # type: ignore[misc]
    corrections = Corrections()


def corrected(path: PathLike, corrections: Corrections) -> Path:
    """A path that carries the corrections through any reader of tables."""
    carrier = _CorrectedPath(path)
    carrier.corrections = corrections
    return carrier


def corrections_of(path: PathLike) -> Corrections:
    return path.corrections if isinstance(path, _CorrectedPath) else Corrections()


def on_floor(path: PathLike, floor: str | None) -> PathLike:
    """The same file, to be read for this floor if one is named."""
    return corrected(path, replace(corrections_of(path), floor=floor)) if floor else path


@dataclass(frozen=True)
class ColumnUse:
    """`units` are those that the user can choose from."""

    key: str
    index: int | None
    unit: str = ""
    unit_is_assumed: bool = False
    units: tuple[str, ...] = ()


@dataclass(frozen=True)
class TableAccount:
    """`warnings` tell what was left out or guessed. `sample` holds the first rows, numbered.

    The columns `kept` are carried along as text, though the reader may have no use for them.
    """

    name: str
    titles: tuple[str, ...]
    uses: tuple[ColumnUse, ...]
    unused: tuple[int, ...]
    row_count: int
    sample: tuple[tuple[int | str, ...], ...]
    header_row: int = 0
    sheets: tuple[str, ...] = ()
    floors: tuple[str, ...] = ()
    floor: str = ""
    warnings: tuple[str, ...] = ()
    empty_rows: int = 0
    kept: tuple[int, ...] = ()

    @property
    def is_plain(self) -> bool:
        """Whether everything was read, and under the names and units that were asked for."""
        as_asked = (
            use.key.split()[0] in self.titles[use.index].casefold()
            and use.unit in ("", *use.units[:1])
            and not use.unit_is_assumed
            for use in self.uses
            if use.index is not None
        )
        return all(as_asked) and not (self.unused or self.empty_rows or self.warnings)

    def summary(self) -> str:
        taken = [
            f'{use.key} from "{self.titles[use.index]}"'
            + (f" in {use.unit}{' (assumed)' * use.unit_is_assumed}" if use.unit else "")
            for use in self.uses
            if use.index is not None
        ]
        fates = {
            "Kept as text": [self.titles[i] for i in self.unused if i in self.kept],
            "Not used": [self.titles[i] for i in self.unused if i not in self.kept],
        }
        rest = "".join(f" {fate}: {quoted(titles)}." for fate, titles in fates.items() if titles)
        rows = f"{self.row_count:,} row{'s' * (self.row_count != 1)}"
        rows += f" ({self.empty_rows:,} without a value)" if self.empty_rows else ""
        return f"{self.name}, {rows}: {', '.join(taken)}.{rest}"

    def assuming(self, units: Mapping[str, str]) -> "TableAccount":
        """With these units for the columns that state none."""
        uses = (
            replace(use, unit=units[use.key], unit_is_assumed=True)
            if use.key in units and not use.unit
            else use
            for use in self.uses
        )
        return replace(self, uses=tuple(uses))


class TableError(InputError):
    """A fault that a correction may mend, with the account as far as it got."""

    def __init__(self, message: str, account: TableAccount) -> None:
        super().__init__(message)
        self.account = account


@contextlib.contextmanager
def mendable(account: TableAccount | None) -> Iterator[None]:
    """For work on what a table gave, whose faults may come from a wrong column or unit."""
    try:
        yield
    except InputError as error:
        raise TableError(str(error), account) if account else error from None


def quoted(texts: Sequence[str]) -> str:
    return listed([f'"{" ".join(text[:40].split())}"' for text in texts])
