"""Writes docs/reference.md from the code: python -m tests.reference"""

import dataclasses
import inspect
import re
from functools import cached_property
from pathlib import Path

import rcore_exact as rc

PAGE = Path(__file__).parents[1] / "docs" / "reference.md"


def signature(function):
    parameters = [p.replace(annotation=p.empty) for p in inspect.signature(function).parameters.values()]
    return str(inspect.Signature([p for p in parameters if p.name != "self"]))


def prose(thing):
    return re.split(r"\n\n>>>", inspect.getdoc(thing))[0]


def members(kind):
    fields = (
        [f.name for f in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else getattr(kind, "_fields", [])
    )
    if fields:
        yield "Fields: " + ", ".join(f"`{name}`" for name in fields) + "."
    for name, member in vars(kind).items():
        if not name.startswith("_") and (inspect.isfunction(member) or isinstance(member, property | cached_property)):
            call = signature(member) if inspect.isfunction(member) else ""
            yield f"- `{name}{call}`: " + " ".join(prose(member).split())


def entries(module, prefix):
    things = {name: getattr(module, name) for name in module.__all__}
    for name, thing in sorted(things.items(), key=lambda item: (inspect.ismodule(item[1]), inspect.isclass(item[1]))):
        if inspect.ismodule(thing):
            yield f"## {prefix}{name}\n\n{prose(thing)}"
            yield from entries(thing, f"{prefix}{name}.")
        elif inspect.isclass(thing):
            yield from (f"### `{prefix}{name}`", prose(thing), *members(thing))
        else:
            yield from (f"### `{prefix}{name}{signature(thing)}`", prose(thing))


def page():
    opening = "# Reference\n\nGenerated from the docstrings, where `help()` also shows examples. `rc` is `rcore_exact`."
    return re.sub(r"(?m)^(- .*)\n(?=\n- )", r"\1", "\n\n".join([opening, "## rc", *entries(rc, "rc.")])) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
