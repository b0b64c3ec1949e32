"""Checking a plan and its bound in exact arithmetic, with code that the search does not share."""

from dataclasses import replace

from ordcover.instance import Instance
from ordcover.verification.balance import judge_balance
from ordcover.verification.claims import Verdict, judge_bound
from ordcover.verification.kinds import Facts
from ordcover.verification.placement import checked_costs
from ordcover.verification.reading import PlanSource, as_plan
from ordcover.verification.unplaced import placed_part

__all__ = ["Verdict", "verify"]


def verify(instance: Instance, plan: PlanSource) -> Verdict:
    """Check that a plan serves the instance, and recheck the reason for its lower bound.

    `plan` is a Plan, its JSON form as a dict, or the path of a JSON file. Raises InvalidPlanError
    if it is refuted. Otherwise the verdict says how much of the bound is confirmed.
    """
    whole = Facts(instance)
    facts, read = placed_part(whole, as_plan(plan))
    verdict = judge_bound(facts, read, *checked_costs(facts, read))
    if read.balance is not None:
        verdict = judge_balance(facts, read, read.balance)
    return replace(verdict, unplaced=whole.pieces - facts.pieces)
