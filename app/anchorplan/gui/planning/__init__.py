"""The panels for requirements, placement and named layouts."""
