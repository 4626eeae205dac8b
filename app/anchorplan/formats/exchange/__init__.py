"""Wi-Fi plans and indoor maps, in and out."""
