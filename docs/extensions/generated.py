"""What the extensions add to docs/ at each build: pages, which git ignores, and entries for the sidebar."""

from __future__ import annotations

import shutil
from collections.abc import Iterable, Mapping
from pathlib import Path


def write_pages(folder: Path, pages: Mapping[str, str]) -> None:
    """Make the folder hold just these files."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    for name, text in pages.items():
        (folder / name).write_text(text, "utf-8")


def with_sidebar_entries(markdown: str, entries: Iterable[str], caption: str = "") -> str:
    options = [":hidden:", f":caption: {caption}"] if caption else [":hidden:"]
    toctree = "\n".join(["```{toctree}", *options, "", *entries, "```"])
    # It goes before the first section. Inside one, it would make its pages that section's children.
    return markdown.replace("\n## ", f"\n{toctree}\n\n## ", 1)
