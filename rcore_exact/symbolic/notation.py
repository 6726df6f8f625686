"""Each quantity's defining formula in LaTeX, to show where its polynomial is too long to compute."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from .labels import Built, label

_CROSSING = r"(1-p)^{\binom{u}{k} - \binom{i}{k} - \binom{u-i}{k}}"
_F = r"f(u) = 1 - \sum_{i=1}^{u-1} f(i) \binom{u-1}{i-1} " + _CROSSING
_COVERING = r"\sum_{e=0}^{N} b(e; N, p) \left(1 - B(r-1; e, k/u)\right)"
_B = r"B_u(n) = \sum_{s=1}^{n} (-1)^{s+1} \binom{n}{s} W(s, u+n-s) \, B_u(n-s)"
_M = r"M_u = \sum_{s=0}^{u} (-1)^s \binom{u}{s} W(s, u-s) \, (1+x)^{\binom{u-s}{k}}"
_K = r"K_u = M_u - \sum_{i=1}^{u-1} \binom{u-1}{i-1} K_i M_{u-i}"
_W = r"x = p/(1-p); \ W(s,n) \text{ counts the edge sets that leave } s \text{ vertices with degree below } r"

_FIXED = {
    "connectivity": [_F],
    "component": [r"f(u,i) = f(i) \binom{u-1}{i-1} " + _CROSSING, _F],
    "interleaved": ["f(u)^r", _F],
    "core": [r"1 - (1-p)^{\binom{v}{k}} B_0(v)", _B, _W],
    "one_core": [r"(1-p)^{\binom{v}{k}} \sum_{u=1}^{v} \binom{v}{u} K_u \, B_u(v-u)", _K, _M, _B, _W],
    "core_size": [r"(1-p)^{\binom{v}{k}} \binom{v}{u} M_u \, B_u(v-u), \quad u = \mathrm{size}", _M, _B, _W],
    "min_degree": [r"(1-p)^{\binom{u}{k}} M_u", _M, _W],
    "spanning_core": [r"(1-p)^{\binom{u}{k}} K_u", _K, _M, _W],
}
_LOCALS = {
    "connectivity": r"\mathrm{connectivity}(c, k)^r",
    "covering": r"\mathrm{covering}(c, k, r)",
    "exact": r"\mathrm{spanning\_core}(c, k, r)",
}


def _algorithm1(arguments: Mapping[str, Any]) -> list[str]:
    last = r"\bigl(1 - T_{n-c}\bigr)" + ("^{[n-c>k]}" if arguments.get("reading") == "listing" else "")
    lines = [
        r"G_{v,\mathrm{size}}" if "size" in arguments else "T_v",
        r"T_n = \sum_{c=k}^{n} G_{n,c}",
        rf"G_{{n,c}} = \binom{{n}}{{c}} L_c {last} \prod_{{y=c+1}}^{{n}} (1 - G_{{n,y}})^{{\binom{{n-c}}{{y-c}}}}",
    ]
    local = _LOCALS.get(arguments.get("local", "connectivity"))
    return [*lines, f"L_c = {local}"] if local else lines


def defining_formula(quantity: Built) -> list[str]:
    """The quantity itself, and then the terms that it uses; nothing where the label is the formula."""
    match quantity.name:
        case "algorithm1":
            return _algorithm1(quantity.arguments)
        case "covering":
            return [_COVERING + ("" if quantity.arguments.get("printed") else "^u") + r", \quad N = \binom{u}{k}"]
        case "geometric_bound":
            S = label(quantity.operands[0], latex=True)
            return [r"\frac{S}{1-S} \text{ where } |S| < 1, \text{ else } {+\infty}, \quad S = " + S]
    return _FIXED.get(quantity.name, [])
