"""Compiled loops that take one link over one tile, and add the links up."""
