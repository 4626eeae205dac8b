"""Surveys, the simulated receiver and the tracker in the window."""
