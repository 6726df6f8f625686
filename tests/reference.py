"""Writes the overview of the public names from the code: python -m tests.reference"""

import inspect
from pathlib import Path

from docs.extensions.topics import TOPICS, members, public_thing

PAGE = Path(__file__).parents[1] / "docs" / "reference" / "python.md"

OPENING = """# The Python interface

This page lists every public name by topic, after `import rcore_exact as rc`. On the built site, each name links to its
parameters, result, errors and an example. In Python, `help(rc.core)` shows the same.

<!-- Written from the docstrings by python -m tests.reference -->"""


def summary(thing):
    first_paragraph = inspect.getdoc(thing).split("\n\n")[0]
    return " ".join(first_paragraph.split()).replace("|", r"\|")


def rows(name):
    thing = public_thing(name)
    yield f"| `rc.{name}` | {summary(thing)} |"
    for member_name, member in members(thing).items() if inspect.isclass(thing) else ():
        if inspect.isfunction(member):
            yield f"| `rc.{name}.{member_name}` | {summary(member)} |"


def section(topic):
    table = ["| Name | What it does |", "|---|---|", *(row for name in topic.names for row in rows(name))]
    return "\n".join([f"## {topic.title}", "", topic.introduction, "", *table])


def page():
    return "\n\n".join([OPENING, *map(section, TOPICS)]) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
