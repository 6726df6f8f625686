"""Slow, plain ways to the answers. They share no code with the package."""

import decimal
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import combinations, combinations_with_replacement, product
from math import comb, factorial, prod

from flint import arb, ctx, fmpq


def fraction(x):
    return Fraction(int(x.p), int(x.q))


def rounded(x, digits):
    """By the decimal module, which rounds a quotient correctly."""
    context = decimal.Context(prec=digits, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)
    return context.divide(decimal.Decimal(x.numerator), decimal.Decimal(x.denominator))


def assert_certifies(value, exact):
    """Everything that a Value promises."""
    exact = Fraction(exact) if isinstance(exact, int | Fraction) else fraction(exact)
    middle, radius = (Fraction(int(m)) * Fraction(2) ** int(e) for m, e in map(arb.man_exp, _parts(value.ball)))
    assert abs(middle - exact) <= radius <= abs(exact) / 10**value.digits
    assert decimal.Decimal(str(value)) == rounded(exact, value.digits)
    assert exact == 0 or len(decimal.Decimal(str(value)).as_tuple().digits) == value.digits
    if abs(exact) < 1e308:
        assert float(value) == float(exact)
    assert value.out_of_range == (not 0 <= exact <= 1)


def _parts(ball):
    with ctx.workprec(64):
        return ball.mid(), ball.rad()


def core_of(edges, r):
    while True:
        degree = Counter(vertex for edge in edges for vertex in edge)
        kept = [edge for edge in edges if all(degree[vertex] >= r for vertex in edge)]
        if len(kept) == len(edges):
            return kept
        edges = kept


def reach(vertex, edges):
    seen, size = {vertex}, 0
    while size < len(seen):
        size = len(seen)
        seen.update(*(edge for edge in edges if seen.intersection(edge)))
    return seen


@cache
def event_counts(v, k):
    """From each constructor's name and last arguments, to the hypergraphs with 0, 1, ... edges that have the event."""
    possible, counts = list(combinations(range(v), k)), Counter()
    for m in range(len(possible) + 1):
        for edges in combinations(possible, m):
            component = len(reach(0, edges))
            events, core = [("component", component)] + [("connectivity",)] * (component == v), edges
            for r in range(1, 6):
                core = core_of(core, r)
                inside = {vertex for edge in core for vertex in edge}
                events.append(("core_size", r, len(inside)))
                if core:
                    whole = len(inside) == v and len(core) == m
                    events += [("core", r)] + [("one_core", r)] * (reach(core[0][0], core) == inside)
                    events += [("min_degree", r)] * whole + [("spanning_core", r)] * (whole and component == v)
            counts.update((event, m) for event in events)
    return lambda *event: [counts[event, m] for m in range(len(possible) + 1)]


def connectivity(u, k, p):
    """The paper's recurrence with its own sum for epsilon, in the arithmetic of p."""
    f = [1, 1]
    for n in range(2, u + 1):
        crossing = [sum(comb(i, j) * comb(n - i, k - j) for j in range(1, k)) for i in range(n)]
        f.append(1 - sum(f[i] * comb(n - 1, i - 1) * (1 - p) ** crossing[i] for i in range(1, n)))
    return f[u]


def binomial_mass(e, n, p):
    return comb(n, e) * p**e * (1 - p) ** (n - e) if e <= n else 0


def covering(u, k, r, p, exponent):
    covered = [1 - sum(binomial_mass(j, e, Fraction(k, u)) for j in range(r)) for e in range(comb(u, k) + 1)]
    return sum(binomial_mass(e, comb(u, k), p) * chance**exponent for e, chance in enumerate(covered))


def algorithm1(v, k, local, size=None, listing=False):
    @cache
    def G(n, c):
        larger = prod((1 - G(n, y)) ** comb(n - c, y - c) for y in range(c + 1, n + 1))
        return comb(n, c) * local(c) * larger * (1 - T(n - c) if n - c >= k + listing else 1)

    def T(n):
        return sum(G(n, c) for c in range(k, n + 1))

    return T(v) if size is None else G(v, size) if size >= k else 0


def placements(cells, k, layout):
    if layout == "partitioned":
        return list(product(*(range(part, cells, k) for part in range(k))))
    return list(combinations(range(cells), k) if layout == "distinct" else product(range(cells), repeat=k))


@cache
def iblt_core_sizes(items, cells, k, layout, r):
    """The chance that the r-core has 0, 1, ..., items items."""
    ways = Counter(tuple(sorted(place)) for place in placements(cells, k, layout))
    counts = [0] * (items + 1)
    for chosen in combinations_with_replacement(ways, items):
        orders = factorial(items) // prod(map(factorial, Counter(chosen).values()))
        counts[len(core_of(chosen, r))] += orders * prod(ways[place] for place in chosen)
    return [fmpq(count, ways.total() ** items) for count in counts]


def iblt_failure(items, cells, k, layout, r=2):
    return 1 - iblt_core_sizes(items, cells, k, layout, r)[0]
