"""The rings that formulas run over."""

from .balls import Balls, Intervals, NearWholes
from .base import DegreeBounds, Degrees, DifferentialRing, E, Infinity, Ring
from .expanded import ExpandedRing, Polynomials, Truncated, TruncatedSeries, is_about_zero
from .jets import Jets
from .numbers import Doubles, MultiPrecision, Rationals, Residues
from .ratios import LocalFunctions, Ratio, RationalFunctions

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
    "is_about_zero",
]
