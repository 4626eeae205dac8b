"""The error to expect over a grid, as `anchorplan.expected` has it at a point."""
