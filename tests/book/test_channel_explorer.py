def test_every_delay_shows_the_sum_and_counts_its_erasures(open_explorer):
    explorer = open_explorer("channel")
    early, late = ([1 - 2 * bit for bit in explorer.data[user]] for user in ("early", "late"))
    n = len(early)
    for delay in range(n + 1):
        explorer.slide("Delay τ", delay)
        y = [a + b for a, b in zip(early + [0] * delay, [0] * delay + late, strict=True)]
        assert [int(text.replace("−", "-")) for text in explorer.texts[-len(y) :]] == y
        assert explorer.readout == (
            f"Delay {delay}: {len(y)} symbols arrive. Overlap: {n - delay}. Erased: {y.count(0)}."
        )

    explorer.slide("Delay τ", 0)
    explorer.press("Delay τ", "ArrowRight")
    assert explorer.readout.startswith("Delay 1:")
    assert "?" not in explorer.texts
    explorer.tick("Show only what the receiver can tell")
    assert explorer.texts.count("?") == 2 * explorer.texts.count("0") > 0
