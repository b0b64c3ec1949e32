"""Types that can never share a bin are separate problems, whose bounds round up separately."""

from collections import Counter
from collections.abc import Callable

from ordcover.engine.reductions.packing import Packing, pattern_of, renumbered
from ordcover.engine.run import Run

_MAX_QUESTIONS = 50_000
_LARGEST_SHARE = 0.9
"""A split that leaves more of the types in one part is not worth the trouble."""


def solve_in_parts(run: Run, solve: Callable[[Run], None]) -> bool:
    """Hand each separate part of a run that has a plan to `solve`. False if there are none."""
    covering = run.covering
    if run.best is None or any(covering.stock) or not (parts := _separate_types(run)):
        return False
    runs = _runs_of(run, run.best, parts)
    try:
        waiting = runs
        # The second pass gives the hard parts what time the easy ones have left.
        for _ in range(2):
            stopped = []
            for place, inner in enumerate(waiting):
                if not run.clock.expired:
                    inner.clock = run.clock.share(2 / (len(waiting) - place + 1))
                    solve(inner)
                    if inner.clock.expired and not inner.solved:
                        stopped.append(inner)
            waiting = stopped
    finally:
        whole: Packing = Counter()
        for types, inner in zip(parts, runs, strict=True):
            whole.update(renumbered(inner.best or Counter(), dict(enumerate(types))))
        run.offer(whole)
    run.prove_by_search(sum(inner.bound for inner in runs))
    return True


def _separate_types(run: Run) -> list[list[int]]:
    """The parts, smallest first. Two chains meet in a bin only if their smallest types can."""
    covering = run.covering
    kinds = [kind for kind, bins in enumerate(covering.stock) if bins != 0]
    unreached, parts, questions = list(covering.chains), [], 0
    while unreached:
        reached = [unreached.pop()]
        for chain in reached:
            apart: list[list[int]] = []
            for other in unreached:
                if (questions := questions + len(kinds)) > _MAX_QUESTIONS or run.clock.expired:
                    return []
                pair = pattern_of({chain[-1]: 1, other[-1]: 1})
                meet = any(covering.cost(kind, pair) is not None for kind in kinds)
                (reached if meet else apart).append(other)
            unreached = apart
        parts.append(sorted(index for chain in reached for index in chain))
    parts.sort(key=len)
    return parts if len(parts[-1]) <= _LARGEST_SHARE * len(covering.counts) else []


def _runs_of(run: Run, best: Packing, parts: list[list[int]]) -> list[Run]:
    """Each starts from its bins of the best packing."""
    home = {t: (part, place) for part, types in enumerate(parts) for place, t in enumerate(types)}
    packings: list[Packing] = [Counter() for _ in parts]
    for (kind, pattern), bins in best.items():
        within = tuple((home[index][1], copies) for index, copies in pattern)
        if len(owners := {home[index][0] for index, _ in pattern}) > 1:
            raise run.covering.kinds[kind].fault(
                "refuses a pair of items, yet accepts them, or larger ones, together; run "
                "`ordcover check`. This showed",
                {run.covering.rows[index]: copies for index, copies in pattern},
            )
        packings[owners.pop()][kind, within] = bins
    runs = []
    for types, packing in zip(parts, packings, strict=True):
        part = run.covering.restricted(types, [run.covering.counts[index] for index in types])
        runs.append(Run(part, run.clock, run.seed, run.solver, max_gap=run.max_gap))
        runs[-1].offer(packing)
    return runs
