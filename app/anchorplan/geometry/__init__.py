"""Floor area, virtual anchors, visibility regions, paths and gradients."""
