"""Annealing beside the paper's Algorithm 1, through remove_4sets, at length 1000.

    python benchmarks/annealing.py

Takes under half a minute. Times are CPU seconds of one thread, whether or not an order was found.
"""

import argparse
import statistics
import time

import numpy as np

import aubac

N = 1000
# For each L1: the rate that the paper reached, and a higher one.
RATES = {
    0.6: (0.82, 0.85),
    0.7: (0.76, 0.80),
    0.8: (0.70, 0.75),
    0.9: (0.65, 0.69),
    0.95: (0.61, 0.66),
    1.0: (0.50, 0.62),
}


def evenly_spread(L1, rate):
    """The other columns have degree two; which checks they meet does not matter here."""
    m, columns = round((1 - rate) * N), np.arange(N)
    H = np.zeros((m, N), dtype=np.uint8)
    H[columns % m, columns] = 1
    others = columns[round(L1 * N) :]
    H[(others + 1) % m, others] = 1
    return H


def measure(H, method, seeds):
    found, times = 0, []
    for seed in range(seeds):
        began = time.process_time()
        try:
            matrix = aubac.remove_4sets(H, seed, method=method).matrix
        except aubac.OrderNotFound:
            matrix = H
        times.append(time.process_time() - began)
        found += aubac.is_4set_free(matrix)
    return f"{found:3}/{seeds:<3} {statistics.median(times):7.3f} {max(times):7.3f}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, default=20, help="Algorithm 1 gets a tenth as many")
    seeds = parser.parse_args().seeds
    for method in ("anneal", "random"):
        measure(evenly_spread(0.6, 0.6), method, 1)  # compiles
    print(f"{'':12}{'annealing':25}Algorithm 1")
    print("  L1  rate" + "   found   median   worst" * 2)
    for L1, rates in RATES.items():
        for rate in rates:
            H = evenly_spread(L1, rate)
            ours, theirs = measure(H, "anneal", seeds), measure(H, "random", max(1, seeds // 10))
            print(f"{L1:4.2f}  {rate:.2f}  {ours}  {theirs}", flush=True)
