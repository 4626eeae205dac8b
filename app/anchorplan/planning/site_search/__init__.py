"""Placement by the error to expect."""
