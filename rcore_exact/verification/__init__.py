"""Judging floating-point code against certified values. Import the names from `rcore_exact`."""
