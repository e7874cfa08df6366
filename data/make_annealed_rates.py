"""How far annealing reaches on the grid of chapter 6's map.

    python data/make_annealed_rates.py      # about 90 s

writes data/annealed_rates.csv. For each L1 the rate rises in steps of 0.01 until the first failure,
at length 1000 and with seed 0 throughout. The file holds the last rate that worked.
"""

from pathlib import Path

import aubac


def is_reached(L1: float, rate: float) -> bool:
    H = aubac.even_rcc(aubac.Ensemble({1: L1, 2: 1 - L1}, rate=rate), n=1000, rng=0)
    try:
        return aubac.is_4set_free(aubac.remove_4sets(H, rng=0, method="anneal").matrix)
    except aubac.OrderNotFound:
        return False


def highest_rate(L1: float) -> float:
    percent = 45
    while percent < 95 and is_reached(L1, (percent + 1) / 100):
        percent += 1
    return percent / 100


if __name__ == "__main__":
    rows = [f"{step / 40},{highest_rate(step / 40)}\n" for step in range(8, 41)]
    Path(__file__).with_name("annealed_rates.csv").write_text("L1,rate\n" + "".join(rows))
