"""Rings, precision, conversions, size limits, progress and errors. Internal."""
