"""Brings notebooks/ into the site. Sphinx reads only docs/, so they are copied there, and the links follow them."""

from __future__ import annotations

from pathlib import Path

from sphinx.application import Sphinx

from .generated import write_pages


def _copy_notebooks(app: Sphinx) -> None:
    docs = Path(app.srcdir)
    notebooks = {path.name: path.read_text("utf-8") for path in docs.parent.glob("notebooks/*.ipynb")}
    write_pages(docs / "notebooks", {name: text.replace("](../docs/", "](../") for name, text in notebooks.items()})


def _link_to_the_copies(app: Sphinx, page: str, source: list[str]) -> None:
    source[0] = source[0].replace("../notebooks/", "notebooks/")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("builder-inited", _copy_notebooks)
    app.connect("source-read", _link_to_the_copies)
    return {"parallel_read_safe": True}
