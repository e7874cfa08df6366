from itertools import combinations

import pytest


@pytest.mark.parametrize("chapter", ["05-nesting", "06-algorithms"])
def test_each_step_shows_its_arcs_and_its_verdict(open_explorer, chapter):
    explorer = open_explorer("placement", chapter)
    run = explorer.data[1]
    explorer.choose("Example", run["label"])
    explorer.slide("Step", 0)
    assert explorer.readout.startswith("Nothing is placed")

    sets, rejections = {}, 0
    for step, (check, position, repeats) in enumerate(run["draws"], start=1):
        explorer.press("Step", "ArrowRight") if step % 2 else explorer.click("Next")
        sets.setdefault(check, []).append(position)
        distances = [abs(a - b) for placed in sets.values() for a, b in combinations(placed, 2)]
        readout = explorer.readout
        assert readout.startswith(f"Column {position + 1} for check {check + 1} ")
        assert explorer.frame.locator(".arc").count() == len(distances)
        assert ("rejected:" in readout) == (len(set(distances)) < len(distances))
        if repeats:
            assert explorer.frame.locator(".clash").count() == distances.count(repeats) > 1
            sets[check].pop()
            rejections += 1
        elif len(sets[check]) > 1:
            new = " and ".join(str(abs(position - other)) for other in sets[check][:-1])
            assert f"adds distance {new}." in readout.replace("adds distances", "adds distance")

    if chapter == "05-nesting":
        assert distances == list(range(1, 2 * len(sets), 2))
        assert readout.endswith(f"Done: all {len(sets)} distances are different.")
    else:
        assert rejections > 1 and readout.endswith("this run is stuck.")
