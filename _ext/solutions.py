"""Move each code cell tagged `solution` into the solution dropdown that stands before it.

A directive cannot span notebook cells, and a solution's code must be a cell to be executed.
"""

from docutils import nodes
from sphinx.util import logging


def fold_solutions(app, doctree):
    for cell in list(doctree.findall(nodes.container)):
        if "tag_solution" not in cell["classes"]:
            continue
        dropdown = cell.previous_sibling()
        if isinstance(dropdown, nodes.admonition) and "solution" in dropdown["classes"]:
            cell.parent.remove(cell)
            dropdown.append(cell)
        else:
            message = "a cell tagged 'solution' must follow a solution dropdown"
            logging.getLogger(__name__).warning(message, location=cell)


def setup(app):
    app.connect("doctree-read", fold_solutions)
    return {"parallel_read_safe": True}
