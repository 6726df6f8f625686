"""Peeling and sampling. Only `peeling` is free of NumPy, and only the `compiled_` files use Numba. Internal."""
