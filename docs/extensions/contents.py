"""Makes the site's sidebar from the lists of links in index.md, so that the contents stand once."""

from __future__ import annotations

import re

from sphinx.application import Sphinx

from .generated import with_sidebar_entries

_SECTION = re.compile(r"^## (.+)\n((?:(?!## ).*\n)*)", re.MULTILINE)
_LISTED_PAGE = re.compile(r"^- \[(.+?)\]\(([\w./-]+)\.(?:md|ipynb)\)", re.MULTILINE)


def _add_toctrees(app: Sphinx, page: str, source: list[str]) -> None:
    if page == app.config.root_doc:
        for caption, section in _SECTION.findall(source[0]):
            entries = [f"{title} <{path}>" for title, path in _LISTED_PAGE.findall(section)]
            source[0] = with_sidebar_entries(source[0], entries, caption)


def setup(app: Sphinx) -> dict[str, bool]:
    # This runs after the links to the notebooks have been rewritten.
    app.connect("source-read", _add_toctrees, priority=600)
    return {"parallel_read_safe": True}
