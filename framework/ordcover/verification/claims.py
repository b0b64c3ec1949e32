"""Weighing what a valid plan claims about the optimum."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

from ordcover.errors import InvalidPlanError
from ordcover.model.certificate import Certificate
from ordcover.model.numbers import Exact, nearest_number, round_up
from ordcover.plan import Plan
from ordcover.verification.cheaper import cheaper_cost
from ordcover.verification.kinds import Facts
from ordcover.verification.named_bounds import certificate_number, named_bound, plain_bound
from ordcover.verification.prices import Estimate, price_bound

_LP_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Verdict:
    """What `verify` found in a plan that it could not refute. The packing and its cost hold."""

    status: Literal["confirmed", "valid"]
    """`confirmed` if the whole lower bound holds too; `valid` if only `confirmed_bound` does."""
    cost: int | float
    lower_bound: int | float
    """What the plan claims."""
    confirmed_bound: int | float
    reason: str
    """What the bound rests on, or why the rest of it is unconfirmed."""
    unplaced: int = 0
    """How many pieces a partial plan leaves out. The cost and the bound are those of the rest."""
    bins: int | None = None
    """For a plan on a fixed number of bins, that number. The cost and bounds are capacities."""

    def __str__(self) -> str:
        if self.unplaced:
            return (
                f"{replace(self, unplaced=0)} That is for the pieces placed: the plan is partial, "
                f"and leaves out {self.unplaced}."
            )
        does, less = f"costs {self.cost}", "no plan costs less than"
        if self.bins is not None:
            does = f"needs a capacity of {self.cost} for its {self.bins} bins"
            less = "no plan does with less than"
        if self.status == "confirmed":
            return (
                f"Confirmed: the plan is valid and {does}, and {less} "
                f"{self.lower_bound} ({self.reason})."
            )
        return (
            f"Valid: the plan {does}. Its bound {self.lower_bound} is confirmed only "
            f"up to {self.confirmed_bound}: {self.reason}."
        )


def judge_bound(facts: Facts, plan: Plan, cost: Exact, least: Exact) -> Verdict:
    """The verdict on a valid plan of that exact cost, whose bins and rejections can cost `least`.

    Raises InvalidPlanError if it is refuted.
    """
    _check_consistent(plan, cost)
    if plan.certificate is None:
        proved = round_up(plain_bound(facts), facts.cost_step)
        basis, doubt = "by the sizes alone", "the plan carries no certificate"
    else:
        proved, basis, doubt = _certified(facts, plan, cost, plan.certificate)
    if not _claims_more(plan, cost, proved):
        return Verdict("confirmed", plan.cost, plan.lower_bound, plan.lower_bound, basis)
    disproves = partial(_claims_more, plan, cost)
    cheaper = least if disproves(least) else cheaper_cost(facts, plan, least, disproves)
    if cheaper is not None:
        raise InvalidPlanError(
            f"the lower bound {plan.lower_bound} is false: a plan of cost "
            f"{nearest_number(cheaper)} exists"
        )
    return Verdict("valid", plan.cost, plan.lower_bound, nearest_number(proved), doubt)


def _claims_more(plan: Plan, cost: Exact, value: Exact) -> bool:
    """`optimal` claims the exact cost, and a float claims no more than the values nearest to it."""
    if plan.status == "optimal":
        return cost > value
    return plan.lower_bound > (value if isinstance(plan.lower_bound, int) else float(value))


def _check_consistent(plan: Plan, cost: Exact) -> None:
    bound = plan.lower_bound
    if not -math.inf < bound <= plan.cost:
        raise InvalidPlanError(f"the lower bound {bound} cannot hold at a cost of {plan.cost}")
    if plan.status == "optimal" and bound < plan.cost:
        raise InvalidPlanError(
            f"the status is optimal, but the lower bound {bound} is below the cost {plan.cost}"
        )
    if plan.status == "feasible" and isinstance(bound, int) and bound == cost:
        raise InvalidPlanError(
            f"the status is feasible, but the lower bound reaches the cost {bound}"
        )
    if plan.lp_bound is not None and plan.lp_bound > cost + _LP_TOLERANCE * (1 + cost):
        raise InvalidPlanError(f"the LP bound {plan.lp_bound} cannot hold at a cost of {plan.cost}")


def _certified(
    facts: Facts, plan: Plan, cost: Exact, certificate: Certificate
) -> tuple[Exact, str, str]:
    """The bound that is proved, what it rests on, and why the plan may claim more."""
    stated = value = certificate_number(certificate.value, "value")
    if certificate.searched is not None:
        if plan.method == "greedy":
            raise InvalidPlanError("the bound is said to rest on a search, but greedy makes none")
        stated = max(value, certificate_number(certificate.searched, "searched"))
    if _claims_more(plan, cost, stated):
        raise InvalidPlanError(
            f"the lower bound {plan.lower_bound} is above the {nearest_number(stated)} that its "
            "certificate gives"
        )
    if certificate.kind == "prices":
        estimate = price_bound(facts, certificate.prices, value)
    else:
        bound = named_bound(facts, certificate)
        estimate = Estimate(
            bound, bound, f"by the {certificate.kind} bound" if bound else "trivially"
        )
    if value > (most := min(cost, round_up(estimate.at_most, facts.cost_step))):
        raise InvalidPlanError(
            f"the certificate ({certificate.kind}) claims the bound {nearest_number(value)}, but "
            f"gives at most {nearest_number(max(most, 0))}"
        )
    if (proved := round_up(estimate.at_least, facts.cost_step)) >= value:
        return value, estimate.basis, "the rest lies in a search, which the plan does not record"
    proved = max(proved, round_up(plain_bound(facts), facts.cost_step))
    doubt = "the rest lies in a pricing problem beyond the checker's work budget"
    return proved, "by a relaxation", doubt
