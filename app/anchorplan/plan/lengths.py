"""Numbers and lengths as people type and read them."""

import math
import re
import unicodedata
from collections.abc import Sequence
from typing import Literal

from anchorplan.errors import InputError

LengthUnit = Literal["m", "ft"]

FOOT_M = 0.3048
INCH_M = 0.0254

_UNITS_M = {
    name: metres
    for metres, names in (
        (0.001, "mm millimetre millimeter"),
        (0.01, "cm centimetre centimeter"),
        (1.0, "m metre meter"),
        (1000.0, "km"),
        (INCH_M, '" in inch inches'),
        (FOOT_M, "' ft foot feet"),
    )
    for name in names.split()
}
_NEXT_SMALLER_M = {FOOT_M: INCH_M, 1.0: 0.01}
_LOOK_ALIKES = str.maketrans("−–’‘′´”“⁄", "--''''\"\"/")
_DECIMAL = r"(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"
_TERM = re.compile(
    rf"""[ -]?(?:(?:(?P<whole>\d+)[ -])?(?P<above>\d+)/(?P<below>[1-9]\d*)|(?P<decimal>{_DECIMAL}))
    [ ]?(?P<unit>['"]|[a-z]+\.?)?""",
    re.VERBOSE,
)
_MAX_CHARACTERS = 60


def parse_number(text: str) -> float:
    """A number with a decimal point or a decimal comma."""
    plain = _plain(text)
    if not re.fullmatch(rf"[+-]?{_DECIMAL}", plain) or not math.isfinite(float(plain)):
        raise InputError(f'"{text.strip()}" is not a number.')
    return float(plain)


def parse_length(text: str, unit: LengthUnit = "m") -> float:
    """Metres from "3,5", "350 cm" or 11' 6". A bare number is in `unit`."""
    plain = _plain(text)
    _refuse_ambiguous_grouping(text)
    metres = _sum_of_terms(plain.removeprefix("-").removeprefix("+"), _UNITS_M[unit])
    if metres is None or not math.isfinite(metres):
        raise InputError(f'"{text.strip()}" is not a length. Type it like 3.5, 350 cm or 11\' 6".')
    return round(-metres if plain.startswith("-") else metres, 9)


def format_length(metres: float, unit: LengthUnit = "m", decimals: int = 3) -> str:
    """`decimals` counts in metres; inches get two fewer, which is about as fine."""
    if unit == "m":
        return f"{_trimmed(metres, decimals)} m"
    feet, inches = divmod(round(abs(metres) / INCH_M, max(decimals - 2, 0)), 12)
    parts = [f"{feet:.0f}'"] if feet or not inches else []
    parts += [f'{_trimmed(inches, 3)}"'] if inches else []
    return ("-" if metres < 0 and (feet or inches) else "") + " ".join(parts)


def _trimmed(value: float, decimals: int) -> str:
    return f"{round(value, decimals) + 0.0:.12g}"


def _plain(text: str) -> str:
    """Lower case, ASCII signs, single spaces, a decimal point and no digit grouping."""
    spaced = re.sub("(?=[¼-¾⅛-⅞])", " ", text.replace("″", '"').translate(_LOOK_ALIKES))
    plain = unicodedata.normalize("NFKC", spaced).translate(_LOOK_ALIKES).replace("''", '"')
    plain = re.sub(r"(?<=\d) (?=\d{3}(?!\d))", "", " ".join(plain.lower().split()))
    if re.search(r"\d,\d{3}\.\d", plain):
        return plain.replace(",", "")
    if re.search(r"\d\.\d{3},\d", plain):
        plain = plain.replace(".", "")
    return plain.replace(",", ".")


def _refuse_ambiguous_grouping(text: str) -> None:
    grouped = re.fullmatch(r"\s*[-−]?([1-9]\d{0,2})[.,](\d{3})\s*mm\s*", text, re.IGNORECASE)
    if grouped:
        raise InputError(
            f'"{text.strip()}" can be read in two ways. Type {grouped[1]}{grouped[2]} mm '
            "if the mark only groups the digits."
        )


def _sum_of_terms(text: str, bare_unit_m: float | None) -> float | None:
    """Terms must fall in size, as in 3 m 50; a bare one takes the next smaller unit."""
    if not text or text.startswith("-") or len(text) > _MAX_CHARACTERS:
        return None
    total_m, last_unit_m, position = 0.0, math.inf, 0
    while position < len(text):
        term = _TERM.match(text, position)
        if term is None:
            return None
        name = (term["unit"] or "").rstrip(".")
        unit_m = _UNITS_M.get(name, _UNITS_M.get(name.removesuffix("s"))) if name else bare_unit_m
        if unit_m is None or unit_m >= last_unit_m:
            return None
        total_m += unit_m * _amount(term)
        bare_unit_m = _NEXT_SMALLER_M.get(unit_m) if name else None
        last_unit_m, position = unit_m, term.end()
    return total_m


def _amount(term: re.Match[str]) -> float:
    if term["decimal"]:
        return float(term["decimal"])
    return int(term["whole"] or 0) + int(term["above"]) / int(term["below"])


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 'es' if noun.endswith('tch') else 's'}"


def listed(names: Sequence[str], most: int = 6) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if names[most:] else "")
