"""Proved bounds at sizes where the exact routes are too slow. docs/reference/large.md describes them."""
