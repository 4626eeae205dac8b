"""A simulated receiver: the position estimator and the tracker."""
