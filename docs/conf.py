"""Sphinx settings. Build with `sphinx-build -W docs build/manual`; nothing is fetched."""

import sys
import tomllib
from pathlib import Path

DOCS = Path(__file__).resolve().parent
sys.path[:0] = [str(DOCS / "_ext"), str(DOCS.parent)]

project = "fleethorizon"
author = "The fleethorizon project"
release = tomllib.loads((DOCS.parent / "pyproject.toml").read_text("utf-8"))["project"]["version"]

extensions = ["myst_parser", "sphinx.ext.autodoc", "plain_pages", "reference_pages"]

myst_heading_anchors = 4
myst_fence_as_directive = ["math"]
smartquotes = False  # They would turn the two hyphens of a flag into a dash.

default_role = "literal"  # Docstrings mark code as Markdown does.
autodoc_member_order = "bysource"
autodoc_default_options = {"members": True, "undoc-members": True}
autodoc_inherit_docstrings = False
python_use_unqualified_type_names = True
maximum_signature_line_length = 90
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = project
html_math_renderer = "mathml"
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_show_copyright = False
html_copy_source = False
