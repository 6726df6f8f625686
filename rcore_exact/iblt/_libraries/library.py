"""Real libraries, by name."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import asdict, dataclass

from ...arithmetic.conversions import Number, Whole, whole
from ...models.tables import Shape
from ...runtime.errors import InputError, shown, worded
from ...runtime.public import public_in
from .._failure import failure
from .._result import Failure, with_caveat
from .audit import audit
from .builds import BuildFailure, build_failure
from .catalogue import CATALOGUE, Entry, caveat_for, checked_keys
from .findings import Audit

_LEAST_LIKENESS = 0.5
_NOT_PEELING = ("cuckoo", "ribbon", "sux4j", "gov")


@public_in("rcore_exact.iblt")
@dataclass(frozen=True, repr=False)
class Library:
    """A real library's rule for sizing its table, and the failure rates that follow from it.

    Get one from `library` or `libraries`. The rates are those of ideal hashing in the table that the library chooses.
    The library's own code and hash functions are not run. Where the library is known to differ from that model, a
    result says so when it is printed, and in its ``caveat``.

    An *attempt* hashes the keys into the table once, and tries to peel them, as `rc.iblt.failure` describes. A filter
    or a perfect hash tries again with a new seed when an attempt fails, so its *whole build* fails only if every
    attempt does. An IBLT makes one attempt, and its keys are the items that it was sized for.

    Attributes
    ----------
    name : str
        The name by which `library` knows it.

    Examples
    --------
    >>> bdz = rc.iblt.library("cmph-bdz")
    >>> bdz
    cmph-bdz (zvelo/cmph, src/bdz.c, at 312005b)
    >>> bdz.cells(12), bdz.attempts
    (15, 1000)
    """

    name: str

    @property
    def _entry(self) -> Entry:
        return CATALOGUE[self.name]

    @property
    def source(self) -> str:
        """The library's repository on GitHub, and the file in it that holds the sizing rule."""
        return f"{self._entry.repository}, {self._entry.file}"

    @property
    def version(self) -> str:
        """The short hash of the commit at which the sizing rule was read."""
        return self._entry.version

    @property
    def attempts(self) -> int | None:
        """The number of attempts that a build makes before it gives up, or None if it never gives up."""
        return self._entry.attempts

    @property
    def note(self) -> str:
        """A remark on what this model of the library leaves out, or an empty string if there is no remark."""
        return self._entry.note

    def table(self, items: Whole) -> Shape:
        """Return the table that the library makes for a number of keys.

        Parameters
        ----------
        items : int
            The number of keys. Most rules cover any number up to 2 billion, and none covers more.

        Returns
        -------
        Shape
            The table's cells, k, layout and segment.

        Raises
        ------
        InputError
            If `items` is not a whole number that the library's rule covers. The message gives the range.

        Examples
        --------
        >>> rc.iblt.library("xor").table(1000)
        Shape(cells=1260, k=3, layout='partitioned', segment=None)
        """
        return self._entry.table(checked_keys(self.name, items)).shape

    def cells(self, items: Whole) -> int:
        """Return the number of cells in the table that the library makes for a number of keys.

        Parameters
        ----------
        items : int
            The number of keys, as for `Library.table`.

        Returns
        -------
        int
            The number of cells in the whole table.

        Raises
        ------
        InputError
            If `items` is not a whole number that the library's rule covers.

        Examples
        --------
        >>> rc.iblt.library("xor").cells(1000)
        1260
        """
        return self.table(items).cells

    def failure(self, items: Whole, *, method: str = "auto", trials: Whole | None = None, seed: Whole = 0) -> Failure:
        """Return the chance that one attempt fails in the table that the library makes.

        Parameters
        ----------
        items : int
            The number of keys. The table is sized for that many, and holds that many.
        method : str, default "auto"
            How the rate is proved: ``"auto"``, ``"exact"``, ``"enclosure"`` or ``"bounds"``. See `rc.iblt.failure`.
        trials : int, optional
            The number of random tables to simulate beside the proof, or 0 for none. See `rc.iblt.failure`.
        seed : int, default 0
            The seed of the simulation, at least 0.

        Returns
        -------
        Failure
            Proved bounds on the chance, and the simulation if there is one.

        Raises
        ------
        InputError
            If the library's rule does not cover `items`, if `method` does not suit the library's layout, or if
            `trials` or `seed` is not a whole number of at least 0.
        TooLargeError
            If the method or the simulation that you asked for would exceed the time or memory allowed by `rc.limits`.

        Examples
        --------
        >>> rc.iblt.library("cmph-bdz").failure(12)
        0.838736431819925 (exact)
        """
        rate = failure(items, **asdict(self.table(items)), method=method, trials=trials, seed=seed)
        return with_caveat(rate, caveat_for(self.name, rate.items))

    def build_failure(
        self, items: Whole, *, method: str = "auto", trials: Whole | None = None, seed: Whole = 0
    ) -> BuildFailure:
        """Return the chance that the whole build fails, which happens when all its attempts fail.

        Parameters
        ----------
        items : int
            The number of keys. The table is sized for that many, and holds that many.
        method : str, default "auto"
            How the rate of one attempt is proved: ``"auto"``, ``"exact"``, ``"enclosure"`` or ``"bounds"``. See
            `rc.iblt.failure`.
        trials : int, optional
            The number of single attempts to simulate beside the proof, or 0 for none. See `rc.iblt.failure`. For
            cmph-chm, as many whole builds are simulated too.
        seed : int, default 0
            The seed of the simulation, at least 0.

        Returns
        -------
        BuildFailure
            Proved bounds on the chance that the library gives up, and the failure rate of one attempt.

        Raises
        ------
        InputError
            If the library's rule does not cover `items`, if `method` does not suit the library's layout, or if
            `trials` or `seed` is not a whole number of at least 0.
        TooLargeError
            If the method or the simulation that you asked for would exceed the time or memory allowed by `rc.limits`.

        Examples
        --------
        >>> rc.iblt.library("cmph-bdz").build_failure(12)
        cmph-bdz, 12 keys: 15 cells, k = 3, partitioned
        one attempt fails: 0.838736431819925 (exact)
        the whole build fails: 0.0715126077669097 (exact), with 1000 attempts from 15 seeds
        """
        attempt = self.failure(items, method=method, trials=trials, seed=seed)
        return build_failure(
            self.name, attempt, None if trials is None else whole("trials", trials), whole("seed", seed)
        )

    def audit(
        self,
        items: Iterable[Whole],
        above: Number = "1/2",
        *,
        trials: Whole | None = None,
        seed: Whole = 0,
        executor: Executor | None = None,
    ) -> Audit:
        """Find the numbers of keys at which one attempt fails too often.

        A library uses the same table for several consecutive numbers of keys, and the table fails more often as it
        fills. The audit judges each table at the most keys that it gets. If the rate there is over `above`, it looks
        for the fewest keys at which that is so. It uses a proof where one is quick, and a simulation otherwise.

        Parameters
        ----------
        items : iterable of int
            The numbers of keys to judge, as a range or a list. A tuple ``(first, last)`` means every number from the
            first to the last, with both included. The audit says nothing about numbers that you leave out.
        above : number, default "1/2"
            The failure rate of one attempt above which a number of keys is reported. It must lie strictly between 0
            and 1.
        trials : int, optional
            The most random tables to simulate in judging one number of keys, at least 1. The simulation stops
            earlier once the verdict is clear. By default larger tables get fewer trials.
        seed : int, default 0
            The seed of the simulations, at least 0.
        executor : concurrent.futures.Executor, optional
            An executor that judges the tables in parallel, which does not change the result. With an executor, the
            time allowed by `rc.limits` applies to each table, and without one it applies to the whole audit.

        Returns
        -------
        Audit
            The ranges of keys in which one attempt fails with a chance over `above`, with the worst range first.

        Raises
        ------
        InputError
            If `items` is empty or holds a number that the library's rule does not cover, if another number is out of
            range, or if `executor` is not an executor.
        TooLargeError
            If the audit would exceed the time or memory allowed by `rc.limits`.

        Examples
        --------
        >>> rc.iblt.library("cmph-bdz").audit((1, 10))
        cmph-bdz, 1 to 10 keys: one attempt fails with a chance over 0.5 in 3 ranges.
        Tables judged at their last count: 3 by proof and 0 by simulation.
        keys    ends    worst  cells  one attempt fails  the whole build fails
        2       proved  2      3      1.00 proved        1.00 proved
        6 to 7  proved  7      9      0.838 proved       0.0702 proved
        10      proved  10     15     0.508 proved       3.87e-5 proved
        """
        return audit(self.name, items, above, trials, seed, executor)

    def as_dict(self) -> dict[str, object]:
        """Return the description of the library as plain data for JSON.

        Returns
        -------
        dict
            The keys are as follows.

            - ``name``: the name by which `library` knows it.
            - ``layout``, ``k``: the layout of its tables, and the number of cells that each key is hashed into.
            - ``attempts``: the number of attempts before a build gives up, or None if it never does.
            - ``seeds``: the number of seeds that the attempts draw from. It is None if each gets a fresh one, or if
              the number depends on the table, which the note then says.
            - ``repository``, ``file``, ``version``: the GitHub repository, file and commit that hold the rule.
            - ``note``: a remark on what the model leaves out, which may be empty.

        Examples
        --------
        >>> data = rc.iblt.library("cmph-bdz").as_dict()
        >>> data["layout"], data["k"], data["attempts"], data["seeds"]
        ('partitioned', 3, 1000, 15)
        """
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
    """Return a real IBLT, filter or perfect hash library by its name.

    A library picks its own table for the number of keys that you give it. The result knows that rule, so it can tell
    you how often the library fails.

    Parameters
    ----------
    name : str
        One of the names that `libraries` lists, such as ``"xor"`` or ``"binary-fuse-3"``. You may use capitals, and
        ``_`` in place of ``-``.

    Returns
    -------
    Library
        The library's rule for sizing its table, with methods that give its failure rates.

    Raises
    ------
    InputError
        If no library has that name. The message lists the names.

    Examples
    --------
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
    """Return all the real libraries whose rules for sizing a table are known.

    Returns
    -------
    list of Library
        One entry for each name that `library` accepts.

    Examples
    --------
    >>> [library.name for library in rc.iblt.libraries()]
    ['xor', 'binary-fuse-3', 'binary-fuse-4', 'cmph-bdz', 'cmph-chm', 'iblt-cplusplus', 'psync', 'tensorflow-federated']
    >>> rc.iblt.libraries()[0]
    xor (FastFilter/xor_singleheader, include/xorfilter.h, at c482686)
    """
    return [Library(name) for name in CATALOGUE]
