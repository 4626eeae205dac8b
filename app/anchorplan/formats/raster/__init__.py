"""From the pixels of a picture to lines."""
