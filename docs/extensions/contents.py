"""Makes the site's sidebar from the lists of links in index.md, so that the contents stand once."""

from __future__ import annotations

import re

from sphinx.application import Sphinx

_SECTION = re.compile(r"^## (.+)\n((?:(?!## ).*\n)*)", re.MULTILINE)
_LISTED_PAGE = re.compile(r"^- \[(.+?)\]\(([\w./-]+)\.(?:md|ipynb)\)", re.MULTILINE)


def _toctree(caption: str, section: str) -> str:
    entries = [f"{title} <{page}>" for title, page in _LISTED_PAGE.findall(section)]
    return "\n".join(["```{toctree}", ":hidden:", f":caption: {caption}", "", *entries, "```", ""]) if entries else ""


def _add_toctrees(app: Sphinx, page: str, source: list[str]) -> None:
    if page == app.config.root_doc:
        toctrees = "\n".join(_toctree(caption, section) for caption, section in _SECTION.findall(source[0]))
        # Inside a section, a toctree would make its pages that section's children.
        source[0] = source[0].replace("\n## ", f"\n{toctrees}\n## ", 1)


def setup(app: Sphinx) -> dict[str, bool]:
    # This runs after the links to the notebooks have been rewritten.
    app.connect("source-read", _add_toctrees, priority=600)
    return {"parallel_read_safe": True}
