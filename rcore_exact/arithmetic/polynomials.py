"""Changes of basis, Newton's series among them, and products too large to form in one piece."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise
from math import comb
from typing import TypeVar

from flint import arb, fmpq, fmpq_poly, fmpz, fmpz_poly

from ..runtime.progress import steps

X = fmpq_poly([0, 1])

# FLINT's scratch space is about six times the size of a product; larger ones are made in blocks.
BLOCK_BITS = 2.2e9
# Up to this share past one of these lengths, FLINT's FFT is twice as long as it need be, and wastes a second thread.
_FFT_LENGTHS, _JUST_PAST = (2**12, 2**13, 2**14), 0.14
# There, this share of a polynomial's terms are shifted on their own. The others, and their product, then fit better.
_LOWER_SHARE = 0.66


def valuation(f: fmpq_poly) -> int:
    """The lowest power in a non-zero polynomial."""
    return next(i for i in range(f.length()) if f[i] != 0)


def reversed_polynomial(f: fmpq_poly, degree: int) -> fmpq_poly:
    """x**degree * f(1/x)."""
    numerator = fmpz_poly(f.numer().coeffs()[::-1]).left_shift(degree - f.degree())
    return fmpq_poly(numerator, f.denom())


def taylor_shift(f: fmpq_poly, line: fmpq_poly) -> fmpq_poly:
    """f(line). Where the last product would be just too long for its FFT, that product is made in two pieces."""
    excess = next((f.length() - fits for fits in _FFT_LENGTHS if fits < f.length() <= fits * (1 + _JUST_PAST)), 0)
    if not excess or line.degree() != 1:
        return f(line)
    lower = int(_LOWER_SHARE * f.length())
    upper, power = f.right_shift(lower)(line), line**lower
    product = (upper * power.right_shift(excess)).left_shift(excess) + upper * power.truncate(excess)
    return product + taylor_shift(f.truncate(lower), line)


def homogenised(f: fmpq_poly, degree: int, sign: int) -> fmpq_poly:
    """The sum of f[m] * x**m * (1 + sign*x)**(degree - m)."""
    return reversed_polynomial(taylor_shift(reversed_polynomial(f, degree), X + sign), degree)


def size_in_bytes(f: fmpq_poly) -> float:
    return f.length() * (f.numer().height_bits() / 8 + 32)


def _blocks(coefficients: list[fmpz], length: int) -> Iterable[tuple[int, fmpz_poly]]:
    """Cut from the top, emptying the list as the blocks are used."""
    while coefficients:
        start = max(0, len(coefficients) - length)
        block = fmpz_poly(coefficients[start:])
        del coefficients[start:]
        yield start, block


def _multiply_in_blocks(consumed: list[fmpz], factor: fmpz_poly, block_bits: float) -> list[fmpz]:
    bits = max(c.bit_length() for c in consumed) + factor.height_bits() + 64
    span = max(2, int(block_bits / bits))
    count = -(-3 * factor.length() // (2 * span))
    pieces = list(_blocks(factor.coeffs(), -(-factor.length() // count)))
    result = [fmpz(0)] * (len(consumed) + factor.length() - 1)
    for start, block in _blocks(consumed, max(1, span - pieces[0][1].length())):
        for offset, piece in pieces:
            product = block * piece
            for i in range(product.length()):
                result[start + offset + i] += product[i]
    return result


def product_of_powers(factors: list[tuple[fmpq_poly, int]], block_bits: float = BLOCK_BITS) -> fmpq_poly:
    """The product, in little more than twice the memory of the result when that is large."""
    if any(base.is_zero() and n for base, n in factors):
        return fmpq_poly(0)
    result, left = fmpq_poly(1), []
    for base, n in sorted(factors, key=lambda factor: factor[0].degree() * factor[1]):
        length = result.length() + n * base.degree()
        if length < 16 or length * (result.numer().height_bits() + n * base.numer().height_bits()) < block_bits:
            result *= base**n
        else:
            left += [base] * n
    if not left:
        return result
    coefficients, denominator = result.numer().coeffs(), result.denom()
    del result
    for base in steps(left):
        coefficients = _multiply_in_blocks(coefficients, base.numer(), block_bits)
        denominator *= base.denom()
    numerator = fmpz_poly(coefficients)
    del coefficients
    return fmpq_poly(numerator, denominator)


# Newton's series: a polynomial from its values at 0, 1, 2, ..., as a sum of binomials.

Term = TypeVar("Term", fmpz, fmpq, arb, fmpq_poly)


def forward_differences(values: Sequence[Term]) -> list[Term]:
    """Of each order, at the first value. They are the coefficients of C(n,0), C(n,1), ..."""
    leading, row = [], list(values)
    while row:
        leading.append(row[0])
        row = [later - earlier for earlier, later in pairwise(row)]
    return leading


def one_step_earlier(differences: Sequence[Term]) -> list[Term]:
    """The same polynomial's differences at the point before."""
    earlier = list(differences)
    for order in reversed(range(len(earlier) - 1)):
        earlier[order] = earlier[order] - earlier[order + 1]
    return earlier


def newton_sum(values: Sequence[Term], n: int) -> Term:
    """The polynomial through the values at 0, 1, 2, ..., at n."""
    terms = (comb(n, order) * difference for order, difference in enumerate(forward_differences(values)))
    return sum(terms, 0 * values[0])


def binomial_polynomials(n: fmpq_poly, count: int) -> list[fmpq_poly]:
    """C(n,0), C(n,1), ..., for a polynomial n."""
    binomials = [fmpq_poly(1)]
    for j in range(1, count):
        binomials.append(binomials[-1] * (n - j + 1) / j)
    return binomials


def mean_given_edges(series: Sequence[fmpq], m: int, possible: int) -> fmpq:
    """From the terms up to p**m of a mean in H(v,p), that mean given just m of the possible edges.

    Each p**j stands for the chance that j given edges are present.
    """
    mean = fmpq(0)
    for j in reversed(range(min(m + 1, len(series)))):
        mean = series[j] + (mean * fmpq(m - j, possible - j) if j < m else 0)
    return mean
