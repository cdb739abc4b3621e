"""Sphinx's settings for the reference of the Python package."""

project = "mzles"
extensions = ["sphinx.ext.autodoc"]
default_role = "code"
autodoc_default_options = {"members": True, "undoc-members": True}
autodoc_typehints_format = "short"
autodoc_mock_imports = ["jax", "torch"]
html_show_copyright = False


def keep_bars(app, what, name, thing, options, lines):
    """A docstring's |k| is a magnitude, and no substitution."""
    lines[:] = [line.replace("|", r"\|") for line in lines]


def setup(app):
    app.connect("autodoc-process-docstring", keep_bars)
