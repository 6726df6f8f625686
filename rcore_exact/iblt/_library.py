"""Real libraries, by name."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import asdict, dataclass

from ..arithmetic.conversions import Number, Whole
from ..definitions.layouts.table import Shape
from ..runtime.errors import InputError, shown
from ..runtime.public import public_in
from ..runtime.wording import worded
from ._audit import Audit
from ._auditing import audit
from ._building import BuildFailure
from ._catalogue import CATALOGUE, Entry, checked_keys
from ._failure import failure
from ._result import Failure

_LEAST_LIKENESS = 0.5
_NOT_PEELING = ("cuckoo", "ribbon", "sux4j", "gov")


@public_in("rcore_exact.iblt")
@dataclass(frozen=True, repr=False)
class Library:
    """A library's own rule for the size of its table. Its rates are those of ideal hashing in that table."""

    name: str

    @property
    def _entry(self) -> Entry:
        return CATALOGUE[self.name]

    @property
    def source(self) -> str:
        """The repository on GitHub, and the file in it that has the rule."""
        return f"{self._entry.repository}, {self._entry.file}"

    @property
    def version(self) -> str:
        """The commit at which the rule was read."""
        return self._entry.version

    @property
    def attempts(self) -> int | None:
        """How many attempts a build makes before it gives up; None if it never does."""
        return self._entry.attempts

    @property
    def note(self) -> str:
        """What the rule or the layout leaves out. It may be empty."""
        return self._entry.note

    def table(self, items: Whole) -> Shape:
        """The table that it makes for that many keys."""
        return self._entry.table(checked_keys(self.name, items)).shape

    def cells(self, items: Whole) -> int:
        """The cells of that table."""
        return self.table(items).cells

    def failure(self, items: Whole, *, method: str = "auto", trials: Whole | None = None, seed: Whole = 0) -> Failure:
        """The chance that one attempt fails. The options are those of `iblt.failure`."""
        return failure(items, **asdict(self.table(items)), method=method, trials=trials, seed=seed)

    def build_failure(
        self, items: Whole, *, method: str = "auto", trials: Whole | None = None, seed: Whole = 0
    ) -> BuildFailure:
        """The chance that the whole build fails, which is when all its attempts do."""
        attempt = self.failure(items, method=method, trials=trials, seed=seed)
        return BuildFailure(self.name, attempt, self.attempts, self._entry.seeds)

    def audit(
        self,
        items: Iterable[Whole],
        above: Number = "1/2",
        *,
        trials: Whole | None = None,
        seed: Whole = 0,
        executor: Executor | None = None,
    ) -> Audit:
        """The ranges of key counts at which one attempt fails with a chance over `above`, worst first.

        `items` is a range or a list of counts, or a tuple (first, last). `trials` is the most to spend on one count.
        `executor` is any `concurrent.futures` executor, and does not change the result.
        """
        return audit(self.name, items, above, trials, seed, executor)

    def as_dict(self) -> dict[str, object]:
        """Plain data for JSON."""
        entry = self._entry
        shape = entry.table(entry.keys[-1]).shape
        return {
            "name": self.name,
            "layout": shape.layout,
            "k": shape.k,
            **{name: getattr(entry, name) for name in ("attempts", "seeds", "repository", "version", "file", "note")},
        }

    def __repr__(self) -> str:
        return f"{self.name} ({self.source}, at {self.version})"


def _plain(name: str) -> str:
    return re.sub(r"[^a-z0-9]", "", name.lower())


def _suggestion(name: str) -> str:
    plain = _plain(name)
    if "riblt" in plain or "rateless" in plain:
        return " A rateless IBLT has no fixed size; use " + worded("layout='rateless'.", "--layout rateless.")
    if any(word in plain for word in _NOT_PEELING):
        return " That one is not built by peeling, so it is not covered."
    names = {_plain(known): known for known in CATALOGUE}
    stem = re.sub(r"(8|16|32)$", "", plain)  # the bits of a fingerprint
    nearest = [known for key, known in names.items() if stem and (stem in key or key in stem)]
    nearest = nearest or [names[key] for key in difflib.get_close_matches(plain, names, 1, _LEAST_LIKENESS)]
    return f" Did you mean {' or '.join(map(repr, nearest))}?" if nearest else ""


@public_in("rcore_exact.iblt")
def library(name: str) -> Library:
    """The library of that name, which `libraries()` lists. Capitals, and `_` for `-`, are accepted.

    >>> print(rc.iblt.library("binary-fuse-3").table(11_521))
    14336 cells, k = 3, segment = 1024
    >>> rc.iblt.library("iblt-cplusplus").failure(10)
    0.423501839901990 (exact)
    """
    if isinstance(name, str) and (known := name.lower().replace("_", "-")) in CATALOGUE:
        return Library(known)
    hint = _suggestion(name) if isinstance(name, str) else ""
    raise InputError(f"there is no library {shown(name)}.{hint} The libraries are {', '.join(CATALOGUE)}")


@public_in("rcore_exact.iblt")
def libraries() -> list[Library]:
    """All the libraries whose sizing is known.

    >>> rc.iblt.libraries()[0]
    xor (FastFilter/xor_singleheader, include/xorfilter.h, at c482686)
    """
    return [Library(name) for name in CATALOGUE]
