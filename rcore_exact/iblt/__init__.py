"""Failure rates, sizes and capacities of invertible Bloom lookup tables.

A table of `cells` holds `items`, each hashed to k cells. It decodes exactly when that hypergraph has no 2-core.
"""

from ._capacity import Capacity, capacity
from ._failure import Failure, failure
from ._sizing import Size, size
from ._tables import table

__all__ = ["Capacity", "Failure", "Size", "capacity", "failure", "size", "table"]
