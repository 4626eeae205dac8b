"""The sheet of test points, and the acceptance report."""
