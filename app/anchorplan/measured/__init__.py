"""Measured SINR, surveys and simulated receivers."""
