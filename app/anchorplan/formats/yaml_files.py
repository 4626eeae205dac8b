"""YAML with every value left as text, so that an id such as 0x674c or 010 is not a number."""

import math
import re
from collections import Counter
from typing import Any

from anchorplan.errors import InputError
from anchorplan.formats.text import decode_text, numeral_of

MAX_YAML_MB = 2
_MAX_VALUES = 50_000
_MAX_NESTING = 64
# Within braces, YAML would take the comma of "x: 9,58" for a separator.
_DECIMAL_COMMA = re.compile(r"(:[ ]*[-+−]?\d+),(\d+)(?=[ ]*(?:[,}]|$))", re.MULTILINE)


def parse_yaml(content: bytes, name: str) -> Any:
    import yaml

    if len(content) > MAX_YAML_MB << 20:
        raise InputError(f"{name} is larger than the limit of {MAX_YAML_MB} MB for YAML.")

    quickest: Any = getattr(yaml, "CBaseLoader", yaml.BaseLoader)

    class Loader(quickest):
        def construct_mapping(self, node: Any, deep: bool = False) -> Any:
            mapping = super().construct_mapping(node, deep)
            if len(mapping) < len(node.value):
                key = Counter(key.value for key, _ in node.value).most_common(1)[0][0]
                raise InputError(f'{name} gives "{key}" twice.')
            return mapping

    text = decode_text(content)[0].replace("\u00a0", " ").expandtabs(2)
    text, depth = _DECIMAL_COMMA.sub(r"\1.\2", text), 0
    try:
        for count, event in enumerate(yaml.parse(text, Loader)):
            depth += isinstance(event, yaml.CollectionStartEvent)
            depth -= isinstance(event, yaml.CollectionEndEvent)
            if count > _MAX_VALUES or depth > _MAX_NESTING:
                limits = f"{_MAX_VALUES:,} values or {_MAX_NESTING} levels"
                raise InputError(f"{name} is past the limit of {limits} for YAML.")
        return yaml.load(text, Loader)
    except (yaml.YAMLError, UnicodeError) as error:
        mark = getattr(error, "problem_mark", None)
        where = f" at line {mark.line + 1}" if mark else ""
        raise InputError(f"{name} is not valid YAML{where}.") from error


def yaml_number(value: Any, what: str) -> float:
    numeral = numeral_of(value) if isinstance(value, str) else None
    number = numeral.value("," if "," in value else ".") if numeral and not numeral.unit else None
    if number is None or not math.isfinite(number):
        raise InputError(f'"{what}" must be a number.')
    return number
