"""Settings for the manual's site. Build it with: sphinx-build -E -W docs build/manual"""

import sys
from pathlib import Path

from numpydoc.xref import DEFAULT_LINKS

import rcore_exact

sys.path.insert(0, str(Path(__file__).parent))

from extensions.topics import public_classes

project = html_title = "rcore-exact"
release = rcore_exact.__version__

extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.mathjax",
    "numpydoc",
    "sphinx_copybutton",
    "sphinx-mathjax-offline",  # so that the site needs no network
    "extensions.contents",
    "extensions.notebooks",
    "extensions.python_pages",
]

# The pages use only Markdown that reads well without Sphinx, too.
myst_enable_extensions = ["dollarmath"]
myst_fence_as_directive = ["math"]
myst_heading_anchors = 3
smartquotes = False  # they would spoil flags and strings that a reader copies

# The tests run the notebooks, so the site shows their stored outputs.
nb_execution_mode = "off"
nb_merge_streams = True
nb_render_markdown_format = "myst"  # which has tables

default_role = "py:obj"
autodoc_typehints = "none"  # each docstring gives its types in words
numpydoc_show_class_members = False
numpydoc_class_members_toctree = False
numpydoc_xref_param_type = True
numpydoc_xref_ignore = "all"
# numpydoc's own aliases point into Python's and NumPy's manuals, which a build without the network cannot reach.
numpydoc_xref_aliases = {word: word for word in DEFAULT_LINKS}
numpydoc_xref_aliases |= {name.rpartition(".")[2]: f"rcore_exact.{name}" for name in public_classes()}
toc_object_entries_show_parents = "hide"

copybutton_prompt_text = r">>> |\.\.\. |\$ "
copybutton_prompt_is_regexp = True

html_theme = "furo"
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_show_copyright = False
