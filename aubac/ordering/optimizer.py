"""The best column order that can be found: no small stopping set, and the lowest PUPE."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from aubac.analysis.stopping import BUDGET, StoppingSets, find_sets, warn_if_incomplete
from aubac.decoding import DECODERS
from aubac.inputs import (
    Delays,
    Indices,
    Matrix,
    MatrixLike,
    Progress,
    Seed,
    as_choice,
    as_delays,
    as_generator,
    as_integer,
    as_matrix,
)
from aubac.lanes import LANES
from aubac.ordering.descent import Descent, cost_of
from aubac.ordering.reordering import Reordering, permute_columns
from aubac.simulation import Simulation, simulate

# Frames times ones of H in a simulation of the default length.
SIMULATION_WORK = {"peeling": 600_000_000, "ml": 60_000_000}
# A difference of this many standard deviations counts as measured.
MEASURABLE = 2.5
# The starts are first simulated once their sets up to this size are gone.
SCREENING_SIZE = 4


@dataclass(frozen=True, eq=False, kw_only=True)
class OptimizedOrder(Reordering):
    """A reordering with its evidence. ``attempts`` is the number of swaps made from the start.

    Attributes:
        remaining: The minimal stopping sets that ``matrix`` still has.
        start: The order that the swaps began from: ``"given"``, ``"shuffled"`` or ``"valley"``.
        before: A simulation of the given order, or None with ``frames=0``.
        after: One of the new order. Neither shares a frame with those that chose the order.
    """

    remaining: StoppingSets
    start: str
    before: Simulation | None
    after: Simulation | None


def optimize_order(
    H: MatrixLike,
    delays: Delays = None,
    max_size: int = 8,
    rng: Seed = None,
    *,
    decoder: str = "peeling",
    frames: int | None = None,
    budget: int = BUDGET,
    workers: int = 1,
    progress: Progress = None,
) -> OptimizedOrder:
    """Reorder the columns to remove the small joint stopping sets and lower the PUPE.

    There are three starts: the given order, a shuffle, and a *valley*, with the columns of
    highest degree at both ends and the lowest in the middle. In each, columns are swapped while
    that lowers ∑ 2^-|S| over the minimal sets S up to ``max_size``. The results and the untouched
    matrix are then simulated. Of those that are not measurably worse than the best, one with no
    set left wins. So a matrix that nothing improves comes back in its own order.

    Args:
        H: The parity-check matrix.
        delays: Delays in 1..n. The default is 1..50, or 1..n-1 for a shorter code.
        max_size: The largest size of set to remove.
        rng: A seed or a generator.
        decoder: ``"peeling"`` or ``"ml"``. For ML only the sets that defeat it are removed,
            those that meet each check an even number of times. ``remaining`` lists all.
        frames: Frames per delay in each simulation, of which there are at most ten. The default
            is fewer for a larger matrix, and about 5000 at length 1600. With 0 nothing is
            simulated, so nothing guards against an order that is worse through its large sets.
        budget: The most steps of search for each start, as in ``stopping_sets``. If it is too
            small for ``max_size``, ``remaining.complete_to`` and a warning say so.
        workers: The number of threads that simulate.
        progress: Called with the stages finished so far and the stages in all.

    Example:
        >>> from aubac.codes.examples import WITH_4SET
        >>> result = optimize_order(WITH_4SET, delays=[2], max_size=4, rng=0, frames=10_000)
        >>> result.remaining
        <StoppingSets: no set up to size 4>
        >>> round(result.before.pupe, 1), result.after.pupe
        (0.2, 0.0)
    """
    matrix = as_matrix(H)
    n = matrix.shape[1]
    chosen = as_delays(delays, n, low=1)
    max_size = as_integer(max_size, "max_size", low=1)
    as_choice(decoder, "the decoder", DECODERS)
    if frames is None:
        batches = SIMULATION_WORK[decoder] // (max(matrix.nnz, n, 500) * len(chosen) * LANES)
        frames = LANES * max(1, batches)
    frames = as_integer(frames, "the number of frames")
    budget = as_integer(budget, "the budget", low=1)
    workers = as_integer(workers, "the number of workers", low=1)
    generator = as_generator(rng)

    def measure(order: Indices) -> Simulation:
        return simulate(permute_columns(matrix, order), chosen, frames, decoder, workers, generator)

    begin = partial(Descent, matrix, delays=chosen, budget=budget, even=decoder == "ml")
    given = np.arange(n, dtype=np.int64)
    starts = {"given": begin(given), "shuffled": begin(generator.permutation(n))}
    if frames:
        starts["valley"] = begin(valley_order(matrix, generator))
    # A search costs little more than half of the next one, so every other size is skipped.
    sizes = range(min(max_size, n), 0, -2)[::-1]
    screened = False
    for stage, size in enumerate(sizes):
        if not (extended := without_crowded(starts, size)):
            break
        starts = extended
        for descent in starts.values():
            descent.descend((budget - descent.steps) // (len(sizes) - stage + 1), generator)
        if SCREENING_SIZE <= size < sizes[-1] and not screened:
            starts, screened = screen(starts, measure if frames else None), True
        if progress:
            progress(stage + 1, len(sizes) + 1)

    start = choose(starts, measure if frames else None)
    before = after = measure(given) if frames else None
    if before and start and not np.array_equal(starts[start].order, given):
        after = measure(starts[start].order)
        if is_worse(after, before):
            start, before = None, measure(given)
            after = before

    winner = starts[start] if start else begin(given)
    reordered = permute_columns(matrix, winner.order)
    if winner.complete_to == sizes[-1] and decoder == "peeling":
        sets = tuple(sorted(winner.sets, key=lambda found: (found.size, found)))
        remaining = StoppingSets(sets, chosen, max_size, max_size, winner.steps, budget)
    else:
        remaining = find_sets(reordered, chosen, max_size, budget)
    warn_if_incomplete(remaining)
    if progress:
        progress(len(sizes) + 1, len(sizes) + 1)
    return OptimizedOrder(
        reordered, winner.order, winner.swaps,
        remaining=remaining, start=start or "given", before=before, after=after,
    )  # fmt: skip


def valley_order(H: Matrix, generator: np.random.Generator) -> Indices:
    """Degrees fall towards the middle and rise again, with equal degrees in random order.

    At small delays this joins columns of like degree. The stacked matrix is then as irregular as
    it can be, which helps peeling to start.
    """
    shuffled = generator.permutation(H.shape[1])
    degrees = np.bincount(H.indices, minlength=H.shape[1])
    falling = shuffled[np.argsort(-degrees[shuffled], kind="stable")]
    return np.concatenate([falling[::2], falling[1::2][::-1]])


def without_crowded(starts: dict[str, Descent], size: int) -> dict[str, Descent]:
    """The starts whose sets can be listed up to a size, but for those with far more than another.

    Such a crowd comes from a pattern in the order, which also makes sets too large to list.
    """
    listed = {name: descent for name, descent in starts.items() if descent.extend(size)}
    fewest = min((len(descent.sets) for descent in listed.values()), default=0)
    return {
        name: descent for name, descent in listed.items() if len(descent.sets) <= 4 * fewest + 20
    }


def screen(
    starts: dict[str, Descent], measure: Callable[[Indices], Simulation] | None
) -> dict[str, Descent]:
    """The starts that are worth finishing: only the first, if no simulation can tell them apart."""
    if measure and len(starts) > 1:
        lost = {}
        for name, descent in starts.items():
            lost[name] = int(measure(descent.order).failures.sum())
            if not lost[name]:
                return {name: descent}
        return {name: starts[name] for name in starts if lost[name] <= 3 * min(lost.values()) + 10}
    return dict([next(iter(starts.items()))])


def choose(
    starts: dict[str, Descent], measure: Callable[[Indices], Simulation] | None
) -> str | None:
    """The start that ended best, or None if the matrix is best left as it came."""
    costs: dict[str | None, float] = {name: cost_of(each.sets) for name, each in starts.items()}
    if not measure:
        return min(costs, key=costs.__getitem__)
    orders: dict[str | None, Indices] = {name: each.order for name, each in starts.items()}
    if "given" not in starts or starts["given"].swaps:
        orders[None], costs[None] = np.sort(next(iter(orders.values()))), np.inf
    if len(orders) == 1:
        return "given"
    results = {name: measure(order) for name, order in orders.items()}
    best = min(results.values(), key=lambda result: int(result.failures.sum()))
    close = [name for name in orders if not is_worse(results[name], best)]
    clean = [name for name in close if costs[name] == 0]
    if clean:
        return clean[0]
    return min(close, key=lambda name: (int(results[name].failures.sum()), costs[name]))


def is_worse(first: Simulation, second: Simulation) -> bool:
    """Whether the first lost measurably more of equally many frames than the second."""
    excess = int(first.failures.sum() - second.failures.sum())
    pooled = zip((first.failures + second.failures).tolist(), first.frames.tolist(), strict=True)
    variance: float = sum(lost * (1 - lost / (2 * frames)) for lost, frames in pooled)
    return excess > 0 and excess**2 > MEASURABLE**2 * variance
