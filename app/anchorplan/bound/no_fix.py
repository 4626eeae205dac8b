"""When a bound counts as no fix. The point bound and the grid share these."""

# Information under this share of what was there before unknowns were removed is rounding.
ROUNDING_SHARE = 1e-11
LARGEST_BOUND_M = 1e4
