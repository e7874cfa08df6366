"""Design the five codes in data/codes, and measure each on frames that the design never saw.

    python data/make_codes.py               # all five, in about 20 minutes on one core
    python data/make_codes.py n400-peeling  # some of them

Beside each matrix goes a JSON file with the command that made it (seed 1) and its failures by
delay under both decoders (seed 2).
"""

import json
import shlex
import subprocess
import sys
from pathlib import Path

import aubac

ROOT = Path(__file__).resolve().parents[1]
SEED = 2
# Frames at each of the 50 delays.
FRAMES = {
    "n100-ml": {"ml": 400_000, "peeling": 20_000},
    "n200-ml": {"ml": 1_000_000, "peeling": 20_000},
    "n400-peeling": {"peeling": 1_000_000, "ml": 1_000_000},
    "n800-peeling": {"peeling": 10_000_000, "ml": 2_000_000},
    "n1600-peeling": {"peeling": 20_000_000},
}

for name in sys.argv[1:] or FRAMES:
    length, decoder = name[1:].split("-")
    path = f"data/codes/{name}.alist"
    command = f"aubac design --length {length} --rate 2/3 --decoder {decoder} --seed 1 -o {path}"
    words = [sys.executable, "-m", *shlex.split(command), "--workers", "1"]
    subprocess.run(words, cwd=ROOT, check=True)

    H = aubac.read_matrix(ROOT / path)
    record = {"command": command, "seed": SEED, "delays": "1-50"}
    for decoder, frames in FRAMES[name].items():
        result = aubac.simulate(H, record["delays"], frames, decoder, rng=SEED)
        print(name, decoder, result, flush=True)
        record[decoder] = {
            "pupe": result.pupe,
            "interval": result.interval,
            "frames_per_delay": frames,
            "failures": result.failures.tolist(),
        }
    lines = ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in record.items())
    (ROOT / path).with_suffix(".json").write_text(f"{{\n{lines}\n}}\n")
