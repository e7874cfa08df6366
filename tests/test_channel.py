import numpy as np
import pytest
from hypothesis import given
from reference import small_matrices, stacked

import aubac


@pytest.mark.parametrize("delay", range(10))
def test_symbols_add_and_show_the_delay(delay):
    early, late = np.random.default_rng(delay).integers(0, 2, (2, 9)).tolist()
    first = [(-1) ** bit for bit in early] + [0] * delay
    second = [0] * delay + [(-1) ** bit for bit in late]
    y = aubac.transmit(early, late, delay)
    assert y.tolist() == [a + b for a, b in zip(first, second, strict=True)]
    assert aubac.delay_of(y) == aubac.delay_of(y, 9) == delay


def test_a_batch_is_sent_row_by_row():
    early, late = np.random.default_rng(0).integers(0, 2, (2, 4, 9))
    assert np.array_equal(aubac.transmit(early, late, 2)[3], aubac.transmit(early[3], late[3], 2))


@given(small_matrices())
def test_the_joint_matrix_stacks_two_windows(H):
    for delay in range(H.shape[1] + 1):
        assert np.array_equal(aubac.joint_matrix(H, delay).toarray(), stacked(H, delay))


@pytest.mark.parametrize(
    ("early", "late", "delay", "cause"),
    [
        ([0, 1], [0, 1], 3, r"in 0\.\.2, not 3"),
        ([0, 1], [0, 1], -1, r"in 0\.\.2, not -1"),
        ([0, 1], [0, 1], 0.5, "whole number"),
        ([0, 1], [0], 1, "one length"),
        ([0, 1], [1, -1], 1, "late word must hold only 0 and 1"),
    ],
)
def test_bad_words_and_delays_are_refused(early, late, delay, cause):
    with pytest.raises(aubac.InputError, match=cause):
        aubac.transmit(early, late, delay)


@pytest.mark.parametrize(
    ("y", "cause"),
    [
        ([1, 0], "3 to 6 symbols"),
        ([1] * 7, "3 to 6 symbols"),
        ([0, 0, 0, 1], "symbol 0 .* -1 or 1"),
        ([1, 0, 1, 1], "symbol 2 .* -2, 0 or 2"),
        ([1, 0, np.nan, 1], "symbol 2"),
        ([[1, 0, 0, 1]], "one row"),
    ],
)
def test_a_word_that_the_channel_cannot_give_is_refused(y, cause):
    with pytest.raises(aubac.InputError, match=cause):
        aubac.delay_of(y, 3)
