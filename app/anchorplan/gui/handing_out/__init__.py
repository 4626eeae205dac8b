"""Pictures, grids and the report, from the window."""
