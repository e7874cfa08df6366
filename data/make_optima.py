"""Exact optima for short codes: the most degree-one columns that m checks hold without a 4SET.

    python data/make_optima.py

writes data/placements/optima.csv in about a minute. Nothing is random, so there is no seed.
"""

import csv
from itertools import combinations
from pathlib import Path

import numpy as np
from scipy.optimize import LinearConstraint, milp

LENGTHS = range(4, 19)


def distances(columns):
    return [right - left for left, right in combinations(columns, 2)]


def candidates(n):
    """Every set of columns that repeats no distance within itself, whatever its size."""
    found, level = [], [(column,) for column in range(n)]
    while level:
        found += level
        longer = ((*columns, new) for columns in level for new in range(columns[-1] + 1, n))
        level = [each for each in longer if len(set(distances(each))) == len(distances(each))]
    return found


def most_columns(n, m):
    """Choose at most m of the sets, with no column and no distance in two of them."""
    sets = candidates(n)
    uses = np.zeros((2 * n, len(sets)))
    for j, columns in enumerate(sets):
        uses[[*columns, *(n + d for d in distances(columns))], j] = 1
    result = milp(
        [-len(columns) for columns in sets],
        integrality=1,
        bounds=(0, 1),
        constraints=[LinearConstraint(uses, ub=1), LinearConstraint(np.ones(len(sets)), ub=m)],
    )
    assert result.status == 0, result.message
    return round(-result.fun)


def optima(n):
    """Rows (n, m, most columns) for m = 1, 2, ... until all n columns fit."""
    rows = []
    while not rows or rows[-1][2] < n:
        rows.append((n, len(rows) + 1, most_columns(n, len(rows) + 1)))
    return rows


if __name__ == "__main__":
    rows = []
    for n in LENGTHS:
        rows += optima(n)
        print(f"length {n} needs {rows[-1][1]} checks for all its columns", flush=True)
    with (Path(__file__).parent / "placements" / "optima.csv").open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([("n", "checks", "columns"), *rows])
