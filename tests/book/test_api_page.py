import doctest
import importlib
import inspect
import re

from book_pages import ROOT

import aubac

PAGE = (ROOT / "chapters" / "reference" / "api.md").read_text(encoding="utf-8")


def documented():
    """Every object that the page describes, by its full name."""
    found = {}
    for module, entries in re.findall(r"currentmodule:: (\S+)(.*?)```", PAGE, re.DOTALL):
        for names in re.findall(r"^\.\. (?:auto\w+|data):: (\w+(?:\n {10}\w+)*)", entries, re.M):
            for name in names.split():
                found[f"{module}.{name}"] = getattr(importlib.import_module(module), name)
    return found


def test_no_public_name_is_missing():
    described = {id(thing) for thing in documented().values()}
    missing = [
        f"{module}.{name}"
        for module in ("aubac", "aubac.campaign", "aubac.figures")
        for name, thing in vars(importlib.import_module(module)).items()
        if not name.startswith("_") and not inspect.ismodule(thing) and id(thing) not in described
    ]
    assert missing == []


def test_every_function_has_an_example():
    functions = {name: f for name, f in documented().items() if inspect.isfunction(f)}
    assert "aubac.simulate" in functions
    assert [name for name, function in functions.items() if ">>>" not in function.__doc__] == []


def test_the_examples_run_with_only_the_names_that_the_page_promises():
    """As doctests of their modules they also see private names, which a reader does not have."""
    names = {name.rpartition(".")[2]: thing for name, thing in documented().items()}
    texts = {name: thing.__doc__ for name, thing in names.items() if callable(thing)}
    runner, parser = doctest.DocTestRunner(), doctest.DocTestParser()
    for name, text in (texts | {"api.md": PAGE}).items():
        runner.run(parser.get_doctest(text or "", names | {"aubac": aubac}, name, None, 0))
    assert runner.tries > 50 and runner.failures == 0
