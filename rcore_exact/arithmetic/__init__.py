"""Rings, precision, rounding, roots and conversions. Internal."""
