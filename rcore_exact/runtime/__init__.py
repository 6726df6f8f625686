"""Errors, limits, progress and the cache. Internal."""
