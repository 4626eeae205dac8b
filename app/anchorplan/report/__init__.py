"""Figures and documents, with no display needed."""
