"""Anchorplan."""
