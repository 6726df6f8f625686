"""SymPy objects that differ from plain ones only in how they print."""

from __future__ import annotations

from typing import Any


class Dressed:
    """List it before a SymPy class. An instance equals the plain object, and whatever is made from it is plain."""

    __slots__ = ()
    args: Any

    @property
    def func(self) -> Any:
        return type(self).__bases__[-1]

    def _plain(self) -> Any:
        return self.func._from_args(self.args)

    def __eq__(self, other: object) -> bool:
        return bool(self._plain() == (other._plain() if isinstance(other, Dressed) else other))

    def __hash__(self) -> int:
        return hash(self._plain())
