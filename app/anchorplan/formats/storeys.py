"""Which of a building's storeys is the ground floor, judged by their names."""

import re
from collections.abc import Sequence

from anchorplan.formats.text import words_of

_GROUND = re.compile(
    r"\b(ground|gf|g|eg|erdgescho\w+|rdc|rez|baja|pb|terra|terreo|pt|begane|bg|parter\w*"
    r"|prizemi|bottenvaning|stueetage|zemin)\b"
)
_BELOW = re.compile(
    r"\b(basement|cellar|keller\w*|ug|kg|untergescho\w+|tiefgarage|sous|ss|cave|sotano|interrato"
    r"|kelder|piwnica|kallare|lower|lg|b|foundations?|footings?|fundament\w*|fondations?"
    r"|fundering|underground|подвал)\b"
)
_STOREY = re.compile(r"\b(floor|level|store?y|og|\w*gescho\w+|etage|stock|niveau|planta|piano)\b")
_NUMBER = re.compile(r"(?:(?<![^\W\d_])-)?\d+(?:\.\d+)?")


def storey_number(name: str) -> float | None:
    """0 for a name such as "EG", less for a cellar, and else the number in the name."""
    words, digits = " ".join(words_of(name)), _NUMBER.search(name.replace("\u2212", "-"))
    number = float(digits[0]) if digits else None
    if _BELOW.search(words):
        return -abs(number or 1)
    return 0 if _GROUND.search(words) else number


def ground_floor(names: Sequence[str]) -> str:
    """The lowest that is no cellar. Where names do not tell, their order does."""
    numbers = {name: storey_number(name) for name in names}
    above = {name: n for name, n in numbers.items() if n is not None and n >= 0}
    unnumbered = (name for name, number in numbers.items() if number is None)
    highest = max(names, key=lambda name: numbers[name] or 0, default="")
    return min(above, key=above.__getitem__, default=next(unnumbered, highest))


def names_a_storey(name: str) -> bool:
    words = " ".join(words_of(name))
    return any(
        len(found[0]) > 1 for known in (_STOREY, _GROUND, _BELOW) for found in known.finditer(words)
    )


def same_storey(names: Sequence[str], wanted: str) -> str | None:
    """The name as it is spelt among `names`, where "EG" may stand for "0"."""
    number = storey_number(wanted)
    spelt = (name for name in names if name.casefold() == wanted.casefold())
    numbered = (name for name in names if number is not None and storey_number(name) == number)
    return next(spelt, next(numbered, None))
