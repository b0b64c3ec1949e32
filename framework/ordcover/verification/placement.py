"""Is the plan valid, and does it state its own cost truly?"""

from collections import Counter
from collections.abc import Sequence

from ordcover.errors import InvalidPlanError, PluginError
from ordcover.model.digest import instance_digest
from ordcover.model.numbers import Exact, exact, exact_text, nearest_number
from ordcover.model.plan import Bin, Placement
from ordcover.plan import Plan
from ordcover.verification.axes import OverBudgetError
from ordcover.verification.kinds import Facts
from ordcover.verification.rejections import Rejections


def checked_costs(facts: Facts, plan: Plan) -> tuple[Exact, Exact]:
    """The exact cost of a valid plan, and its cost with the cheapest choice of rejecting kinds.

    Raises InvalidPlanError with the first fault.
    """
    _check_identity(facts, plan)
    placed = content_of(facts, plan.rejected, "rejected")
    rejections = Rejections(facts, dict(placed))
    penalties = rejections.least()
    packed: Exact = 0
    used: Counter[int] = Counter()
    for number, group in enumerate(plan.bins):
        content = content_of(facts, group.items, f"bins[{number}]")
        packed += _bin_cost(facts, group, content, f"bins[{number}]") * group.count
        used[group.type] += group.count
        placed.update({row: copies * group.count for row, copies in content.items()})
    for row, ordered in enumerate(facts.counts):
        if placed[row] != ordered:
            raise InvalidPlanError(f"{facts.label(row)}: {ordered} ordered, {placed[row]} placed")
    for kind in facts.kinds:
        if kind.stock is not None and used[kind.index] > kind.stock:
            raise InvalidPlanError(f"{kind.label}: {used[kind.index]} used, {kind.stock} in stock")
    least = packed + penalties
    return _stated_total(packed, least, rejections, plan.cost), least


def content_of(facts: Facts, placements: Sequence[Placement], place: str) -> Counter[int]:
    """The copies of each row in a bin, or among the rejected."""
    content: Counter[int] = Counter()
    for placement in placements:
        if not 0 <= placement.index < len(facts.counts):
            raise InvalidPlanError(f"{place} lists items[{placement.index}], which does not exist")
        if placement.count < 1:
            raise InvalidPlanError(
                f"{place} gives {facts.label(placement.index)} the count {placement.count}"
            )
        content[placement.index] += placement.count
    return content


def _check_identity(facts: Facts, plan: Plan) -> None:
    if plan.problem != facts.instance.problem:
        raise InvalidPlanError(
            f"the plan is for another instance: its problem is {plan.problem!r}, "
            f"not {facts.instance.problem!r}"
        )
    if plan.instance_digest not in (None, instance_digest(facts.instance.problem, facts.instance)):
        raise InvalidPlanError(
            "the plan is for another instance: the items or the bins have changed, or the file "
            "was read with other options"
        )


def _bin_cost(facts: Facts, group: Bin, content: Counter[int], place: str) -> Exact:
    if group.count < 1:
        raise InvalidPlanError(f"{place} has the count {group.count}")
    if not content:
        raise InvalidPlanError(f"{place} is empty")
    if not 0 <= group.type < len(facts.kinds) or facts.kinds[group.type].oracle.rejects:
        raise InvalidPlanError(f"{place} has the type {group.type}, which is no kind of bin")
    kind = facts.kinds[group.type]
    if (cost := kind.cost(content)) is None:
        raise InvalidPlanError(f"{place} does not fit: {facts.describe(content)} in {kind.label}")
    if kind.is_off_step(cost):
        raise PluginError(
            f"{facts.describe(content)} costs {exact_text(cost)} in {kind.label}, which is no "
            f"multiple of its cost_step {kind.step}"
        )
    if not _means(group.cost, cost):
        raise InvalidPlanError(f"{place} costs {nearest_number(cost)}, but says {group.cost}")
    return cost


def _stated_total(packed: Exact, least: Exact, rejections: Rejections, stated: float) -> Exact:
    """The exact total that a plan means, whichever of the rejecting kinds it used."""
    if _means(stated, least):
        return least
    most = packed + rejections.most()
    if nearest_number(least) <= stated <= nearest_number(most):
        try:
            totals = sorted(packed + cost for cost in rejections.every())
        except OverBudgetError:
            return min(exact(stated), most)
        for total in totals:
            if _means(stated, total):
                return total
    other_ways = ", and no other choice of rejecting kinds gives that" if most > least else ""
    raise InvalidPlanError(f"the plan costs {nearest_number(least)}, but says {stated}{other_ways}")


def _means(stated: float, cost: Exact) -> bool:
    return stated in (cost, nearest_number(cost))
