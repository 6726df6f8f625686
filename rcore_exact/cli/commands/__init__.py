"""The commands: parse, call, print. Each imports what only it needs, so that the others start quickly."""

from __future__ import annotations

from contextlib import AbstractContextManager, nullcontext
from typing import TYPE_CHECKING

from ...arithmetic.conversions import whole
from ...runtime.errors import InputError
from ..options import integer

if TYPE_CHECKING:
    from concurrent.futures import Executor


def executor_for(jobs: str | None, scheduler: str | None) -> AbstractContextManager[Executor | None]:
    if jobs is not None and scheduler is not None:
        raise InputError("give at most one of --jobs and --scheduler")
    count = 1 if jobs is None else whole("jobs", integer(jobs), 1, 1024)
    if count == 1 and scheduler is None:
        return nullcontext()
    from .. import workers

    return workers.local_processes(count) if scheduler is None else workers.dask_cluster(scheduler)
