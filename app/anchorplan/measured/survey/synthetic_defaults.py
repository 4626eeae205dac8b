"""Defaults and limits of a synthetic survey, which `--help` needs without the rest."""

SPOTS, MAX_SPOTS = 400, 1250
SYNTHETIC_RADIUS_M = 0.3
