"""Telling what a float of the user's is, and whether it has been rounded."""

from __future__ import annotations

import math
import numbers
from typing import Any

from ...arithmetic.rounding import BITS_PER_DIGIT

# A float that was typed, or computed exactly, seldom uses more than this share of its bits or digits.
_USED_SHARE = 3 / 4
_DOUBLE_BITS = 53


def is_a_float(x: Any) -> bool:
    """Python's, or one of NumPy's."""
    is_of_floats = getattr(getattr(x, "dtype", None), "kind", None) == "f"
    return isinstance(x, float) or (is_of_floats and isinstance(x, numbers.Real))


def is_no_number(x: object) -> bool:
    """Whether it is an infinity or NaN."""
    return is_a_float(x) and not math.isfinite(x)  # type: ignore[arg-type]


def bits_of(x: Any) -> int:
    """The precision of a float."""
    if isinstance(x, float):
        return _DOUBLE_BITS
    import numpy as np

    return int(np.finfo(type(x)).nmant) + 1


def is_short_in_binary(x: Any) -> bool:
    """Whether a float is a whole number that cannot have been rounded, or has many bits to spare."""
    (top, bottom), bits = abs(x).as_integer_ratio(), bits_of(x)
    return bool((bottom == 1 and top < 2**bits) or (top // (top & -top)).bit_length() <= _USED_SHARE * bits + 1)


def as_typed(x: Any) -> str | None:
    """A float as a short decimal, if it is one."""
    text = f"{x:.{round(_USED_SHARE * bits_of(x) / BITS_PER_DIGIT)}g}"
    return text if type(x)(text) == x else None
