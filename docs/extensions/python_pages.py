"""Writes a page of docstrings for each topic, and links the public names in the manual to their entries there."""

from __future__ import annotations

import inspect
import re
from pathlib import Path

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

from .generated import with_sidebar_entries, write_pages
from .topics import TOPICS, Topic, members, public_thing

_OVERVIEW = "reference/python"
_PUBLIC_NAME = re.compile(r"rc\.([\w.]+)(\(.*\))?")


def _entry(name: str) -> str:
    thing = public_thing(name)
    if not inspect.isclass(thing):
        return f".. autofunction:: rcore_exact.{name}\n"
    # Users get these classes from functions and do not construct them, so their signatures would only distract.
    lines = [f".. autoclass:: rcore_exact.{name}()"]
    # Each member is named, since Sphinx cannot find their order for a class that is public under another module.
    for member_name, member in members(thing).items():
        lines.append(f"   .. auto{'method' if inspect.isfunction(member) else 'property'}:: {member_name}")
    return "\n\n".join(lines) + "\n"


def _page(topic: Topic) -> str:
    heading = f"{topic.title}\n{'=' * len(topic.title)}\n"
    introduction = f"{topic.introduction} The examples assume ``import rcore_exact as rc``.\n"
    return "\n".join([heading, introduction, *map(_entry, topic.names)])


def _write_topics(app: Sphinx) -> None:
    write_pages(Path(app.srcdir) / _OVERVIEW, {f"{topic.page}.rst": _page(topic) for topic in TOPICS})


def _list_topics(app: Sphinx, page: str, source: list[str]) -> None:
    if page == _OVERVIEW:
        source[0] = with_sidebar_entries(source[0], (f"python/{topic.page}" for topic in TOPICS))


def _link_public_names(app: Sphinx, doctree: nodes.document) -> None:
    """Code such as `rc.core` or `rc.core(v, k, r)` becomes a link, if the reference has that name."""
    for code in list(doctree.findall(nodes.literal)):
        if not (match := _PUBLIC_NAME.fullmatch(code.astext())) or isinstance(code.parent, nodes.reference):
            continue
        target = f"rcore_exact.{match[1]}"
        if isinstance(code.parent, addnodes.pending_xref):
            if code.parent["refdomain"] == "py":
                code.parent["reftarget"] = target
        else:
            code.replace_self(
                addnodes.pending_xref("", code.deepcopy(), refdomain="py", reftype="obj", reftarget=target)
            )


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("builder-inited", _write_topics)
    app.connect("source-read", _list_topics)
    app.connect("doctree-read", _link_public_names)
    return {"parallel_read_safe": True}
