"""The true chances of r-cores."""
