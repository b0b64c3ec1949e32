"""Is the plan valid, and does it state its own cost truly?"""

from collections import Counter
from collections.abc import Sequence

from ordcover.errors import InvalidPlanError, PluginError
from ordcover.model.digest import instance_digest
from ordcover.model.numbers import Exact, exact_text, nearest_number
from ordcover.model.plan import Bin, Placement, Plan
from ordcover.verification.kinds import Facts


def checked_cost(facts: Facts, plan: Plan) -> Exact:
    """The exact cost of a valid plan. Raises InvalidPlanError with the first fault."""
    _check_identity(facts, plan)
    placed = content_of(facts, plan.rejected, "rejected")
    total = _rejection_cost(facts, placed)
    used: Counter[int] = Counter()
    for number, group in enumerate(plan.bins):
        content = content_of(facts, group.items, f"bins[{number}]")
        total += _bin_cost(facts, group, content, f"bins[{number}]") * group.count
        used[group.type] += group.count
        placed.update({row: copies * group.count for row, copies in content.items()})
    for row, ordered in enumerate(facts.counts):
        if placed[row] != ordered:
            raise InvalidPlanError(f"{facts.label(row)}: {ordered} ordered, {placed[row]} placed")
    for kind in facts.kinds:
        if kind.stock is not None and used[kind.index] > kind.stock:
            raise InvalidPlanError(f"{kind.label}: {used[kind.index]} used, {kind.stock} in stock")
    _check_reported("the plan", total, plan.cost)
    return total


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
    if plan.instance_digest not in (None, instance_digest(facts.instance)):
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
    _check_reported(place, cost, group.cost)
    return cost


def _rejection_cost(facts: Facts, rejected: Counter[int]) -> Exact:
    """A plan does not say which kind rejects a copy, so it is the cheapest that has stock left."""
    rejecting = [kind for kind in facts.kinds if kind.oracle.rejects]
    left = {kind.index: facts.pieces if kind.stock is None else kind.stock for kind in rejecting}
    total: Exact = 0
    for row, copies in rejected.items():
        if copies > facts.counts[row]:
            raise InvalidPlanError(
                f"{facts.label(row)}: {facts.counts[row]} ordered, {copies} rejected"
            )
        offers = [(kind.alone[row], kind.index) for kind in rejecting if row in kind.alone]
        for cost, index in sorted(offers):
            taken = min(copies, left[index])
            left[index] -= taken
            copies -= taken
            total += cost * taken
        if copies:
            why = "beyond the limit on rejections" if offers else "but must be packed"
            raise InvalidPlanError(f"{facts.label(row)} is rejected, {why}")
    return total


def _check_reported(what: str, cost: Exact, reported: int | float) -> None:
    if reported not in (cost, nearest_number(cost)):
        raise InvalidPlanError(f"{what} costs {nearest_number(cost)}, but says {reported}")
