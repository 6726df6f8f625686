"""The search for a size or a capacity."""
