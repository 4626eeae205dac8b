"""Other programs' JSON as typed records. Unknown keys are ignored, and null counts as absent."""

import json
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, ValidationError, model_validator

from anchorplan.errors import InputError
from anchorplan.formats.text import decode_text

MAX_JSON_MB = 100

Coordinate = Annotated[float, Field(ge=-1e8, le=1e8)]
Size = Annotated[float, Field(ge=0, le=1e8)]
Metres = Annotated[float, Field(ge=-1000, le=1000)]

_T = TypeVar("_T")


class Record(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def _without_nulls(cls, given: Any) -> Any:
        is_object = isinstance(given, dict)
        return {k: value for k, value in given.items() if value is not None} if is_object else given


def parsed(name: str, content: bytes) -> Any:
    if len(content) > MAX_JSON_MB << 20:
        raise InputError(f"{name} is larger than the limit of {MAX_JSON_MB} MB.")
    try:
        return json.loads(decode_text(content)[0])
    except (ValueError, RecursionError) as error:
        where = f" at line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
        raise InputError(f"{name} is cut off or is not valid JSON{where}.") from error


def checked(name: str, document: Any, kind: type[_T]) -> _T:
    try:
        return TypeAdapter(kind).validate_python(document)
    except ValidationError as error:
        fault = error.errors()[0]
        place = "".join(f"[{x}]" if isinstance(x, int) else f".{x}" for x in fault["loc"])
        problem = "is missing" if fault["type"] == "missing" else "is not a valid value"
        raise InputError(f"{name}: {place.lstrip('.') or 'the content'} {problem}.") from None
