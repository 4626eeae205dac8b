"""What the window and the page share: layers as colours, scales, plots and wording."""
