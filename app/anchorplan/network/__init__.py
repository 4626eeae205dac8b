"""What a layout needs to work as a system: time, air, cables, and the parts to order."""
