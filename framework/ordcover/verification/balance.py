"""The claims of a plan for a fixed number of bins."""

from bisect import bisect_left
from fractions import Fraction
from itertools import accumulate

from ordcover.errors import InvalidPlanError
from ordcover.instance import at_capacity
from ordcover.model.numbers import Exact, common_step, nearest_number, parse_quantity, round_up
from ordcover.model.plan import Balance
from ordcover.plan import Plan
from ordcover.rules.capacity import Capacity, capacity_rules
from ordcover.verification.claims import Verdict
from ordcover.verification.kinds import Facts

_MOST_ROUNDS = 10_000


def judge_balance(facts: Facts, plan: Plan, claim: Balance) -> Verdict:
    """The verdict on the capacity of a plan whose bins are valid."""
    if (used := sum(group.count for group in plan.bins)) > claim.bins or claim.bins < 1:
        raise InvalidPlanError(f"the plan is for {claim.bins} bins, but uses {used}")
    try:
        capacity, least = map(parse_quantity, (claim.capacity, claim.lower_bound))
    except ValueError as error:
        raise InvalidPlanError(f"balance: {error}") from None
    if capacity != getattr(facts.instance, "capacity", None):
        raise InvalidPlanError(f"the plan is for the capacity {claim.capacity}, not the instance's")
    if least > capacity:
        raise InvalidPlanError(f"no capacity below {claim.lower_bound} is said to do, yet one does")
    proved = min(least, _least_capacity(facts, capacity, claim.bins))
    doubt = "the rest lies in a search, which the plan does not record"
    return Verdict(
        "confirmed" if proved == least else "valid",
        nearest_number(capacity),
        nearest_number(least),
        nearest_number(proved),
        "by the sizes alone" if proved == least else doubt,
        bins=claim.bins,
    )


def _least_capacity(facts: Facts, capacity: Exact, bins: int) -> Exact:
    """Some bin holds the mean load, and some bin holds k + 1 of the k·bins + 1 largest pieces."""
    rule, wider = _length(facts), _length(Facts(at_capacity(facts.instance, capacity + 1)))
    if not (facts.rows and rule and wider) or wider.limits[0] != rule.limits[0] + 1:
        return 0
    rows = sorted(facts.rows, key=rule.columns[0].__getitem__, reverse=True)
    sizes = [rule.columns[0][row] + rule.gap for row in rows]
    pieces = list(accumulate(facts.counts[row] for row in rows))
    sums = list(accumulate(size * facts.counts[row] for size, row in zip(sizes, rows, strict=True)))

    def largest(count: int) -> Exact:
        place = bisect_left(pieces, count)
        return sums[place] - (pieces[place] - count) * sizes[place]

    ends = range(1, facts.pieces + 1, bins)[:_MOST_ROUNDS]
    crowded = max(largest(end) - largest(end - k - 1) for k, end in enumerate(ends))
    load = max(crowded, round_up(Fraction(sums[-1], bins), common_step(sizes)))
    # What the rule's limit lacks of the capacity is lost to every bin, as a trim is.
    return load - rule.gap + capacity - rule.limits[0]


def _length(facts: Facts) -> Capacity | None:
    """The rule that measures all bins, if there is just one, with one dimension."""
    rules = [rule for kind in facts.kinds for rule in capacity_rules(kind.oracle)]
    is_single = len(facts.kinds) == len(rules) == 1 == len(rules[0].limits)
    return rules[0] if is_single and not rules[0].exempt else None
