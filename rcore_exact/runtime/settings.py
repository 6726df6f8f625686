"""What a request carries along when it sends work to another process."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from .limits import Limits, current_limits, limits
from .wording import advising, is_for_the_command


class Settings(NamedTuple):
    budget: Limits
    is_for_the_command: bool

    @classmethod
    def current(cls) -> Settings:
        return cls(current_limits(), is_for_the_command())

    @contextmanager
    def in_force(self) -> Iterator[None]:
        with limits(self.budget.memory, self.budget.seconds), advising(the_command=self.is_for_the_command):
            yield
