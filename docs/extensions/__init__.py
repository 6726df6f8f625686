"""The few additions to Sphinx that let the manual's pages stay plain Markdown."""
