"""Explorer: pick a point of the (L1, rate) plane, and see which method reaches it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.patches import Patch
from numpy.typing import ArrayLike

from aubac.analysis.bounds import rate_bound
from aubac.codes.ensembles import ENSEMBLES
from aubac.figures.explorers.frame import explorer
from aubac.figures.page import Output
from aubac.figures.style import COLORS, LOOKS, look, subplots

# For each verdict: its name in the legend, its colour, and what the readout says.
VERDICTS = {
    "even": ("even spread", "sky", "Reached by an even spread alone, in any order."),
    "nested": ("nested pairs", LOOKS["nested"].color, "Reached by nesting the pairs."),
    "algorithm1": ("Algorithm 1", LOOKS["algorithm1"].color, "Reached by Algorithm 1."),
    "anneal": ("annealing", LOOKS["anneal"].color, "Reached by annealing, not by Algorithm 1."),
    "missed": ("not found", "grey", "No order was found, though this count allows one."),
    "impossible": ("impossible", "paper", "Impossible: there are not enough distances."),
}


def bands_of(verdicts: Sequence[str]) -> list[tuple[str, int, int]]:
    """Each stretch of equal verdicts, with its first index and its length."""
    starts = [i for i, verdict in enumerate(verdicts) if i == 0 or verdict != verdicts[i - 1]]
    ends = [*starts[1:], len(verdicts)]
    return [(verdicts[start], start, end - start) for start, end in zip(starts, ends, strict=True)]


def plane_explorer(
    fractions: ArrayLike,
    rates: ArrayLike,
    verdicts: Sequence[Sequence[str]],
    distances: Sequence[Sequence[int]],
    n: int,
) -> Output:
    """A map of the plane at length n.

    Args:
        fractions: Evenly spaced values of L1.
        rates: Evenly spaced design rates.
        verdicts: For each L1 and each rate, a key of ``VERDICTS``.
        distances: For each L1 and each rate, |D| under an even spread.
        n: The length.
    """
    L1, rate = np.asarray(fractions), np.asarray(rates)
    steps = L1[1] - L1[0], rate[1] - rate[0]
    bands = [bands_of(column) for column in verdicts]
    present = {key: VERDICTS[key] for key in VERDICTS if any(key in each for each in verdicts)}

    still, axes = subplots()
    shade: dict[str, Any] = {"alpha": 0.5, "linewidth": 0}
    for x, column in zip(L1, bands, strict=True):
        for key, start, length in column:
            bottom, color = rate[start] - steps[1] / 2, COLORS[VERDICTS[key][1]]
            axes.bar(x, length * steps[1], steps[0], bottom, color=color, **shade)
    axes.plot(L1, rate_bound(L1), **look("bound"))
    axes.set(xlim=L1[[0, -1]], ylim=rate[[0, -1]], xlabel="$L_1$", ylabel="design rate")
    patches = [Patch(color=COLORS[c], label=name, **shade) for name, c, _ in present.values()]
    axes.legend(handles=patches[:-1], loc="lower left", bbox_to_anchor=(0, 1), ncols=3)
    ensembles = {key: (each.columns[1], each.design_rate) for key, each in ENSEMBLES.items()}
    data = {"n": n, "L1": L1, "rates": rate, "steps": steps, "bound": rate_bound(L1)}
    return explorer(
        "plane",
        data | {"bands": bands, "distances": distances, "kinds": present, "ensembles": ensembles},
        still=still,
        alt="The plane of L1 and rate in bands. Each method reaches higher rates than the one "
        "before, and all stay under the bound.",
        caption="Click a point or move the sliders. The colour is the simplest method that gives a "
        f"4SET-free matrix of length {n} there, and in the blank corner none exists. The digits "
        "mark the three ensembles.",
    )
