"""The kinds of value that a plan holds, with their allowed ranges."""

from typing import Annotated

from pydantic import ConfigDict, Field

MAX_WALLS = 50_000
MAX_ANCHORS = 1_000
MAX_AGENTS = 32
MAX_SWITCHES = 200
MAX_FLOORS = 200
MAX_BUILDING_ANCHORS = 5_000
MAX_BUILDING_SWITCHES = 500
LEAST_STOREY_M = 0.5
MAX_ORDER = 6
MAX_CELLS = 20_000_000
MAX_EXTENT_M = 20_000.0
MAX_PLAN_MB = 200

Number = Annotated[float, Field(strict=True)]
Coordinate = Annotated[Number, Field(ge=-1e8, le=1e8)]
Point = tuple[Coordinate, Coordinate]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Fraction = Annotated[Number, Field(ge=0, le=1)]
Decibels = Annotated[Number, Field(ge=-300, le=300)]
LossDb = Annotated[Number, Field(ge=0, le=300)]
Height = Annotated[Number, Field(ge=0, le=1000)]
Thickness = Annotated[Number, Field(gt=0, le=20)]
Count = Annotated[int, Field(ge=0)]


class Value:
    """Base of the plan's frozen dataclasses. Their fields are the file's keys."""

    __pydantic_config__ = ConfigDict(
        extra="forbid",
        allow_inf_nan=False,
        revalidate_instances="always",
        coerce_numbers_to_str=True,
    )
