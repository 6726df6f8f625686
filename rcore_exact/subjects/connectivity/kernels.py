"""Fast ways to the chance of connectivity, and to bounds on it."""

from __future__ import annotations

from functools import cache, partial
from heapq import heappop, heappush
from math import comb

from flint import acb, acb_series, arb, arb_series, ctx, fmpq, fmpq_poly, fmpz_mpoly_ctx, fmpz_poly

from ...arithmetic.binomials import binomial_ball, log_binomial, log_complement, tails
from ...arithmetic.polynomials import reversed_polynomial
from ...arithmetic.precision import precision
from ...arithmetic.rings import Intervals, Truncated, TruncatedSeries
from ...arithmetic.spans import Span
from ...models.hypergraphs import GivenEdges, RandomEdges, RandomHypergraph
from ...peeling.blocks import crowded, over_vertex_sets, sum_in_blocks
from ...runtime.progress import steps
from .formulas import crossing_edges, fewest_edges

# Connectivity as a polynomial in q, as a series in q or p, and as the logarithm of a series in z.


def in_q(largest: int, k: int, *, smallest: int) -> list[fmpq_poly]:
    """f(smallest..largest) in powers of q, where the recurrence only shifts and scales.

    It runs on f(u)/q**N(u) in powers of 1/q, whose terms are shorter.
    """
    N = [comb(n, k) for n in range(largest + 1)]
    one = fmpz_poly([1])
    g = [one, one]
    for u in steps(range(2, largest + 1)):
        total = fmpz_poly()
        for i in sorted(range(1, u), key=lambda i: N[i] + N[u - i]):
            total += (g[i] * comb(u - 1, i - 1)).left_shift(N[u - i])
        g.append(one.left_shift(N[u]) - total)
    return [reversed_polynomial(fmpq_poly(g[u]), N[u]) for u in range(smallest, largest + 1)]


