"""The error to expect on site, at one point."""
