"""Tiles, the threads that work through them, and what is kept between solves."""
