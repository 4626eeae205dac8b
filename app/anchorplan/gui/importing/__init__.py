"""The import dialog, and what the window shows of an imported drawing."""
