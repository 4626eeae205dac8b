"""The Fisher information of each scenario at one point. Equation numbers are the paper's."""
