"""A partial plan is a whole plan for the pieces that it places."""

from ordcover.errors import InvalidPlanError
from ordcover.plan import Plan
from ordcover.verification.kinds import Facts
from ordcover.verification.placement import content_of


def placed_part(facts: Facts, plan: Plan) -> tuple[Facts, Plan]:
    """The order and the plan, both without what a partial plan leaves out at no penalty."""
    if not plan.partial:
        return facts, plan
    rejecting = [kind for kind in facts.in_stock if kind.oracle.rejects]
    counts, unplaced = list(facts.counts), set()
    for row, copies in content_of(facts, plan.rejected, "rejected").items():
        if copies > counts[row]:
            raise InvalidPlanError(f"{facts.label(row)}: {counts[row]} ordered, {copies} left out")
        if not any(row in kind.alone for kind in rejecting):
            counts[row] -= copies
            unplaced.add(row)
    penalised = [entry for entry in plan.rejected if entry.index not in unplaced]
    return Facts(facts.instance, counts), plan.model_copy(update={"rejected": penalised})
