"""The limits on a drawing, all well above real use."""

from anchorplan.errors import InputError

MAX_DRAWING_MB = 500
MAX_ENTITIES = 2_000_000
MAX_POINTS = 20_000_000
MAX_NESTING = 64
MAX_PIXELS = 160_000_000


def refuse_too_many(entities: int, points: int = 0) -> None:
    for count, limit, what in (
        (entities, MAX_ENTITIES, "entities"),
        (points, MAX_POINTS, "points"),
    ):
        if count > limit:
            raise InputError(
                f"The drawing has more than the limit of {limit:,} {what}, counting every copy "
                "of a block. Save only the storey and layers that you need."
            )


def refuse_too_deep(depth: int, what: str) -> None:
    if depth > MAX_NESTING:
        raise InputError(f"{what} are nested deeper than the limit of {MAX_NESTING}.")
