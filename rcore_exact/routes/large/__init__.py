"""Proved bounds at sizes where the exact routes are too slow. docs/large.md describes them."""
