"""The landing page is no notebook, so its picture and numbers are held against the data here."""

import runpy
from xml.etree import ElementTree

import pytest


@pytest.fixture(scope="module")
def script(root):
    return runpy.run_path(root / "data" / "make_overview.py")


@pytest.fixture(scope="module")
def curves(script):
    return script["curves"]()


def test_the_picture_shows_the_data_as_it_is_now(root, script, curves):
    drawn = ElementTree.parse(root / "data" / "overview.svg").find("{*}desc").text
    assert drawn == script["description"](curves), "run python data/make_overview.py"


def test_the_text_agrees_with_the_data(root, curves):
    text = " ".join((root / "index.md").read_text(encoding="utf-8").split())
    random, paper, ours = (curves[key][-1][1] for key in ("rcc", "peg+algorithm2", "optimizer"))
    assert f"about {100 * random:.0f} transmissions in 100" in text
    assert "over 80 times fewer" in text and random / paper > 80
    assert "factor of more than 1000" in text and paper / ours > 1000
