"""The rings that formulas run over."""

from .balls import Balls, Intervals, NearWholes
from .base import DifferentialRing, E, Infinity, Ring
from .degrees import DegreeBounds, Degrees
from .expanded import ExpandedRing, Polynomials, Truncated, TruncatedSeries
from .jets import Jets
from .local import LocalFunctions
from .numbers import Doubles, MultiPrecision, Rationals, Residues
from .ratios import Ratio, RationalFunctions

__all__ = [
    "Balls",
    "DegreeBounds",
    "Degrees",
    "DifferentialRing",
    "Doubles",
    "E",
    "ExpandedRing",
    "Infinity",
    "Intervals",
    "Jets",
    "LocalFunctions",
    "MultiPrecision",
    "NearWholes",
    "Polynomials",
    "Ratio",
    "RationalFunctions",
    "Rationals",
    "Residues",
    "Ring",
    "Truncated",
    "TruncatedSeries",
]
