"""The paper's Algorithms 1 and 2, which move the degree-one columns to new places."""

import numpy as np

from aubac import prng
from aubac.analysis.degree_one import delays_before_a_cycle, delays_or_all
from aubac.analysis.distances import DegreeOneSets, degree_one_sets_of, is_4set_free
from aubac.errors import OrderNotFound
from aubac.inputs import (
    Delays,
    Indices,
    Matrix,
    MatrixLike,
    Seed,
    as_choice,
    as_generator,
    as_integer,
    as_matrix,
)
from aubac.ordering.annealing import anneal
from aubac.ordering.drawing import NO_LOG, draw_positions, largest_first
from aubac.ordering.nested import require_enough_distances
from aubac.ordering.reordering import Reordering, permute_columns

METHODS = ("random", "anneal")
USUAL_ATTEMPTS = 10_000
# No new run starts after this much work: some seconds. A draw costs as much as several look-ups.
USUAL_STEPS = 3 * 10**9
STEPS_PER_DRAW = 8


def remove_4sets(
    H: MatrixLike, rng: Seed = None, *, method: str = "random", attempts: int | None = None
) -> Reordering:
    """Algorithm 1: reorder the columns so that no delay has a 4SET.

    Check by check, each degree-one column gets a random free position that repeats no distance.
    A run that gets stuck starts again. The other columns fill the gaps in their old order.

    Args:
        H: The parity-check matrix. It is returned in its own order only if that is 4SET-free and
            no new one is found.
        rng: A seed or a generator.
        method: ``"random"`` is Algorithm 1. ``"anneal"`` is slower and fits more columns.
        attempts: The most runs. By default Algorithm 1 gets 10,000, or fewer for a long code,
            and annealing gets one.

    Raises:
        OrderNotFound: With ``impossible`` set if there are more distances than values for them,
            and not set if the search gave up.

    Example:
        >>> from aubac.codes.examples import WITH_4SET
        >>> is_4set_free(remove_4sets(WITH_4SET, rng=0).matrix)
        True
    """
    matrix = as_matrix(H)
    as_choice(method, "the method", METHODS)
    attempts = None if attempts is None else as_integer(attempts, "attempts", 1)
    generator = as_generator(rng)
    sets = degree_one_sets_of(matrix)
    require_enough_distances(sets)
    if method == "anneal":
        positions, runs = repeat_annealing(sets, attempts or 1, generator)
    else:
        positions, runs, _ = repeat_drawing(sets, np.arange(0), attempts, generator)
    if positions is None and is_4set_free(matrix):
        positions = sets.columns
    if positions is None:
        advice = "more attempts" if method == "anneal" else 'method="anneal"'
        raise OrderNotFound(
            f"no 4SET-free order found in {counted(runs)}, though one may exist ({sets.distances} "
            f"distances among {sets.n - 1} values): {nest_or(sets, advice)}"
        )
    return move_columns(matrix, sets, positions, runs)


def remove_degree_one_sets(
    H: MatrixLike, rng: Seed = None, *, delays: Delays = None, attempts: int | None = None
) -> Reordering:
    """Algorithm 2: run Algorithm 1 until no stopping set of degree-one columns is left.

    Args:
        H: The parity-check matrix. It is returned in its own order only if that has no such set
            and no new one is found.
        rng: A seed or a generator.
        delays: The delays to clear. None means every delay from 1 on. The result is 4SET-free
            at every delay in any case.
        attempts: The most runs of Algorithm 1: by default 10,000, or fewer for a long code.

    Returns:
        The new order. Its ``attempts`` is the number of runs that it took.

    Raises:
        OrderNotFound: As for :func:`remove_4sets`. This is the usual end for Ensemble 3.

    Example:
        >>> from aubac import ENSEMBLE_2, has_degree_one_set, rcc
        >>> H = rcc(ENSEMBLE_2, n=400, rng=0)
        >>> has_degree_one_set(H), has_degree_one_set(remove_degree_one_sets(H, rng=0).matrix)
        (True, False)
    """
    matrix = as_matrix(H)
    sets = degree_one_sets_of(matrix)
    wanted = delays_or_all(delays, sets.n, low=1)
    attempts = None if attempts is None else as_integer(attempts, "attempts", 1)
    generator = as_generator(rng)
    require_enough_distances(sets)
    positions, runs, stuck = repeat_drawing(sets, wanted, attempts, generator)
    if (
        positions is None
        and is_4set_free(matrix)
        and delays_before_a_cycle(sets, wanted) == len(wanted)
    ):
        positions = sets.columns
    if positions is None:
        raise OrderNotFound(
            f"no order without degree-one stopping sets found in {counted(runs)} of Algorithm 1, "
            f"though one may exist ({stuck} got stuck, {runs - stuck} left a larger set): "
            f"{nest_or(sets, 'optimize_order')}"
        )
    return move_columns(matrix, sets, positions, runs)


def repeat_drawing(
    sets: DegreeOneSets, delays: Indices, attempts: int | None, generator: np.random.Generator
) -> tuple[Indices | None, int, int]:
    """Positions with no cycle at the delays or None, the runs made, and how many got stuck."""
    stream, order = prng.new_stream(generator), largest_first(sets.sizes)
    positions = np.zeros_like(sets.columns)
    shared = int(sets.sizes[sets.sizes > 1].sum())
    runs = stuck = steps = 0
    while runs < (attempts or USUAL_ATTEMPTS) and (attempts or steps < USUAL_STEPS):
        runs += 1
        placed, draws = draw_positions(sets.start, order, sets.n, stream, positions, NO_LOG)
        steps += STEPS_PER_DRAW * (draws + sets.n)
        if not placed:
            stuck += 1
            continue
        clean = delays_before_a_cycle(sets._replace(columns=positions), delays)
        if clean == len(delays):
            return positions, runs, stuck
        steps += clean * shared
    return None, runs, stuck


def repeat_annealing(
    sets: DegreeOneSets, attempts: int, generator: np.random.Generator
) -> tuple[Indices | None, int]:
    """Positions with no repeated distance or None, and the runs made."""
    for run in range(1, attempts + 1):
        placed = anneal(sets.sizes, sets.n, generator)
        if placed is not None:
            return np.concatenate((np.arange(0), *placed)), run
    return None, attempts


def move_columns(H: Matrix, sets: DegreeOneSets, positions: Indices, runs: int) -> Reordering:
    """Put the degree-one columns at the positions, and the others between them in order."""
    permutation = np.full(sets.n, -1)
    permutation[positions] = sets.columns
    permutation[permutation < 0] = np.delete(np.arange(sets.n), sets.columns)
    return Reordering(permute_columns(H, permutation), permutation, runs)


def counted(runs: int) -> str:
    """A number of runs, for a message."""
    return "1 run" if runs == 1 else f"{runs} runs"


def nest_or(sets: DegreeOneSets, advice: str) -> str:
    """What to try next."""
    return "nest_pairs gives one" if sets.sizes.max() <= 2 else f"try {advice}"
