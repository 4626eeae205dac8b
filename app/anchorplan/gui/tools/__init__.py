"""What the tools of several features share: snapping, typed lengths and chains of points."""
