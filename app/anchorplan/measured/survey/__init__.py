"""Recorded impulse responses, and the SINRs and diffuse profile that they show."""
