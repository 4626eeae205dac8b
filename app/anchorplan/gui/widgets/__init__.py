"""Forms, tables and plots that know no feature."""
