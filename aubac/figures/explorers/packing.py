"""Explorer: look up any distance in a dense placement, and see which pair of columns has it."""

from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np
from matplotlib.axes import Axes

from aubac.figures.explorers.frame import explorer
from aubac.figures.page import Output
from aubac.figures.style import COLORS, GREY, subplots

Placement = Sequence[Sequence[int]]


def draw_pairs(axes: Axes, sets: Placement, n: int, *, color: str = COLORS["blue"]) -> None:
    """A dot for each pair of columns of one set, above its midpoint and as high as its distance.

    Arguments count from 0, labels from 1.
    """
    left, right = np.transpose([pair for each in sets for pair in combinations(sorted(each), 2)])
    axes.plot([1, (n + 1) / 2, n], [0, n - 1, 0], color=GREY, linewidth=0.8)
    size = 2.5 if n > 200 else 6
    axes.plot((left + right) / 2 + 1, right - left, ".", color=color, markersize=size)
    axes.set(xlim=(0, n + 1), ylim=(0, n), xlabel="midpoint of the pair", ylabel="distance")


def packing_explorer(placements: Mapping[str, Placement], n: int) -> Output:
    """Browse 4SET-free placements of length n, each under its label."""
    still, axes = subplots()
    draw_pairs(axes, next(iter(placements.values())), n)
    return explorer(
        "packing",
        {"n": n, "labels": list(placements), "placements": list(placements.values())},
        still=still,
        alt="A triangle of dots, one for each pair of columns, with no two at the same height.",
        caption="Click a height or move the slider, to see the two columns with that distance and "
        "the rest of their check. Where are the unused distances, and where the unused columns?",
    )
