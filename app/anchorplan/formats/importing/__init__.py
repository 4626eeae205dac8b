"""From a `Sketch` and the choices of its user to a plan."""
