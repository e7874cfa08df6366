import re

import pytest

import aubac


def evolve(ensemble, rate):
    """The levels of x, straight from the two equations."""
    L, R = ensemble.columns, ensemble.checks
    levels = [rate]
    while levels[-1] >= 1e-4 and len(levels) <= 2000:
        known = sum(j * R[j] * (1 - levels[-1]) ** (j - 1) for j in R) / sum(j * R[j] for j in R)
        y = 1 - known
        own = sum(i * L[i] * y ** (i - 1) for i in L) / sum(i * L[i] for i in L)
        levels.append(rate * own * sum(L[i] * y**i for i in L))
    return levels


def test_the_staircase_gets_through_below_the_threshold_and_sticks_above(open_explorer):
    explorer = open_explorer("evolution")
    for name, ensemble in [("Ensemble 2", aubac.ENSEMBLE_2), ("Ensemble 3", aubac.ENSEMBLE_3)]:
        explorer.choose("Ensemble", name)
        for rate in (0.4, 0.5, 0.6, 0.7):
            explorer.slide("Erasure rate ε", rate)
            levels = evolve(ensemble, rate)
            assert f"threshold is {aubac.threshold(ensemble):.4f}" in explorer.readout
            if rate < aubac.threshold(ensemble):
                assert f"in {len(levels) - 1} rounds" in explorer.readout
            else:
                stuck = float(re.search(r"sticks at x = (0\.\d+)", explorer.readout)[1])
                assert stuck == pytest.approx(levels[-1], abs=1e-3)
