"""How each quantity is computed, and at what price. Internal; docs/reference/architecture.md explains it.

A price only chooses among routes that give the same answer, or refuses the work. No digit depends on one.
Importing a family's module registers its routes.
"""

from . import (
    algorithm1,
    combinations,
    connectivity,
    cores,
    covering,
    equations,
    events,
    general,
    newton,
    series,
    two_core,
)

__all__ = [
    "algorithm1",
    "combinations",
    "connectivity",
    "cores",
    "covering",
    "equations",
    "events",
    "general",
    "newton",
    "series",
    "two_core",
]


from .large import combining, connectivity as _connectivity, degrees  # noqa: F401
