"""Let a docstring write |D| for a size, which reStructuredText would take for a substitution."""

import re


def escape_bars(app, what, name, thing, options, lines):
    for number, line in enumerate(lines):
        if line.lstrip().startswith(">>>"):
            break
        lines[number] = re.sub(r"(``.*?``)|\|", lambda match: match[1] or r"\|", line)


def setup(app):
    app.connect("autodoc-process-docstring", escape_bars)
    return {"parallel_read_safe": True}
