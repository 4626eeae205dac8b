"""Requirements and anchor placement."""
