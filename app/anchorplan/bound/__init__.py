"""The Fisher information of each scenario at one point."""
