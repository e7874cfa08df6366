import numpy as np
from hypothesis import given, settings
from plain_degree_one import degree_one_stopping_sets, matrix_with, small_matrices

import aubac
from aubac.analysis import degree_one


@settings(max_examples=30)
@given(small_matrices())
def test_both_methods_follow_the_definition(H):
    n = H.shape[1]
    expected = [bool(degree_one_stopping_sets(H, t, range(1, n + 1))) for t in range(n + 1)]
    for method in degree_one.METHODS:
        assert [aubac.has_degree_one_set(H, t, method=method) for t in range(n + 1)] == expected
    assert aubac.has_degree_one_set(H) == any(expected[1:])


def test_a_cycle_of_four_positions_without_a_4set():
    check_of = [None] * 30
    for check, pair in enumerate([(0, 1), (3, 7), (20, 27), (21, 23)]):
        for column in pair:
            check_of[column] = check
    H = matrix_with(check_of, 4)
    assert aubac.is_4set_free(H)
    assert degree_one_stopping_sets(H, 20, [4]) == [(0, 1, 3, 7)]
    for method in degree_one.METHODS:
        assert [t for t in range(1, 30) if aubac.has_degree_one_set(H, t, method=method)] == [20]


def test_cycles_agree_with_peeling_on_long_codes(monkeypatch):
    monkeypatch.setattr(degree_one, "STEPS_BETWEEN_RETURNS", 500)
    H = aubac.remove_4sets(aubac.peg(aubac.ENSEMBLE_3, 200, rng=0), rng=0).matrix
    single = H.sum(axis=0) == 1
    stalls = [
        bool(np.any(aubac.peel(aubac.joint_matrix(H, t), single[t:] & single[:-t])))
        for t in range(1, 200)
    ]
    assert 5 < sum(stalls) < 150
    assert [aubac.has_degree_one_set(H, t) for t in range(1, 200)] == stalls
    clean = [t for t in range(1, 200) if not stalls[t - 1]]
    assert not aubac.has_degree_one_set(H, clean)
    assert aubac.has_degree_one_set(H, [*clean, stalls.index(True) + 1])
