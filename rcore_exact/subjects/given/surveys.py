"""How much work a piece will be, from a short trial of its method. These are guesses, and only make prices."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from ...engine.costs import clipped
from ...models.listed import Edges
from ...runtime.limits import ASTRONOMICAL
from .pieces import Piece
from .rules import Covered
from .stopping_sets import Search

if TYPE_CHECKING:
    from .frontier import Limit

# A trial of the frontier method ends after this many entries of states, or that many layers.
_MOST_ENTRIES, _MOST_LAYERS = 3 * 10**5, 300
# With so few edges no trial is needed. The rate of growth is read off that many layers.
_FEW_EDGES, _LAST_LAYERS = 8, 6
# A trial of the search takes this many roots, and ends after that many tries. Its growth is read off these sizes.
_ROOTS, _MOST_TRIES, _LAST_SIZES = 12, 10**4, 4

_trials: WeakKeyDictionary[Piece, dict[Limit | None, list[float]]] = WeakKeyDictionary()


def _log_typical_states(piece: Piece, width: int, limit: Limit | None) -> float:
    """Up to a factor. A planar frontier has at most a Catalan number of partitions."""
    if isinstance(piece.rule, Covered):
        every = width * math.log(piece.rule.r + 1)
    else:
        every = math.lgamma(2 * width + 1) - math.lgamma(width + 1) - math.lgamma(width + 2)
    return every if limit is None else min(every, limit.order * math.log(1 + width))


def projected(piece: Piece, so_far: Sequence[int], limit: Limit | None) -> list[float]:
    """The states before each edge, from those before the first few. A layer is at most twice the one before."""
    done, states = len(so_far), [float(each) for each in so_far]
    typical = {width: _log_typical_states(piece, width, limit) for width in {0, *piece.widths}}
    last = range(max(1, done - _LAST_LAYERS), done)
    measured = sum(typical[piece.widths[i - 1]] for i in last)
    rate = sum(math.log(so_far[i]) for i in last) / measured if measured > len(last) else 1.0
    expected = {width: math.exp(min(rate * each, math.log(ASTRONOMICAL))) for width, each in typical.items()}
    for width in piece.widths[done - 1 : -1]:
        states.append(min(2 * states[-1], max(3.0, expected[width])))
    return states


def states(piece: Piece, limit: Limit | None) -> list[float]:
    """About, before each edge."""
    if len(piece.members) <= _FEW_EDGES:
        return [2.0 + 2**done for done in range(len(piece.members))]
    known = _trials.setdefault(piece, {})
    if (limit := limit and limit._replace(beyond=0)) not in known:  # which changes no open state
        so_far, entries = [], 0
        for layer, width in zip(piece.layers(limit), piece.widths[:_MOST_LAYERS]):
            so_far.append(layer.shape[1])
            if (entries := entries + layer.shape[1] * (1 + width)) > _MOST_ENTRIES:
                break
        known[limit] = projected(piece, so_far, limit)
    return known[limit]


class Tries:
    """About how many sets the search for stopping sets will try."""

    def __init__(self, edges: Edges, r: int) -> None:
        self.search, self._by_size, self._is_over = Search(edges, r), [1], False

    def __call__(self, most: int) -> float:
        roots = len(self.search.roots)
        most, sampled = min(most, roots), min(_ROOTS, roots)
        while len(self._by_size) <= most and not self._is_over:
            tried = self.search.tries(len(self._by_size), sampled, _MOST_TRIES)
            self._by_size += [tried] if tried else []
            self._is_over = not tried or sum(self._by_size) > _LAST_SIZES * _MOST_TRIES
        known = min(most, len(self._by_size) - 1)
        back = min(_LAST_SIZES, known)
        growth = (self._by_size[known] / self._by_size[known - back]) ** (1 / back) if back else 1.0
        if known < min(most, _LAST_SIZES):  # it grew at once, from next to nothing
            growth = max(growth, _MOST_TRIES / self._by_size[known])
        later = math.exp(min((most - known) * math.log(max(1.0, growth)), math.log(ASTRONOMICAL)))
        # A later root has fewer open edges.
        return clipped(self._by_size[known] * later * (1 + roots / sampled / 3))
