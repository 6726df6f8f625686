"""Stand-ins for the internal classes that pickles of version 1 name. Each makes its quantity from the stored fields."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from . import constructors as rc
from .quantity import Quantity, definition_of, operand

Fields = dict[str, Any]


def _quantity(stored: Any) -> Quantity:
    return Quantity(stored)


def _algorithm1(f: Fields, **options: Any) -> Fields:
    """The arguments that it shares with interleaving_bounds."""
    local = f["local"] if isinstance(f["local"], str) else lambda u: _quantity(f["local"][u - f["k"]])
    return {"v": f["v"], "k": f["k"], "r": f["r"], "local": local, **options}


_BUILDERS: dict[str, Callable[[Fields], Quantity]] = {
    "Connectivity": lambda f: rc.connectivity(f["v"], f["k"]),
    "Component": lambda f: rc.component(f["v"], f["i"], f["k"]),
    "Interleaved": lambda f: rc.interleaved(f["v"], f["k"], f["r"]),
    "Covering": lambda f: rc.covering(f["v"], f["k"], f["r"]),
    "PrintedCovering": lambda f: rc.covering(f["v"], f["k"], f["r"], printed=True),
    "Algorithm1": lambda f: rc.algorithm1(**_algorithm1(f, size=f["size"], reading=f["reading"])),
    "LowerBound": lambda f: rc.interleaving_bounds(**_algorithm1(f["inner"].fields)).lower,
    "Geometric": lambda f: rc.geometric_bound(_quantity(f["inner"])),
    "Core": lambda f: rc.core(f["v"], f["k"], f["r"]),
    "OneCore": lambda f: rc.one_core(f["v"], f["k"], f["r"]),
    "CoreSize": lambda f: rc.core_size(f["v"], f["k"], f["r"], f["size"]),
    "MinDegree": lambda f: rc.min_degree(f["v"], f["k"], f["r"]),
    "SpanningCore": lambda f: rc.spanning_core(f["v"], f["k"], f["r"]),
    "Constant": lambda f: operand("a constant", f["value"]),
    "Sum": lambda f: (Quantity.__add__ if f["sign"] > 0 else Quantity.__sub__)(*_both(f)),
    "Product": lambda f: Quantity.__mul__(*_both(f)),
    "Quotient": lambda f: Quantity.__truediv__(*_both(f)),
    "Power": lambda f: _quantity(f["inner"]) ** f["exponent"],
    "Derivative": lambda f: _quantity(f["inner"]).derivative(),
    "Rescaled": lambda f: _quantity(f["inner"]).rescale(f["factor"]),
}


def _both(f: Fields) -> tuple[Quantity, Quantity]:
    return _quantity(f["left"]), _quantity(f["right"])


class _Stored:
    def __setstate__(self, fields: Fields) -> None:
        self.fields = fields
        #: `Quantity` looks for this.
        self.migrated = definition_of(_BUILDERS[type(self).__name__](fields))


class Shape:
    """A cached estimate that some definitions carried along. It is dropped."""


def __getattr__(name: str) -> type:
    if name not in _BUILDERS:
        raise AttributeError(name)
    return type(name, (_Stored,), {})
