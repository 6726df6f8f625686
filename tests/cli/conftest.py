import json
from dataclasses import dataclass

import pytest

from rcore_exact.cli.app import run


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    def assert_refused(self, message):
        assert (self.status, self.out, self.err.count("\n")) == (2, "", 1) and message in self.err, self


@pytest.fixture
def rcore(capsys, tmp_path, monkeypatch):
    """Run a command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return lambda line, *more: Outcome(run([*line.split(), *map(str, more)]), *capsys.readouterr())
