"""The names that written code may use, and text that is safe in its comments."""

from __future__ import annotations

import keyword
import re

from ..runtime.errors import InputError, shown

_C_KEYWORDS = """
    asm auto bool break case char const continue default do double else enum extern false float for goto if inline int
    long main register restrict return short signed sizeof static struct switch true typedef typeof union unsigned
    void volatile while
"""
# Each also has a form that ends in f, and one that ends in l.
_C_FUNCTIONS = """
    acos acosh asin asinh atan atan2 atanh cbrt ceil copysign cos cosh erf erfc exp exp2 expm1 fabs fdim floor fma fmax
    fmin fmod frexp gamma hypot ilogb j0 j1 jn ldexp lgamma llrint llround log log10 log1p log2 logb lrint lround modf
    nan nearbyint nextafter nexttoward pow remainder remquo rint round scalbln scalbn sin sinh sqrt tan tanh tgamma
    trunc y0 y1 yn
"""
_C_OTHERS = """
    FP_INFINITE FP_NAN FP_NORMAL FP_SUBNORMAL FP_ZERO HUGE_VAL HUGE_VALF HUGE_VALL INFINITY NAN abs double_t exit
    float_t fpclassify free isfinite isgreater isgreaterequal isinf isless islessequal islessgreater isnan isnormal
    isunordered math_errhandling printf signbit
"""
# Those that the code itself uses.
_SAGE_NAMES = """
    Integer O PolynomialRing PowerSeriesRing QQ SR abs binomial cached_function exp factorial gamma kronecker_delta log
    log_gamma max_symbolic min_symbolic pi prod psi srange sum var
"""
_MATHEMATICA_NAMES = """
    Abs And Binomial Exp Factorial Gamma Infinity Integer KroneckerDelta Log LogGamma Max Min Or Pi PolyGamma Product
    Sum True Which
"""

RESERVED = {
    "c": {
        *_C_KEYWORDS.split(),
        *_C_OTHERS.split(),
        *(name + ending for name in _C_FUNCTIONS.split() for ending in ("", "f", "l")),
    },
    "python": {*keyword.kwlist, "math", "float", "len", "min", "range"},
    "mathematica": {*"CDEIKNO", *_MATHEMATICA_NAMES.split()},
    "sage": {*keyword.kwlist, *_SAGE_NAMES.split()},
}


def checked_name(name: object, language: str) -> str:
    pattern = r"[A-Za-z][A-Za-z0-9]*" if language == "mathematica" else r"[A-Za-z]\w*"
    if not (isinstance(name, str) and re.fullmatch(pattern, name, re.ASCII)):
        others = "letters and digits" if language == "mathematica" else "letters, digits and underscores"
        raise InputError(f"name must start with a letter, and hold only {others}; got {shown(name)}")
    if name in RESERVED[language]:
        raise InputError(f"the name {name!r} already has a meaning in that language; choose another, such as 'chance'")
    return name


def harmless(text: str) -> str:
    """One line of ASCII that neither ends nor continues a comment or a docstring, in any of the languages."""
    plain = re.sub(r'[^ -~]|[\\"]', " ", text)
    return re.sub(r"(?<=\()(?=\*)|(?<=\*)(?=\))|(?<=\?)(?=\?)", " ", plain)
