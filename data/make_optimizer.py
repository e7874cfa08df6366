"""Measure the optimiser, and what Algorithm 2 leaves, into the tables of data/optimizer/.

    python data/make_optimizer.py algorithm2     # 3 minutes on one core
    python data/make_optimizer.py ensemble2      # 4 minutes
    python data/make_optimizer.py every-delay    # 2 minutes
    python data/make_optimizer.py ensemble3      # 1 minute
    python data/make_optimizer.py wimax --matrix wimax_576_0.5.alist    # 10 seconds

Row `code` of a table draws everything, in the order of the lines below, from
`numpy.random.default_rng([SEED, code])`. No code is left out. The sets that are left come from a
search of the finished matrix, and the failures from frames that the optimiser never saw. The
WiMAX (576, 288) matrix is not part of this project; its rows are runs on the one matrix.
"""

import argparse
import csv
from pathlib import Path

import numpy as np
from tqdm import trange

import aubac

SEED = 8
USUAL = range(1, 51)


def counts(H, delays, frames, rng, suffix=""):
    result = aubac.simulate(H, delays, frames, rng=rng)
    return {f"frames{suffix}": result.frames.sum(), f"failures{suffix}": result.failures.sum()}


def optimized(H, delays, max_size, frames, rng):
    result = aubac.optimize_order(H, delays=delays, max_size=max_size, rng=rng)
    left = aubac.stopping_sets(result.matrix, delays, max_size)
    return {
        "start": result.start,
        "swaps": result.attempts,
        "sets_left": len(left),
        "complete_to": left.complete_to,
        "frames_before": result.before.frames.sum(),
        "failures_before": result.before.failures.sum(),
    } | counts(result.matrix, delays, frames, rng)


def algorithm2(rng, _):
    H = aubac.remove_degree_one_sets(aubac.peg(aubac.ENSEMBLE_2, 1600, rng), rng).matrix
    found = aubac.stopping_sets(H, USUAL, 8)
    sizes = {f"size_{size}": sum(each.size == size for each in found) for size in range(1, 9)}
    return sizes | {"floor": f"{found.floor:.6g}"} | counts(H, USUAL, 10_000, rng)


def ensemble2(rng, _):
    return optimized(aubac.peg(aubac.ENSEMBLE_2, 1600, rng), USUAL, 8, 200_000, rng)


def every_delay(rng, _):
    return optimized(aubac.peg(aubac.ENSEMBLE_2, 1600, rng), range(1, 1600), 6, 2048, rng)


def ensemble3(rng, _):
    H = aubac.remove_4sets(aubac.peg(aubac.ENSEMBLE_3, 6400, rng), rng).matrix
    return optimized(H, USUAL, 8, 4096, rng)


def wimax(rng, path):
    return optimized(aubac.read_matrix(path), USUAL, 8, 40_000, rng)


TABLES = {
    "algorithm2": (algorithm2, 300),
    "ensemble2": (ensemble2, 100),
    "every-delay": (every_delay, 20),
    "ensemble3": (ensemble3, 10),
    "wimax": (wimax, 10),
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("table", choices=TABLES)
    parser.add_argument("--matrix", type=Path, help="the WiMAX file, for the table wimax")
    arguments = parser.parse_args()
    if arguments.table == "wimax" and not arguments.matrix:
        parser.error("the table wimax needs --matrix")
    measure, codes = TABLES[arguments.table]
    rows = [
        {"code": code} | measure(np.random.default_rng([SEED, code]), arguments.matrix)
        for code in trange(codes, unit="code", disable=None)
    ]
    target = Path(__file__).parent / "optimizer" / f"{arguments.table}.csv"
    target.parent.mkdir(exist_ok=True)
    with target.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
