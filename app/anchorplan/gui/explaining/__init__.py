"""What explains the map: layers, marks, the inspector, the distribution and measured SINRs."""
