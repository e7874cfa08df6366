import csv

import pytest

import aubac


@pytest.fixture(scope="session")
def plan():
    return {
        "seed": 5,
        "ensemble": 2,
        "methods": ["rcc", "peg+algorithm2"],
        "lengths": [60, 100],
        "delays": "1-4",
        "codes": 3,
        "frames": 2000,
    }


@pytest.fixture(scope="session")
def results():
    """The rows of a table as the csv module reads them, sorted and without their seconds."""

    def read(path):
        with path.open(newline="", encoding="utf-8") as stream:
            return sorted(list(row.values())[:-1] for row in csv.DictReader(stream))

    return read


@pytest.fixture(scope="session")
def unbroken(plan, tmp_path_factory):
    """The table of one undisturbed run in this process."""
    path = tmp_path_factory.mktemp("campaign") / "unbroken.csv"
    aubac.run_campaign(plan, path, workers=1)
    return path


@pytest.fixture
def table(unbroken, tmp_path):
    """A copy of that table to do things to."""
    path = tmp_path / "results.csv"
    path.write_bytes(unbroken.read_bytes())
    return path
