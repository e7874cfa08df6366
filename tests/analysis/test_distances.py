from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from plain_degree_one import degree_one_stopping_sets, matrix_with, small_matrices
from scipy import io

import aubac
from aubac.analysis import distances
from aubac.codes.examples import WITH_4SET


@given(small_matrices())
def test_sets_and_distances_follow_the_definition(H):
    sets = [[i for i in np.flatnonzero(row) if H[:, i].sum() == 1] for row in H]
    own = [Counter(b - a for a, b in combinations(columns, 2)) for columns in sets]
    assert [columns.tolist() for columns in aubac.degree_one_columns(H)] == sets
    assert [aubac.distance_multiset(H, check=j) for j in range(len(H))] == own
    assert aubac.distance_multiset(H) == sum(own, Counter())
    assert aubac.degree_one_per_check(H) == pytest.approx(np.mean([len(s) for s in sets]))


@given(small_matrices(longest=14))
def test_4sets_are_the_stopping_sets_of_two_positions(H):
    n = H.shape[1]
    expected = [(t, pair) for t in range(1, n) for pair in degree_one_stopping_sets(H, t, [2])]
    found = aubac.find_4sets(H)
    assert [(each.delay, each.positions) for each in found] == expected
    assert aubac.find_4sets(H, range(n, 0, -1)) == found
    assert aubac.find_4sets(H, limit=3) == aubac.find_4sets(H, f"1-{n}", limit=3) == found[:3]
    assert aubac.count_4sets(H) == len(expected)
    assert aubac.is_4set_free(H) == (not expected)
    for each in found:
        assert H[each.early_check, each.early_columns].all()
        assert H[each.late_check, each.late_columns].all()


def test_the_papers_figure_2():
    assert aubac.distance_multiset(WITH_4SET) == {3: 2}
    assert aubac.find_4sets(WITH_4SET) == [aubac.FourSet(2, (1, 4), early_check=1, late_check=0)]


def test_in_step_every_pair_is_a_4set():
    assert [each.positions for each in aubac.find_4sets(WITH_4SET, 0)] == [(1, 4), (3, 6)]


def test_a_check_with_thousands_of_degree_one_columns():
    n = 6000
    H = np.ones((1, n), dtype=int)
    assert aubac.distance_multiset(H) == {d: n - d for d in range(1, n)}
    assert not aubac.is_4set_free(H)
    assert aubac.count_4sets(H) == n * (n - 1) * (n - 2) // 6
    assert [each.positions for each in aubac.find_4sets(H, limit=2)] == [(0, 1), (0, 2)]
    with pytest.raises(aubac.InputError, match="give a limit"):
        aubac.find_4sets(H)


def test_crowded_and_sparse_checks_add_up():
    check_of = np.random.default_rng(0).choice(3, size=900, p=[0.7, 0.25, 0.05])
    pairs = (combinations(np.flatnonzero(check_of == j).tolist(), 2) for j in range(3))
    expected = Counter(b - a for group in pairs for a, b in group)
    assert aubac.distance_multiset(matrix_with(check_of, 3)) == expected


def test_a_list_at_the_cap_is_complete(monkeypatch):
    monkeypatch.setattr(distances, "MOST_LISTED", 10)
    assert len(aubac.find_4sets(np.ones((1, 5)))) == 10
    with pytest.raises(aubac.InputError):
        aubac.find_4sets(np.ones((1, 6)))


def test_a_matrix_with_no_rows():
    H = np.zeros((0, 4))
    assert aubac.is_4set_free(H) and not aubac.has_degree_one_set(H)
    assert aubac.find_4sets(H) == aubac.degree_one_columns(H) == []
    for reorder in (aubac.nest_pairs, aubac.remove_4sets, aubac.remove_degree_one_sets):
        assert reorder(H).permutation.tolist() == [0, 1, 2, 3]


def test_the_5g_matrix(public_matrices):
    H = io.loadmat(public_matrices / "nr_bg1_z384_H.mat")["H"]
    # 42 of the 46 block rows have one degree-one block column each.
    assert aubac.degree_one_per_check(H) == pytest.approx(42 / 46)
    assert aubac.is_4set_free(H) and not aubac.has_degree_one_set(H)


@pytest.mark.parametrize(
    "call",
    [
        lambda: aubac.is_4set_free([[1, 2]]),
        lambda: aubac.distance_multiset(WITH_4SET, check=3),
        lambda: aubac.find_4sets(WITH_4SET, 8),
        lambda: aubac.find_4sets(WITH_4SET, limit=-1),
        lambda: aubac.has_degree_one_set(WITH_4SET, method="guess"),
    ],
)
def test_bad_input(call):
    with pytest.raises(aubac.InputError):
        call()
