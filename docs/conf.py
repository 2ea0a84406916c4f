"""Sphinx settings for the manual. `make docs` builds it, and fails on any broken link or anchor."""

import hpcpimc

project = "hpcpimc"
release = hpcpimc.__version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

myst_heading_anchors = 4  # the same anchors as GitHub's, so that one link serves both
smartquotes = False  # they would turn the two hyphens of a flag into a dash

default_role = "literal"  # docstrings put names in single backticks
autodoc_member_order = "groupwise"
autodoc_typehints = "none"

html_theme = "furo"
html_title = f"hpcpimc {release}"
html_show_copyright = False
