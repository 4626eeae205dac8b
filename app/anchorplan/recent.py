"""Small caches of recent results, which can all be emptied at once."""

import functools
import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

_CLEARERS: list[Callable[[], None]] = []
_KEPT_BY_IDENTITY = 4


def by_value(size: int) -> Callable[[Function], Function]:
    """`functools.lru_cache`, emptied by `forget_all`."""

    def decorate(function: Function) -> Function:
        cached = functools.lru_cache(size)(function)
        _CLEARERS.append(cached.cache_clear)
        return cast(Function, cached)

    return decorate


def by_identity(function: Function) -> Function:
    """Cache on the identity of immutable arguments, where hashing them would be slow."""
    kept: dict[tuple[int, ...], tuple[Any, Any]] = {}
    lock = threading.Lock()
    _CLEARERS.append(kept.clear)

    @functools.wraps(function)
    def cached(*arguments: Any) -> Any:
        key = tuple(map(id, arguments))
        # Holding the arguments keeps their ids from being reused.
        entry = kept.get(key) or (arguments, function(*arguments))
        with lock:
            kept.pop(key, None)
            kept[key] = entry
            if len(kept) > _KEPT_BY_IDENTITY:
                del kept[next(iter(kept))]
        return entry[1]

    return cast(Function, cached)


def forget_all() -> None:
    for clear in _CLEARERS:
        clear()
