"""Defaults and limits of the simulations, which the window and `--help` need without the rest."""

from anchorplan.errors import InputError

TRIALS, MAX_TRIALS = 300, 100_000
SEARCH_M, MAX_SEARCH_M = 2.0, 100.0
STEP_M, MAX_STEP_M = 0.1, 2.0
MAX_STEPS = 10_000
MAX_SEED = 999_999


def check_range(name: str, value: float, least: float, most: float) -> None:
    if not least <= value <= most:
        raise InputError(f"{name} must be from {least:,g} to {most:,g}; it is {value}.")
