from plain_degree_one import matrix_with_sizes

import aubac


def test_moving_columns_changes_the_count_as_in_a_real_matrix(open_explorer):
    explorer = open_explorer("balance")
    start = explorer.data["sizes"]

    def assert_shows(sizes):
        count = aubac.distance_multiset(matrix_with_sizes(sizes, sum(sizes))).total()
        assert f"|D| = {count}." in explorer.readout
        assert explorer.frame.locator(".pair").count() == count
        assert ("is even" in explorer.readout) == (max(sizes) - min(sizes) <= 1)

    sizes = list(start)
    assert_shows(sizes)
    explorer.click(f"Check {sizes.index(0) + 1}")  # nothing to take from it
    while max(sizes) - min(sizes) > 1:
        source, target = sizes.index(max(sizes)), sizes.index(min(sizes))
        explorer.click(f"Check {source + 1}")
        explorer.click(f"Check {target + 1}")
        assert f"lost: {sizes[source] - 1}. Pairs gained: {sizes[target]}." in explorer.readout
        sizes[source] -= 1
        sizes[target] += 1
        assert_shows(sizes)

    explorer.click("Start again")
    assert_shows(start)
    explorer.press("Check 2", "Enter")
    for key in ("ArrowLeft", "Enter"):
        explorer.frame.page.keyboard.press(key)
    assert_shows([start[0] + 1, start[1] - 1, *start[2:]])
