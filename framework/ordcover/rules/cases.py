"""A cost taken apart into what pricing handles well."""

from collections.abc import Sequence
from itertools import product
from math import prod
from typing import NamedTuple

from ordcover.model.numbers import Exact
from ordcover.model.rule import Rule
from ordcover.rules.atoms.atom import RISES, Atom
from ordcover.rules.atoms.combination import Combination
from ordcover.rules.atoms.stepwise import Stepwise
from ordcover.rules.atoms.sums import Pieces, Total
from ordcover.rules.capacity import Capacity
from ordcover.rules.costs import Cost
from ordcover.rules.formula import Formula
from ordcover.rules.oracle import RuleOracle
from ordcover.rules.term import Term

_MOST_CASES = 64


class Cases(NamedTuple):
    """A bin costs the `charges` of its pieces, and the least that any of the oracles asks."""

    charges: Combination
    oracles: list[RuleOracle]


def cases_of(oracle: RuleOracle) -> Cases:
    """A case for each step of a tariff. With nothing to take apart, the oracle is the only one."""
    summands, constant = Combination((1, rule.atom) for rule in oracle.costs).summands()
    linear = [(f, atom) for f, atom in summands if isinstance(atom, Total | Pieces)]
    # Whatever is taken off the rest must leave it zero or more, as a cost has to be.
    if Combination((pair for pair in summands if pair not in linear), constant).least < 0:
        linear = []
    tariffs: dict[Atom, list[tuple[list[Rule], Exact]]] = {}
    for factor, atom in summands:
        if isinstance(atom, Stepwise) and atom.trend == RISES:
            fits = prod(map(len, tariffs.values())) * len(atom.values) <= _MOST_CASES
            if fits and not (atom.is_flat or atom.is_count):
                tariffs[atom] = _steps(atom, factor)
    if not linear and not tariffs:
        return Cases(Combination([]), [oracle])
    rest = [pair for pair in summands if pair not in linear and pair[1] not in tariffs]
    oracles = []
    for chosen in product(*tariffs.values()):
        cost = Combination(rest, constant + sum(amount for _, amount in chosen))
        limits = [*oracle.limits, *(rule for rules, _ in chosen for rule in rules)]
        case = RuleOracle(*limits, Cost(Term(cost, "")), rejects=oracle.rejects)
        case.limits = _without_slack_capacities(case.limits)
        oracles.append(case)
    return Cases(Combination(linear), oracles)


def _steps(tariff: Stepwise, factor: Exact) -> list[tuple[list[Rule], Exact]]:
    """What keeps a bin within each step that it can reach, and what that step costs."""
    rules: list[list[Rule]] = [
        [Formula(Combination([(1, tariff.measure)], -limit))] for limit in tariff.limits
    ]
    steps = zip([*rules, []], tariff.values, strict=True)
    return [(within, factor * value) for within, value in steps if value >= tariff.least]


def _without_slack_capacities(limits: Sequence[Rule]) -> list[Rule]:
    """A tariff's measure is often the very load that a capacity limits. One of the two will do."""
    kept = list(limits)
    plain = [r for r in limits if isinstance(r, Capacity) and len(r.limits) == 1 and not r.exempt]
    plain.sort(key=lambda rule: (rule.limits, not rule.strict))
    for place, rule in enumerate(plain):
        if any((rule.gap, rule.columns) == (other.gap, other.columns) for other in plain[:place]):
            kept.pop(next(k for k, own in enumerate(kept) if own is rule))
    return kept
