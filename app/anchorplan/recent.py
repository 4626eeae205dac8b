"""Small caches of recent results, which can all be emptied at once."""

import functools
import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])
Result = TypeVar("Result")

_CLEARERS: list[Callable[[], None]] = []
_KEPT: dict[Callable[..., Any], list[tuple[Any, Any]]] = {}
_KEPT_BY_IDENTITY = 4
_floor_count = 1


def by_value(size: int) -> Callable[[Function], Function]:
    """`functools.lru_cache`, emptied by `forget_all`."""

    def decorate(function: Function) -> Function:
        cached = functools.lru_cache(size)(function)
        _CLEARERS.append(cached.cache_clear)
        return cast(Function, cached)

    return decorate


def by_identity(function: Function) -> Function:
    """Cache on large immutable arguments, where hashing them would be slow.

    The same objects hit at once; equal copies hit after a comparison.
    """
    kept: list[tuple[Any, Any]] = []
    lock = threading.Lock()
    _CLEARERS.append(kept.clear)

    @functools.wraps(function)
    def cached(*arguments: Any) -> Any:
        entry = next((entry for entry in kept.copy() if entry[0] == arguments), None)
        result = entry[1] if entry else function(*arguments)
        with lock:
            others = [other for other in kept if other is not entry]
            kept[:] = [(arguments, result), *others][: _KEPT_BY_IDENTITY + _floor_count - 1]
        return result

    _KEPT[cached] = kept
    return cast(Function, cached)


def make_room(floor_count: int) -> None:
    """Work on every floor of a building must not push the floor on show out of the caches."""
    global _floor_count
    _floor_count = max(_floor_count, floor_count)


def recall(function: Callable[..., Result], *arguments: Any) -> Result | None:
    """What a `by_identity` function has kept for the arguments; it is not called."""
    return next((result for key, result in _KEPT[function].copy() if key == arguments), None)


def forget_all() -> None:
    global _floor_count
    _floor_count = 1
    for clear in _CLEARERS:
        clear()
