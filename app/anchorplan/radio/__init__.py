"""Pulse, diffuse profile, materials, SINR and delay information."""