def _light_cuts(u: int, k: int, order: int) -> dict[int, int]:
    """From each size of one side to the edges that cross, where those are under `order`. They rise to the middle."""
    cuts: dict[int, int] = {}
    for i in range(1, u // 2 + 1):
        if (crossing := crossing_edges(u, i, k)) >= order:
            break
        cuts[i] = cuts[u - i] = crossing
    return cuts


def near_one(order: int, largest: int, k: int, *, smallest: int) -> list[fmpq_poly]:
    """f(smallest..largest) modulo q**order. Only the light cuts matter, and their sides need fewer terms."""
    sizes, order = range(smallest, largest + 1), min(order, comb(largest, k) + 1)
    orders, pending = dict.fromkeys(sizes, order), [-u for u in reversed(sizes)]
    while pending:  # the largest first, so that its order is final
        u = -heappop(pending)
        for i, crossing in _light_cuts(u, k, orders[u]).items():
            if i not in orders:
                heappush(pending, -i)
            orders[i] = max(orders.get(i, 0), orders[u] - crossing)
    f: dict[int, fmpz_poly] = {}
    for u in steps(sorted(orders)):
        f[u] = fmpz_poly([1])
        for i, crossing in _light_cuts(u, k, orders[u]).items():
            f[u] -= (f[i].truncate(orders[u] - crossing) * comb(u - 1, i - 1)).left_shift(crossing)
    return [fmpq_poly(f[u]) for u in sizes]


def in_series(ring: TruncatedSeries, largest: int, k: int, *, smallest: int) -> list[Truncated]:
    """f(smallest..largest) modulo a power of p. The recurrence on f(u)/q**N(u) needs one power for each u."""
    N, order = [comb(n, k) for n in range(largest + 1)], ring.order
    inverse = [ring.polynomial(ring.divide(ring.one, ring.power(ring.q, edges))) for edges in N]
    # A connected hypergraph has at least this many edges, so its series is stored without the zeros before.
    fewest = [fewest_edges(u, k) for u in range(largest + 1)]
    g = [fmpq_poly(1), fmpq_poly(1)]
    for u in steps(range(2, largest + 1)):
        total = inverse[u]
        for i in (i for i in range(1, u) if fewest[i] < order):
            total -= (g[i].mul_low(inverse[u - i], order - fewest[i]) * comb(u - 1, i - 1)).left_shift(fewest[i])
        g.append(total.right_shift(fewest[u]))
    return [ring.element(g[u].left_shift(fewest[u])) * ring.power(ring.q, N[u]) for u in range(smallest, largest + 1)]


def by_logarithm(ring: Intervals, largest: int, k: int, *, smallest: int) -> list[arb]:
    """f(smallest..largest) for p < 1, from log of the sum of q**-N(n) z**n / n!."""
    with precision(ring.bits, terms=largest + 1):
        # powers[j] is q**-C(n,j), so Pascal's rule steps n with k products.
        powers = [1 / ring.q, *[arb(1)] * k]
        inverse_factorial, terms = arb(1), [arb(1)]
        for n in range(1, largest + 1):
            for j in range(min(k, n), 0, -1):
                powers[j] *= powers[j - 1]
            inverse_factorial /= n
            terms.append(powers[k] * inverse_factorial)
        logarithm = arb_series(terms, prec=largest + 1).log()
        return [logarithm[u] / terms[u] if u > 1 else arb(1) for u in range(smallest, largest + 1)]


# Connectivity at any size, from the small components. docs/mathematics/large-connectivity.md has the proof. A set of
# vertices is *closed* if no edge leaves it. The functions use the precision in force.


def _log_closed(model: RandomHypergraph, s: int) -> arb:
    """Of the chance in H(v,p) that s given vertices are closed. It is convex in s."""
    v, k = model.v, model.k
    return (model.possible - binomial_ball(s, k) - binomial_ball(v - s, k)) * log_complement(model.p)


def closed_sets(model: RandomHypergraph, first: int, last: int) -> arb:
    """At least the mean number in either model, of `first` to `last` vertices."""
    return over_vertex_sets(model.v, first, last, partial(_log_closed, model))


def splits(model: RandomHypergraph, first: int, last: int) -> arb:
    """The same in H(v,p) where no vertex is isolated, so each side has an edge for every k vertices. k <= first."""
    v, k, middle = model.v, model.k, (first + last) // 2
    inside, outside = (crowded(k, model.p, fmpq(1, k), typical) for typical in (middle, v - middle))
    log_closed = cache(partial(_log_closed, model))
    with_edges = over_vertex_sets(v, first, last, lambda s: log_closed(s) + inside(s) + outside(v - s))
    # For a large k, those factors hold only over a narrow block.
    return min(with_edges.upper(), over_vertex_sets(v, first, last, log_closed).upper())


def split_chance(model: RandomHypergraph, small: int, negligible: arb) -> arb:
    """At least the chance of several components, none of `small` vertices or fewer, for small >= 1."""
    factor, first = model.any_factor(), max(model.k, small + 1)
    return factor * sum_in_blocks(partial(splits, model), first, model.v // 2, negligible / factor)


def _signed_closed_chances(model: RandomEdges, largest: int) -> list[arb]:
    """For s given vertices: the mean of (-1)**(their components) if they are closed, and of 0 if not."""
    terms, inverse_factorials = [], [arb(1)]
    for n in range(largest + 1):
        terms.append(inverse_factorials[n] / model.absent(comb(n, model.k)))
        inverse_factorials.append(inverse_factorials[n] / (n + 1))
    with precision(ctx.prec, terms=largest + 1):
        inverse = 1 / arb_series(terms, prec=largest + 1)
    return [inverse[s] / inverse_factorials[s] * model.absent(model.touching(s)) for s in range(largest + 1)]


def _signed_closed_chances_given(model: GivenEdges, largest: int) -> list[arb]:
    """The same, with the series inverted exactly over the powers of y = 1/q, each of which stands for absent edges."""
    context = fmpz_mpoly_ctx.get(("y", 1), "lex")
    powers = [context.gen(0) ** comb(n, model.k) for n in range(largest + 1)]
    inverse, chances = [context.constant(1)], [arb(1)]
    for s in steps(range(1, largest + 1)):
        terms = (inverse[s - n] * (comb(s, n) * powers[n]) for n in range(1, s + 1))
        inverse.append(-sum(terms, context.constant(0)))
        touching = model.touching(s)
        chances.append(sum((count * model.absent(touching - int(e)) for (e,), count in inverse[s].terms()), arb(0)))
    return chances


def small_component_sum(model: RandomHypergraph, small: int) -> arb:
    """The mean of the sum of (-1)**components over the closed sets of at most `small` vertices."""
    if isinstance(model, RandomEdges):
        chances = _signed_closed_chances(model, small)
    else:
        chances = _signed_closed_chances_given(model, small)
    total, sets = arb(0), arb(1)
    for s, chance in enumerate(chances):
        total, sets = total + sets * chance, sets * (model.v - s) / (s + 1)
    return total


def by_small_components(model: RandomHypergraph, small: int, negligible: arb, bound_bits: int) -> Span:
    """For 1 <= small < v/2. The error bounds need fewer bits than the sum, which cancels."""
    total = small_component_sum(model, small)
    with precision(bound_bits):
        error = sum_in_blocks(partial(closed_sets, model), small + 1, 2 * small, negligible)
        split = split_chance(model, small, negligible)
    return Span.of_chance(total - error.upper() - split.upper(), total + error.upper())


# Connectivity given m edges, as a coefficient of its edge polynomial. docs/mathematics/large-connectivity.md has the
# proof.


def _connected_weight(v: int, k: int, x: acb) -> acb:
    """The edge polynomial at x, over v!."""
    log_base, inverse_factorial, terms = x.log1p(), arb(1), []
    for n in range(v + 1):
        terms.append((comb(n, k) * log_base).exp() * inverse_factorial)
        inverse_factorial /= n + 1
    with precision(ctx.prec, terms=v + 1):
        return acb_series(terms, prec=v + 1).log()[v]


def aliased(model: GivenEdges, points: int) -> arb:
    """At least what the terms that are a multiple of `points` away add to the mean."""
    possible, p, m = model.possible, model.p, model.m
    far = tails(possible, p, m - points + 1, 1).below.upper() + tails(possible, p, m + points, 1).at_least.upper()
    return far * model.any_factor()


def on_a_circle(model: GivenEdges, points: int) -> Span:
    """From the mean over an odd number of points on the circle |x| = m/(N - m). It uses the precision in force."""
    assert points % 2
    v, m, radius = model.v, model.m, arb(model.p / (1 - model.p))
    total = arb(0)
    for i in steps(range(points // 2 + 1)):  # the other half are the conjugates
        turn, back = (acb(fmpq(2 * (j % points), points)).exp_pi_i() for j in (i, -i * m))
        total += (2 if i else 1) * (_connected_weight(v, model.k, radius * turn) * back).real
    mean = total / points * (arb(v + 1).lgamma() - m * radius.log() - log_binomial(model.possible, m)).exp()
    return Span.of_chance(mean - aliased(model, points).upper(), mean)
