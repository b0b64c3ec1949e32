"""Types that can never share a bin are separate problems, whose bounds round up separately."""

import heapq
from collections import Counter
from collections.abc import Sequence

from ordcover.engine.bins.view import view_of
from ordcover.engine.reductions.packing import Packing, pattern_of, renumbered
from ordcover.engine.run import Run
from ordcover.engine.schedule import Bid, Step, Turns, turns_of
from ordcover.model.plan import Progress

_PROMISE = 100
"""The parts are far easier than the whole."""
_MAX_QUESTIONS = 50_000
_LARGEST_SHARE = 0.9
"""A split that leaves more of the types in one part is not worth the trouble."""


def solve_apart(run: Run, steps: Sequence[Step]) -> Turns:
    """The step. It needs rules beyond weights, and no limited stock, which parts would share."""
    covering = run.covering
    if any(covering.stock) or not view_of(covering).bins.picky.any():
        return
    yield Bid(10_000 * len(covering.counts))
    if run.best is None or not (parts := _separate_types(run)):
        return
    runs = _runs_of(run, run.best, parts)

    def gather(_: Progress) -> None:
        if run.cost is not None and sum(inner.cost or 0 for inner in runs) < run.cost:
            whole: Packing = Counter()
            for types, inner in zip(parts, runs, strict=True):
                whole.update(renumbered(inner.best or Counter(), dict(enumerate(types))))
            run.offer(whole)
        run.prove_by_search(sum(inner.bound for inner in runs))

    waiting = []
    for place, inner in enumerate(runs):
        inner.progress = gather
        waiting.append((0, place, turns_of(inner, steps)))
    while waiting:
        spent, place, turns = heapq.heappop(waiting)
        before = covering.meter.work
        if (bid := next(turns, None)) is not None:
            heapq.heappush(waiting, (spent + covering.meter.work - before, place, turns))
            yield bid._replace(promise=_PROMISE)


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
                covering.meter.work += 5000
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
        runs.append(run.on(part))
        runs[-1].offer(packing)
    return runs
