"""Explorer: move the delay, and see two words, their sum and the erasures."""

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from aubac.channel import transmit
from aubac.figures.explorers.frame import explorer
from aubac.figures.page import Output
from aubac.figures.style import EARLY, FAULT, GREY, LATE, subplots


def draw_sum(axes: Axes, early: ArrayLike, late: ArrayLike, delay: int) -> None:
    """The symbols of both users above their sum, with the erasures marked."""
    y = transmit(early, late, delay)
    first, second = (1 - 2 * np.asarray(word, dtype=int) for word in (early, late))
    for level, (symbols, start, color) in enumerate(
        [(first, 0, EARLY), (second, delay, LATE), (y, 0, GREY)]
    ):
        for time, symbol in enumerate(symbols, start):
            shade = color if symbol else FAULT
            axes.bar(time, 0.8, 0.9, level - 0.4, color=shade, alpha=0.25 if symbol else 0.6)
            label = f"{symbol:+d}".replace("-", "−") if symbol else "0"
            axes.text(time, level, label, ha="center", va="center_baseline", size=10)
    axes.set_yticks(range(3), ["early", "late", "sum"])
    axes.set(xticks=[], xlim=(-0.5, len(y) - 0.5), ylim=(2.5, -0.5))
    axes.tick_params(length=0)
    axes.grid(False)
    axes.spines[:].set_visible(False)


def channel_explorer(early: ArrayLike, late: ArrayLike, *, delay: int = 2) -> Output:
    """The channel for two words of bits, at every delay from 0 to their length."""
    n = np.size(early)
    received = [transmit(early, late, shift) for shift in range(n + 1)]
    still, axes = subplots(height=1.3)
    draw_sum(axes, early, late, delay)
    return explorer(
        "channel",
        {"early": early, "late": late, "received": received, "delay": delay},
        still=still,
        alt=f"Two words of {n} symbols, the second {delay} places late, above their sum.",
        caption="Move the delay. Where opposite symbols meet, the sum is 0 and both are hidden.",
    )
