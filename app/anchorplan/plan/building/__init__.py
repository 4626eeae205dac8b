"""Several floors in one plan."""
