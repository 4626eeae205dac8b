"""What the window knows: document, preferences, the live map and background tasks. No widgets."""
