import numpy as np

import aubac


def verdict(H):
    """The first two lines of the readout, from the package."""
    counts = aubac.distance_multiset(H)
    repeated = [distance for distance, count in counts.items() if count > 1]
    delays = {found.delay for found in aubac.find_4sets(H)}
    D, repeated, delays = (
        ", ".join(map(str, sorted(numbers))) for numbers in (counts.elements(), repeated, delays)
    )
    if aubac.is_4set_free(H):
        return f"D = {{{D}}}\nNo distance repeats: the matrix is 4SET-free."
    return f"D = {{{D}}}\nRepeated: {repeated}. Delays with a 4SET: {delays}."


def test_swaps_by_mouse_and_keyboard_agree_with_the_package(open_explorer):
    explorer = open_explorer("distances")
    rng = np.random.default_rng(0)
    for name, puzzle in explorer.data.items():
        explorer.choose("Puzzle", name)
        H = np.array(puzzle["H"])
        solved = H[:, puzzle["solution"]]
        assert aubac.is_4set_free(solved) and not aubac.is_4set_free(H)
        assert explorer.readout == f"{verdict(H)}\nSwaps: 0."
        for swaps in range(1, 4):
            pair = rng.choice(H.shape[1], 2, replace=False)
            for column in pair:
                explorer.click(f"Column {column + 1}")
            H[:, pair] = H[:, pair[::-1]]
            assert explorer.readout == f"{verdict(H)}\nSwaps: {swaps}."
        explorer.click("Show a solution")
        assert explorer.readout.startswith(verdict(solved))

    explorer.choose("Puzzle", "The paper's matrix")
    explorer.frame.get_by_role("button", name="Show a solution").focus()
    for key in ["Tab", "Enter", "ArrowRight", "Space"]:
        explorer.frame.page.keyboard.press(key)
    H = np.array(explorer.data["The paper's matrix"]["H"])[:, [1, 0, 2, 3, 4, 5, 6]]
    assert explorer.readout == f"{verdict(H)}\nSwaps: 1."
    assert "4SET-free" in explorer.readout
