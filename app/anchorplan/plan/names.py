"""Automatic, unique names."""

import itertools
from collections.abc import Container, Iterator


def fresh_names(prefix: str, taken: Container[str]) -> Iterator[str]:
    """W1, W2, … without the names that are taken."""
    return (name for number in itertools.count(1) if (name := f"{prefix}{number}") not in taken)


def unique_name(wanted: str, taken: Container[str]) -> str:
    """`wanted` if it is free, or else "wanted (2)", "wanted (3)", …"""
    numbered = (f"{wanted} ({number})" for number in itertools.count(2))
    return next(name for name in itertools.chain([wanted], numbered) if name not in taken)
