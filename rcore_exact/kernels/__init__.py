"""Faster routes to the results of the formulas. Tests hold each to its formula. Internal."""
