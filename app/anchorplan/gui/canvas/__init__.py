"""The plan view: its viewport, and everything that is painted on it."""
