"""Tells which lines are walls, doors and windows, and where the floor is. Lengths are metres."""
