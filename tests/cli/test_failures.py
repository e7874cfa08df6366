import os
import pty
import re
import signal
import subprocess
import sys
import termios
import time
from pathlib import Path

import pytest

import aubac


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("simulat", "No such command"),
        ("simulate", "Missing argument 'FILE'"),
        ("simulate absent --json", "cannot read absent: no such file"),
        ("simulate .", "is a directory"),
        ("simulate plan.toml", "plan.toml: "),
        ("simulate small.alist --delays 1-50", "must be in 0..7, not 8"),
        ("simulate small.alist --delays 5-1", "run backwards"),
        ("simulate small.alist --frames 0", "'--frames': '0' is not a whole number"),
        ("simulate small.alist --frames nan", "not a whole number"),
        ("simulate small.alist --decoder bp", "'--decoder'"),
        ("simulate small.alist --seed -1", "'--seed'"),
        ("simulate small.alist --frame 5", "No such option"),
        ("check small.alist --delays 0", "must be in 1..7, not 0"),
        ("fix small.alist", "Missing option '-o'"),
        ("design --length 100 --rate 1/0 -o out", "not a number such as"),
        ("design --length 100 --rate nan -o out", "rate"),
        ("design --length 100 --rate 1.5 -o out", "rate"),
        ("run absent.toml -o table.csv", "absent.toml"),
        ("run small.alist -o table.csv", "small.alist"),
        ("run plan.toml -o plan.toml", "is the campaign file"),
    ],
)
def test_bad_input_gets_one_line(command, line, cause):
    result = command(line)
    assert (result.status, result.out) == (2, "")
    assert re.fullmatch(r"aubac: error: [^\n]+\n", result.err)
    assert cause in result.err


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("simulate small.alist --plot absent/plot.png", "its folder does not exist"),
        ("simulate small.alist --plot plot.doc", "must end in one of .png"),
        ("simulate small.alist --plot plot.png", "needs matplotlib"),
        ("fix small.alist -o .", "it is a folder"),
        ("fix small.alist -o out.qc", "cannot write .qc"),
        ("fix small.alist -o out --permutation out", "would overwrite the matrix"),
        ("fix small.alist -o out --permutation small.alist/order", "cannot write"),
        (f"fix small.alist -o {os.devnull}", "--permutation must name one"),
        ("design --length 100 --rate 0.5 -o absent/out", "its folder does not exist"),
        ("run plan.toml -o table.csv --plot plot.png", "needs matplotlib"),
    ],
)
def test_outputs_are_checked_before_the_work(command, monkeypatch, line, cause):
    for work in ("simulate", "optimize_order", "design", "run_campaign"):
        monkeypatch.delattr(aubac, work, raising=False)
    if "matplotlib" in cause:
        monkeypatch.setitem(sys.modules, "matplotlib", None)
    else:
        pytest.importorskip("matplotlib")
    before = set(Path().iterdir())
    result = command(line)
    assert result.status == 2
    assert cause in result.err
    assert set(Path().iterdir()) == before


@pytest.fixture
def interruptible():
    """A test run in the background ignores Ctrl-C, and would hand that on to its children."""
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, usual)


def test_ctrl_c_in_a_destructor_is_not_lost(command, monkeypatch, interruptible):
    class Interrupted:
        def __del__(self):
            raise KeyboardInterrupt

    def compile_for_long(*_, **__):
        Interrupted()
        for _ in range(1000):
            time.sleep(0.01)

    monkeypatch.setattr(aubac, "simulate", compile_for_long)
    result = command("simulate small.alist")
    assert (result.status, result.err) == (130, "aubac: interrupted: the work was not finished\n")


def start(line, **streams):
    return subprocess.Popen([sys.executable, "-m", "aubac", *line.split()], **streams)


def test_a_terminal_shows_progress_and_ctrl_c_ends_the_work(command, interruptible):
    command("simulate peg.alist --frames 1")  # So that the child compiles nothing.
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 100))
    with start("simulate peg.alist --frames 1e9", stdout=subprocess.PIPE, stderr=terminal) as child:
        os.close(terminal)
        shown = b""
        try:
            while not re.search(rb"[kM] frames/s", shown):
                shown += os.read(screen, 1000)
            child.send_signal(signal.SIGINT)
            while b"interrupted" not in shown:
                shown += os.read(screen, 1000)
            assert child.wait(60) == 130
        finally:
            child.kill()
            os.close(screen)
        assert child.stdout.read() == b""
    assert b"Traceback" not in shown


def test_a_closed_pipe_is_no_error_to_report(command):
    with start("check small.alist", stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        child.stdout.close()
        assert (child.stderr.read(), child.wait()) == (b"", 141)
