import json
from itertools import combinations


def test_a_distance_shows_the_pair_that_has_it_in_the_stored_record(open_explorer, root):
    explorer = open_explorer("packing")
    files = sorted((root / "data" / "placements").glob("*.json"))
    assert len(files) == 6
    for label, file in zip(explorer.data["labels"], files, strict=True):
        sets = [[column + 1 for column in each] for each in json.loads(file.read_text())["sets"]]
        owners = {b - a: (a, b, each) for each in sets for a, b in combinations(each, 2)}
        columns = sum(map(len, sets))
        assert label == f"L₁ = {columns / 1000:g}, rate {1 - len(sets) / 1000:.3f}"
        explorer.choose("Placement", label)

        longest = max(owners)
        left, right, owner = owners[longest]
        explorer.slide("Distance", longest)
        assert explorer.readout == (
            f"Distance {longest} joins columns {left} and {right}, on the check with columns "
            f"{', '.join(map(str, owner))}.\n{len(sets)} checks use {columns} of the 1000 columns "
            f"and {len(owners)} of the 999 distances."
        )
        assert explorer.frame.locator(".chosen").count() == len(owner) * (len(owner) - 1) // 2

    unused = min(set(range(2, 1000)) - set(owners))
    explorer.slide("Distance", unused - 1)
    explorer.press("Distance", "ArrowRight")
    assert explorer.readout.startswith(f"Distance {unused} is unused.")
    assert explorer.frame.locator(".chosen").count() == 0
