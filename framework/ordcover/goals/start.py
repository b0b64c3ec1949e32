"""Where a solve starts: from a given plan, or from the most that short stock holds."""

from collections import Counter
from collections.abc import Callable

from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import Packing, covered, pattern_of
from ordcover.engine.run import Run
from ordcover.errors import InvalidPlanError
from ordcover.goals.kinds import restocked
from ordcover.goals.shortage import Shortage, covering_of_placed
from ordcover.goals.variant import in_types, solve_variant, with_kinds
from ordcover.instance import Instance
from ordcover.model.plan import Stop
from ordcover.verification.kinds import Facts
from ordcover.verification.placement import checked_costs, content_of
from ordcover.verification.reading import as_plan
from ordcover.verification.unplaced import placed_part

_PARTIAL_SHARE = 0.8


def first_run(
    instance: Instance, run: Run, run_of: Callable[[Covering], Run], start: object, partial: bool
) -> tuple[Run, Stop | None]:
    """The run with its first packing; or, where pieces must stay out, a new run without them.

    With it comes the reason, if any, why it is not proved that no more fits.
    """
    whole, stopped = run.covering, None
    packings = [] if start is None else [_start_packing(instance, run, start, partial)]
    if partial and any((shortage := Shortage(run)).counts):
        fullest, stopped = shortage.fullest_packing(run.clock.share(_PARTIAL_SHARE), *packings)
        packings.append(fullest)
        if covered(fullest, len(whole.counts)) != whole.counts:
            run = run_of(covering_of_placed(whole, fullest))
            packings = [in_types(run.covering, whole.expand(packing)) for packing in packings]
    for packing in packings:
        run.offer(packing)
    return run, stopped


def _start_packing(instance: Instance, run: Run, start: object, partial: bool) -> Packing:
    """The packing of a plan that is valid for the instance. Its bound is not looked at."""
    try:
        given = as_plan(start)
        facts, plan = placed_part(Facts(instance), given)
        checked_costs(facts, plan)
        if plan.rejected != given.rejected and not partial:
            raise InvalidPlanError("it leaves pieces out, which needs --partial")
    except InvalidPlanError as error:
        raise InvalidPlanError(f"cannot start from that plan: {error}") from None
    rows: Packing = Counter()
    for group in plan.bins:
        rows[group.type, pattern_of(content_of(facts, group.items, "a bin"))] += group.count
    rejected = Counter({(0, pattern_of(content_of(facts, plan.rejected, "rejected"))): 1})
    counts = covered(in_types(run.covering, rejected), len(run.covering.counts))
    return in_types(run.covering, rows) + _rejections(run, counts)


def _rejections(run: Run, counts: list[int]) -> Packing:
    """A plan does not say which kind rejects which piece, so take the cheapest way."""
    kinds = run.covering.kinds
    rejecting = [index for index, kind in enumerate(kinds) if kind.oracle.rejects]
    if len(rejecting) == 1 or not any(counts):
        return Counter({(rejecting[0], ((t, 1),)): n for t, n in enumerate(counts) if n})
    offered = [restocked(kinds[index], kinds[index].stock) for index in rejecting]
    found = solve_variant(run, counts, offered, run.clock.share(0.5)).packing
    return with_kinds(found or Counter(), rejecting)
