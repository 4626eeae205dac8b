"""Fields and forms that panels and dialogs share."""
