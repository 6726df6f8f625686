"""The rings that formulas run over."""

from .balls import Balls, NearWholes
from .base import Element, Infinity, Ring
from .duals import Duals
from .functions import Polynomials, RationalFunctions, TruncatedSeries
from .numbers import Doubles, MultiPrecision, Rationals, Residues

__all__ = [
    "Balls",
    "Doubles",
    "Duals",
    "Element",
    "Infinity",
    "MultiPrecision",
    "NearWholes",
    "Polynomials",
    "RationalFunctions",
    "Rationals",
    "Residues",
    "Ring",
    "TruncatedSeries",
]
