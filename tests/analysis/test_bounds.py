from itertools import product
from math import comb

import pytest

import aubac


@pytest.mark.parametrize("m", [1, 2, 3, 4])
def test_fewest_distances_is_the_minimum_and_jensen_lies_below(m):
    for total in range(9):
        splits = (sizes for sizes in product(range(total + 1), repeat=m) if sum(sizes) == total)
        least = min(sum(comb(size, 2) for size in sizes) for sizes in splits)
        assert aubac.fewest_distances(total, m) == least
        gap = least - aubac.distance_bound(total / m, m)
        assert gap == 0 if total % m == 0 else gap > 0


def test_at_the_rate_bound_the_distances_number_n():
    fractions = [0.2, 0.5, 0.746, 1]
    for L1, rate in zip(fractions, aubac.rate_bound(fractions), strict=True):
        V = L1 / (1 - rate)
        assert (1 - rate) * aubac.distance_bound(V, 1) == pytest.approx(1)
    assert aubac.rate_bound(1) == pytest.approx(2 / 3)


@pytest.mark.parametrize(
    "call",
    [
        lambda: aubac.rate_bound(1.1),
        lambda: aubac.rate_bound(float("nan")),
        lambda: aubac.distance_bound(-1, 3),
        lambda: aubac.fewest_distances(3, 0),
    ],
)
def test_bad_input(call):
    with pytest.raises(aubac.InputError):
        call()
