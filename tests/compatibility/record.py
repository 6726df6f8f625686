"""Stores what the installed release promises: python -m tests.compatibility.record NAME"""

import json
import pickle
import sys
from pathlib import Path

from . import samples

RELEASES = Path(__file__).parent / "releases"
#: The oldest protocol that SymPy takes, and the newest.
PROTOCOLS = (2, 5)


def record(folder):
    folder.mkdir(parents=True)
    quantities = samples.quantities()
    promises = {
        "interface": samples.interface(),
        "flags": {command: samples.flags(command) for command in samples.COMMANDS},
        "json": {line: json.loads(samples.printed(f"{line} --format json")) for line in samples.JSON_LINES},
        # Being used first also leaves in a quantity whatever it caches.
        "quantities": [[q.kind, str(q.evaluate("1/9", digits=30))] for q in quantities],
    }
    (folder / "promises.json").write_text(json.dumps(promises) + "\n", encoding="utf-8")
    for protocol in PROTOCOLS:
        stored = {"quantities": quantities, **samples.results()}
        (folder / f"protocol-{protocol}.pickle").write_bytes(pickle.dumps(stored, protocol))
    for name, line in samples.FILES.items():
        for form in ("csv", "json"):
            (folder / f"{name}.{form}").write_text(samples.printed(f"{line} --format {form}"), encoding="utf-8")


if __name__ == "__main__":
    record(RELEASES / sys.argv[1])
