"""An oracle's answers, remembered for as long as the solve lasts."""

import math
from hashlib import blake2b
from time import perf_counter
from weakref import WeakKeyDictionary

from ordcover.model.checked_oracle import CheckedOracle
from ordcover.rules.limits import Custom
from ordcover.rules.oracle import is_made_of_rules

REFUSED = math.inf
"""The cost of a pattern that does not fit."""
QUESTION_WORK = 6000
_MAX_REMEMBERED = 600_000
_FIRST_AUDITS = 100
_AUDIT_INTERVAL = 32


def row_code(row: int) -> int:
    """A pattern's key is the sum of its pieces' codes. With 128 bits, no two keys ever meet."""
    return int.from_bytes(blake2b(row.to_bytes(8), digest_size=16).digest())


class Audit:
    """Says when to ask the oracle what a promise already implies: at first always, then rarely."""

    def __init__(self) -> None:
        self._occasions = 0

    def is_due(self) -> bool:
        self._occasions += 1
        return self._occasions <= _FIRST_AUDITS or not self._occasions % _AUDIT_INTERVAL


class Answers:
    """Costs by key. They are about rows, so every residual or restricted covering shares them."""

    def __init__(self, oracle: CheckedOracle) -> None:
        self.costs: dict[int, float] = {}
        self.order_audit = Audit()
        self._capacity_audit = Audit()
        self._declared = [r for r in oracle.oracle.capacities() if not isinstance(r, Custom)]
        if is_made_of_rules(oracle.oracle) and oracle.oracle.limits[:-1] == self._declared:
            self._declared = []  # The oracle itself tries these rules before its custom test.
        self._calls = 0
        self._seconds = 0.0

    @property
    def seconds_per_call(self) -> float:
        return self._seconds / max(self._calls, 1)

    def ask(self, oracle: CheckedOracle, pattern: dict[int, int]) -> float:
        """The oracle's cost of a pattern of rows, or REFUSED."""
        start = perf_counter()
        answer = oracle.cost(pattern)
        self._seconds += perf_counter() - start
        self._calls += 1
        return REFUSED if answer is None else float(answer)

    def learn(self, oracle: CheckedOracle, pattern: dict[int, int], key: int) -> float:
        """The cost of a new pattern of rows. Declared capacities spare the oracle most refusals."""
        for rule in self._declared:
            if not rule.allows(pattern):
                if self._capacity_audit.is_due() and oracle.cost(pattern) is not None:
                    name = type(rule).__name__
                    raise oracle.fault(
                        f"accepts what the {name} in its capacities() forbids. This showed", pattern
                    )
                cost = REFUSED
                break
        else:
            cost = self.ask(oracle, pattern)
        if len(self.costs) >= _MAX_REMEMBERED:
            self.costs.clear()
        self.costs[key] = cost
        return cost


_ANSWERS: WeakKeyDictionary[CheckedOracle, Answers] = WeakKeyDictionary()


def answers_of(oracle: CheckedOracle) -> Answers:
    """What this oracle has answered so far."""
    if oracle not in _ANSWERS:
        _ANSWERS[oracle] = Answers(oracle)
    return _ANSWERS[oracle]
