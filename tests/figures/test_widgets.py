from datetime import UTC, datetime

import numpy as np
import pytest

import aubac
from aubac.codes.examples import HAMMING, WITH_4SET
from aubac.figures.widgets import live_panel


def choose(panel, **values):
    for name, value in values.items():
        panel.controls[name].value = value


def upload(panel, content, name="H.txt"):
    file = {"name": name, "type": "", "size": len(content), "content": memoryview(content)}
    choose(panel, upload=[file | {"last_modified": datetime(2025, 1, 1, tzinfo=UTC)}])


def same(first, second):
    return np.array_equal(first.toarray(), second.toarray())


def test_each_control_reaches_the_code():
    panel = live_panel(n=100, method="rcc")
    assert same(panel.matrix, aubac.rcc(aubac.ENSEMBLE_2, 100, rng=0))
    first_picture = panel.picture.value

    choose(panel, code=1, length=200, construction="peg", seed=3, decoder="ml", delay=7)
    H = aubac.peg(aubac.ENSEMBLE_1, 200, rng=3)
    assert same(panel.matrix, H)
    expected = aubac.simulate(H, range(1, 51), 4096, "ml", rng=3)
    assert f"Delays 1 to 50, as given: {expected}" in panel.report.value
    assert f"At delay 7: {aubac.simulate(H, [7], 4096, 'ml', rng=3)}" in panel.report.value
    assert panel.picture.value.startswith("<img") and panel.picture.value != first_picture
    assert panel.message.value == ""


@pytest.mark.parametrize("order", ["nested", "algorithm1", "anneal", "algorithm2", "optimize"])
def test_every_order_removes_the_4set(order):
    panel = live_panel(WITH_4SET, method=f"peg+{order}")
    assert aubac.is_4set_free(panel.matrix)
    assert panel.simulations["as given"].pupe_by_delay[1] == pytest.approx(1 / 4, abs=0.03)
    assert list(panel.simulations) == ["as given", "reordered"]
    assert "4SETs over all delays: 0." in panel.report.value


def test_an_upload_replaces_the_ensemble_until_one_is_chosen_again():
    panel = live_panel(n=100)
    choose(panel, delay=30)
    upload(panel, b"1 1 1 0 1 0 0\n1 0 1 1 0 1 1\n0 0 1 0 0 1 0\n")
    assert same(panel.matrix, WITH_4SET) and panel.controls["length"].disabled
    assert "At delay 7: PUPE below" in panel.report.value
    choose(panel, delay=2)
    assert "A 4SET lies on positions 2 and 5." in panel.report.value
    choose(panel, code=2)
    assert panel.matrix.shape == (33, 100) and not panel.controls["length"].disabled


def test_errors_are_messages_and_leave_no_stale_result():
    panel = live_panel(n=100)
    for cause, act in [
        ("the seed must be", lambda: choose(panel, seed=-1)),
        ("the seed must be", lambda: choose(panel, delay=5)),
        ("Upload a matrix first", lambda: choose(panel, seed=0, code="your matrix")),
        ("&lt;b&gt;.txt: ", lambda: upload(panel, b"1 0 7\n0 1 1\n", name="<b>.txt")),
    ]:
        act()
        assert cause in panel.message.value
        assert panel.report.value == panel.picture.value == ""
    upload(panel, b"1 1 0\n0 1 1\n")
    assert panel.message.value == "" and "2 checks, 3 columns" in panel.report.value


def test_an_impossible_order_is_reported_beside_the_given_one():
    panel = live_panel([[1, 1, 1, 1]], method="peg+algorithm1")
    assert "impossible" in panel.message.value
    assert list(panel.simulations) == ["as given"]


def test_a_notice_from_the_reader_is_shown():
    panel = live_panel(HAMMING)
    rows_first = b"2 3\n2 2\n2 2\n1 2 1\n1 2\n2 3\n1 0\n1 2\n2 0\n"
    upload(panel, rows_first, name="H.alist")
    assert "H.alist: " in panel.message.value and panel.matrix.shape == (2, 3)


@pytest.mark.parametrize(
    "options", [{"ensemble": 4}, {"n": 5}, {"method": "magic"}, {"method": "peg+magic"}, {"H": [2]}]
)
def test_bad_arguments_are_refused(options):
    with pytest.raises(aubac.InputError):
        live_panel(**options)
