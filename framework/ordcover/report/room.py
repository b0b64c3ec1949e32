"""Whether the room that a capacity shows is really there."""

from collections.abc import Mapping

from ordcover.model.oracle import FeasibilityOracle
from ordcover.registry.blame import blaming
from ordcover.rules.limits import Custom
from ordcover.rules.oracle import is_made_of_rules


def refuses_its_room(oracle: FeasibilityOracle, pattern: Mapping[int, int]) -> bool:
    """Does a plugin's own code bar one more copy of a piece in this bin, though no rule does?"""
    rules = [rule for rule in oracle.capacities() if not isinstance(rule, Custom)]
    if is_made_of_rules(oracle) and len(rules) == len(oracle.limits):
        return False
    fuller = ({**pattern, row: copies + 1} for row, copies in pattern.items())
    with blaming(f"the oracle {type(oracle).__name__}"):
        return any(
            all(rule.allows(held) for rule in rules) and oracle.cost(held) is None
            for held in fuller
        )
