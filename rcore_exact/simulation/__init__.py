"""Peeling and sampling. Only `peeling` is free of NumPy. Internal."""
