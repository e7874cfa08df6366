"""The time that a frame takes under peeling and under ML decoding, for the designed codes.

    python benchmarks/ml.py > data/decoder-times.json

Each figure is the median of five runs of `simulate` on one thread, at delays 1 to 50.
"""

import json
import statistics
import time
from pathlib import Path

from llvmlite import binding

import aubac

CODES = Path(__file__).resolve().parents[1] / "data" / "codes"


def nanoseconds(H, decoder, frames):
    times = []
    for seed in range(5):
        start = time.process_time()
        sent = aubac.simulate(H, frames=frames, decoder=decoder, rng=seed).frames.sum()
        times.append((time.process_time() - start) / sent)
    return round(1e9 * statistics.median(times), 1)


result = {"processor": binding.get_host_cpu_name(), "nanoseconds_per_frame": {}}
for path in sorted(CODES.glob("*.alist")):
    H = aubac.read_matrix(path)
    result["nanoseconds_per_frame"][path.stem] = {
        "peeling": nanoseconds(H, "peeling", 102_400),
        "ml": nanoseconds(H, "ml", 10_240 if path.stem.endswith("ml") else 102_400),
    }
print(json.dumps(result, indent=2))
