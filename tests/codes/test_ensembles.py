import pickle
import tomllib
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from aubac import Ensemble, InputError
from aubac.codes.ensembles import ENSEMBLES


@pytest.mark.parametrize(
    ("number", "rate", "V"), [(1, 0.6465, 0.840), (2, 0.6674, 1.233), (3, 0.7080, 2.554)]
)
def test_the_papers_ensembles(root, number, rate, V):
    stated = tomllib.loads((root / "data/paper.toml").read_text("utf-8"))["table1"][str(number)]
    ensemble = ENSEMBLES[number]
    assert ensemble.columns == {int(degree): L for degree, L in stated["columns"].items()}
    assert ensemble.checks == {int(degree): R for degree, R in stated["checks"].items()}
    assert ensemble.design_rate == pytest.approx(rate, abs=5e-5)
    assert ensemble.V == pytest.approx(V, abs=5e-4)  # noqa: SIM300


@pytest.mark.parametrize("ensemble", ENSEMBLES.values())
def test_rounding_stays_close_at_every_length(ensemble):
    for n in [*range(20, 300), 1600, 100_000]:
        columns, checks = ensemble.degrees(n)
        assert (len(columns), len(checks)) == (n, round(n * (1 - ensemble.design_rate)))
        assert columns.sum() == checks.sum()
        assert np.count_nonzero(~np.isin(checks, list(ensemble.checks))) <= 3
        for degree, fraction in ensemble.checks.items():
            assert abs(np.count_nonzero(checks == degree) - fraction * len(checks)) < 5


def distributions(low, high):
    weights = st.dictionaries(st.integers(low, high), st.integers(1, 50), min_size=1, max_size=4)
    return weights.map(lambda w: {degree: w[degree] / sum(w.values()) for degree in w})


@given(distributions(1, 12), distributions(2, 40), st.integers(40, 3000))
def test_rounding_of_any_ensemble(L, R, n):
    assume(sum(d * f for d, f in L.items()) < 0.99 * sum(d * f for d, f in R.items()))
    ensemble = Ensemble(L, R)
    columns, checks = ensemble.degrees(n)
    assert columns.sum() == checks.sum()
    assert len(checks) == round(n * (1 - ensemble.design_rate))
    assert all(abs(np.count_nonzero(columns == d) - n * L[d]) < 1 for d in L)


def test_a_rate_alone_gives_nearly_equal_checks():
    columns, checks = Ensemble({1: 0.5, 2: 0.5}, rate=Fraction(2, 3)).degrees(100)
    assert np.bincount(columns).tolist() == [0, 50, 50]
    assert checks.tolist() == [4] * 15 + [5] * 18


def test_an_ensemble_is_a_value():
    given_columns = {2: 0.333, 1: 0.666, 5: 0}
    ensemble = Ensemble(given_columns, rate=0.5)
    given_columns.clear()
    assert ensemble.columns == pytest.approx({1: 2 / 3, 2: 1 / 3})
    for each in (ensemble, ENSEMBLES[1]):
        assert len({each, pickle.loads(pickle.dumps(each)), eval(repr(each))}) == 1


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"columns": {2: 1}}, "either"),
        ({"columns": {2: 1}, "checks": {4: 1}, "rate": 0.5}, "not both"),
        ({"columns": {2: 0.5}, "rate": 0.5}, "add up to 1, not 0.5"),
        ({"columns": {}, "rate": 0.5}, "add up to 1"),
        ({"columns": {0: 1}, "rate": 0.5}, "column degree"),
        ({"columns": {2.5: 1}, "rate": 0.5}, "whole number"),
        ({"columns": {1: -0.5, 2: 1.5}, "rate": 0.5}, "negative"),
        ({"columns": {2: float("nan")}, "rate": 0.5}, "finite"),
        ({"columns": [0.5, 0.5], "rate": 0.5}, "map degrees"),
        ({"columns": {2: 1}, "rate": 1}, "between 0 and 1"),
        ({"columns": {2: 1}, "rate": "1/2"}, "finite number"),
        ({"columns": {6: 1}, "checks": {3: 1}}, "between 0 and 1, not -1"),
    ],
)
def test_bad_ensembles(arguments, cause):
    with pytest.raises(InputError, match=cause):
        Ensemble(**arguments)
