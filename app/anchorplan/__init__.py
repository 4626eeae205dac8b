"""Anchorplan: the position error bound of indoor UWB positioning.

The names in `__all__` are the public API, and stay compatible. The modules are internal.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from anchorplan.api import *  # noqa: F403

__all__ = [  # noqa: F405
    "AccuracyMap",
    "Antenna",
    "Diffuse",
    "ExpectedError",
    "Explanation",
    "Grid",
    "Heights",
    "InputError",
    "Material",
    "Node",
    "Plan",
    "PointBound",
    "Radio",
    "Requirement",
    "Scenario",
    "Site",
    "Wall",
    "Zone",
    "expected_error",
    "explain",
    "floors",
    "layer",
    "load",
    "new_plan",
    "probe",
    "save",
    "solve",
    "with_sinr_table",
]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that the commands and the window start fast.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module("anchorplan.api"), name)


def __dir__() -> list[str]:
    return __all__
