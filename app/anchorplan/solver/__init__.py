"""The bound over a grid: compiled kernels, tiles, cache and cancellation."""
