"""The compiled form of `radio.overlap`: information left when paths overlap."""
