"""Placement by the bound, whose information adds over anchors."""
