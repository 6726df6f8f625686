"""What is random, and how to draw it. Internal. The models themselves are free of NumPy."""

from __future__ import annotations

from abc import ABC, abstractmethod


class Model(ABC):
    """A random hypergraph. It says which edges are possible, and its `sampler` draws some of them."""

    @property
    @abstractmethod
    def label(self) -> str: ...
