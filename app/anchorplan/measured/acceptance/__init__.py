"""The acceptance test: what was measured on site, against what the plan expects."""
