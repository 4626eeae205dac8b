"""An acceptance test in words, tables and plots."""
