"""One run of the paper's Algorithm 1: draw positions until no distance repeats."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from aubac import prng
from aubac.codes.ensembles import MAX_LENGTH
from aubac.errors import InputError
from aubac.inputs import Indices, Seed, Words, as_generator, as_integer, as_numbers
from aubac.jit import kernel

NO_LOG = np.zeros((0, 3), dtype=np.int64)


class Draw(NamedTuple):
    """A position that Algorithm 1 tried for a degree-one column of a check.

    Attributes:
        check: The index of the set.
        position: The position drawn.
        repeats: The distance that it would have repeated, or 0 if it was accepted.
    """

    check: int
    position: int
    repeats: int


def trace_placement(set_sizes: ArrayLike, n: int, rng: Seed = None) -> list[Draw]:
    """Every draw of one run of Algorithm 1: the first that ``remove_4sets`` makes with this seed.

    The run has failed if it ends on a rejected draw.

    Args:
        set_sizes: The number of degree-one columns on each check.
        n: The length.
        rng: A seed or a generator.

    Example:
        >>> draws = trace_placement([2, 3], n=9, rng=0)
        >>> [draw.check for draw in draws if not draw.repeats]
        [1, 1, 1, 0, 0]
    """
    n = as_integer(n, "the length n", 1, MAX_LENGTH)
    listed = as_numbers(set_sizes, "the set sizes").ravel().tolist()
    sizes = np.array([as_integer(size, "a set size", 0, n) for size in listed], dtype=np.int64)
    if sizes.sum() > n:
        raise InputError(f"{sizes.sum()} degree-one columns do not fit into length {n}")
    start, order = np.concatenate(([0], sizes.cumsum())), largest_first(sizes)
    positions = np.zeros(start[-1], dtype=np.int64)
    stream = prng.new_stream(as_generator(rng))
    _, draws = draw_positions(start, order, n, stream.copy(), positions, NO_LOG)
    log = np.zeros((draws, 3), dtype=np.int64)
    draw_positions(start, order, n, stream, positions, log)
    return [Draw(*row) for row in log.tolist()]


def largest_first(sizes: Indices) -> Indices:
    """The order in which checks are served: large sets need the most freedom, so they go first."""
    return np.argsort(-sizes, kind="stable")


@kernel
def draw_positions(
    start: Indices, order: Indices, n: int, stream: Words, positions: Indices, log: Indices
) -> tuple[bool, int]:
    """Fill ``positions[start[j]:start[j + 1]]`` for each check j. Returns success and the draws.

    A rejected position is not drawn again for the same column, so the run needs no limit on its
    iterations: it fails when every free position has been rejected.
    """
    free = np.arange(n)
    taken = np.zeros(n, dtype=np.bool_)
    free_count, draws = n, 0
    for check in order:
        for slot in range(start[check], start[check + 1]):
            untried, repeats = free_count, 1
            while repeats:
                if not untried:
                    return False, draws
                pick = prng.below(stream, untried)
                untried -= 1
                position = free[pick]
                free[pick], free[untried] = free[untried], position
                # Distances are taken one by one, since two of the new ones may be equal.
                repeats = 0
                for other in range(start[check], slot):
                    distance = abs(position - positions[other])
                    if taken[distance]:
                        repeats = distance
                        for earlier in range(start[check], other):
                            taken[abs(position - positions[earlier])] = False
                        break
                    taken[distance] = True
                if draws < len(log):
                    log[draws, 0], log[draws, 1], log[draws, 2] = check, position, repeats
                draws += 1
            positions[slot] = free[untried]
            free_count -= 1
            free[untried] = free[free_count]
    return True, draws
