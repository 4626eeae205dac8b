"""YAML with every value left as text, so that an id such as 0x674c or 010 is not a number."""

import math
from collections import Counter
from typing import Any

from anchorplan.errors import InputError
from anchorplan.formats.text import decode_text, numeral_of

MAX_YAML_MB = 2


def parse_yaml(content: bytes, name: str) -> Any:
    import yaml

    if len(content) > MAX_YAML_MB << 20:
        raise InputError(f"{name} is larger than the limit of {MAX_YAML_MB} MB for YAML.")

    class Loader(yaml.BaseLoader):
        def construct_mapping(self, node: Any, deep: bool = False) -> Any:
            mapping = super().construct_mapping(node, deep)
            if len(mapping) < len(node.value):
                key = Counter(key.value for key, _ in node.value).most_common(1)[0][0]
                raise InputError(f'{name} gives "{key}" twice.')
            return mapping

    try:
        return yaml.load(decode_text(content)[0].replace("\u00a0", " ").expandtabs(2), Loader)
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        where = f" at line {mark.line + 1}" if mark else ""
        raise InputError(f"{name} is not valid YAML{where}.") from error


def yaml_number(value: Any, what: str) -> float:
    numeral = numeral_of(value) if isinstance(value, str) else None
    number = numeral.value("," if "," in value else ".") if numeral and not numeral.unit else None
    if number is None or not math.isfinite(number):
        raise InputError(f'"{what}" must be a number.')
    return number
