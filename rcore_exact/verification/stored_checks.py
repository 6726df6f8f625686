"""The checks of a long file, kept on disk so that memory does not grow with it."""

from __future__ import annotations

import pickle
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import IO, Any

from .report import Check

_BATCH = 1000


class StoredChecks(Sequence[Check]):
    """It only ever unpickles what it wrote itself, to a temporary file of its own."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._ends = [0]  # of the batches in the file
        self._latest: list[Check] = []

    def append(self, check: Check) -> None:
        self._latest.append(check)
        if len(self._latest) == _BATCH:
            self._file.seek(self._ends[-1])
            pickle.dump(self._latest, self._file)
            self._ends.append(self._file.tell())
            self._latest = []

    def __len__(self) -> int:
        return _BATCH * (len(self._ends) - 1) + len(self._latest)

    def __iter__(self) -> Iterator[Check]:
        for start in self._ends[:-1]:
            self._file.seek(start)
            yield from pickle.load(self._file)
        yield from self._latest

    def __getitem__(self, index: Any) -> Any:
        places = range(len(self))[index]
        return next(islice(self, places, None)) if isinstance(places, int) else [self[place] for place in places]
