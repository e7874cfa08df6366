"""The wheel, as someone gets it who has neither this checkout nor the book's packages."""

import json
import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import aubac

needs_index = pytest.mark.skipif(
    os.environ.get("AUBAC_TEST_INSTALL") != "1",
    reason="needs the package index: set AUBAC_TEST_INSTALL=1",
)
CAMPAIGN = """
seed = 1
ensemble = 2
methods = ["rcc"]
lengths = [100]
codes = 4
frames = 500
"""


def call(*command, status=0, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == status, done.stdout + done.stderr
    return done


def bound_by_permissions():
    """A prefix for commands. Root ignores mode bits, unless it gives up the right to do so."""
    if os.geteuid() != 0:
        return []
    assert shutil.which("setpriv"), "as root, this test needs setpriv from util-linux"
    return ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]


@pytest.fixture
def installed(root, tmp_path):
    """A fresh environment with the wheel in it, whose package folder nobody can write to."""
    call(sys.executable, "-m", "build", "--wheel", "--outdir", tmp_path, root)
    [wheel] = tmp_path.glob("*.whl")
    names = zipfile.ZipFile(wheel).namelist()
    assert "aubac/py.typed" in names
    assert "aubac/figures/explorers/frame.js" in names
    assert {name.split("/")[0] for name in names} == {
        "aubac",
        f"aubac-{aubac.__version__}.dist-info",
    }

    environment = tmp_path / "environment"
    call(sys.executable, "-m", "venv", "--without-pip", environment)
    pip = (sys.executable, "-m", "pip", "--python", environment / "bin/python")
    call(*pip, "install", "--no-compile", wheel)
    [package] = environment.glob("lib/*/site-packages/aubac")
    call("chmod", "-R", "a-w", package)
    assert "denied" in call(*bound_by_permissions(), "touch", package / "new", status=1).stderr
    yield environment, package
    call("chmod", "-R", "u+w", package)
    shutil.rmtree(environment)


@needs_index
def test_the_wheel_works_alone_from_a_read_only_folder(installed, tmp_path):
    environment, package = installed
    (home := tmp_path / "home").mkdir()
    (home / "plan.toml").write_text(CAMPAIGN)
    H = aubac.peg(aubac.ENSEMBLE_2, 300, rng=0, ties="lowest", shuffle=False)
    aubac.write_matrix(H, home / "code.alist")
    files = set(package.rglob("*"))

    def run(line, status=0, program="aubac", **variables):
        variables = {"HOME": str(home), "PATH": os.environ["PATH"], "LC_ALL": "C", **variables}
        command = (*bound_by_permissions(), environment / "bin" / program, *line.split())
        return call(*command, status=status, cwd=home, env=variables)

    present = {folder.name.split("-")[0] for folder in package.parent.glob("*.dist-info")}
    assert "numba" in present
    assert not present & {"distributed", "ipython", "ipywidgets", "matplotlib", "pandas", "sphinx"}
    assert run("-m aubac --version", program="python").stdout == f"aubac {aubac.__version__}\n"

    quick = "--delays 1-5 --max-size 4 --frames 2000 --seed 1"
    assert (
        "Verdict: This code has small stopping sets" in run(f"check code.alist {quick}", 1).stdout
    )
    run(f"fix code.alist -o fixed.alist {quick}")
    record = json.loads(run("simulate fixed.alist --frames 2000 --seed 2 --json").stdout)
    here = aubac.simulate(aubac.read_matrix(home / "fixed.alist"), frames=2000, rng=2)
    assert record["failures"] == here.failures.tolist()
    assert json.loads(run("run plan.toml -o table.csv --workers 2 --json").stdout)["computed"] == 4

    # numba reports on standard output each kernel that it loads, and each that it had to compile.
    for line in (
        f"fix code.alist -o again.alist {quick}",
        "run plan.toml -o again.csv --workers 1",
    ):
        log = run(line, NUMBA_DEBUG_CACHE="1").stdout
        assert f"data loaded from '{home}" in log
        assert "data saved to" not in log
    assert set(package.rglob("*")) == files

    for line, extra in [
        ("simulate code.alist --plot plot.png", "matplotlib"),
        ("run plan.toml -o other.csv --scheduler 127.0.0.1:8786", "distributed"),
    ]:
        assert re.fullmatch(f"aubac: error: [^\n]*{extra}[^\n]*\n", run(line, 2).stderr)


def test_the_citation_file_has_this_version_and_credits_the_paper(root):
    import yaml

    citation = yaml.safe_load(Path(root, "CITATION.cff").read_text(encoding="utf-8"))
    assert citation["version"] == aubac.__version__
    assert citation["references"][0]["url"].endswith("2501.12186")
