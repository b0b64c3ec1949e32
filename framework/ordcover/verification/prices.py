"""The bound that dual prices give.

A bin of kind t costs at least its price less e_t, the greatest excess of price over cost. A plan
has at most K_t = min(stock, pieces) such bins, so it costs at least
prices · counts − Σ K_t · max(0, e_t).
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from ordcover.errors import InvalidPlanError
from ordcover.model.numbers import Exact, exact, round_up
from ordcover.model.oracle import FeasibilityOracle
from ordcover.model.set_system import derived_order
from ordcover.registry.blame import blaming
from ordcover.rules.cases import cases_of
from ordcover.rules.oracle import is_made_of_rules
from ordcover.verification.axes import Budget, Excess, Piece
from ordcover.verification.branching import excess_by_branching
from ordcover.verification.fractional import excess_by_fractions
from ordcover.verification.fronts import excess_by_fronts
from ordcover.verification.kinds import Facts, Kind
from ordcover.verification.leaders import excess_by_leaders
from ordcover.verification.named_bounds import certificate_number

GAUGE_BUDGET = 30_000_000
"""Gauges times pieces, in fractional knapsacks."""
FRONT_BUDGET = 250_000_000
"""Entries of the dynamic program."""
BRANCH_BUDGET = 40_000_000
"""Candidates looked at in branch and bound."""


class Estimate(NamedTuple):
    """`at_least` is a proved bound, and the certificate gives no more than `at_most`."""

    at_least: Exact
    at_most: Exact
    basis: str


def price_bound(facts: Facts, texts: Sequence[str] | None, claimed: Exact) -> Estimate:
    """What the prices give. It works no harder than it takes to confirm `claimed`."""
    if texts is None or len(texts) != len(facts.counts):
        raise InvalidPlanError("the certificate does not hold: it needs one price for each row")
    number_of = {text: certificate_number(text, "price") for text in set(texts)}
    prices = [number_of[text] for text in texts]
    worth = sum(prices[row] * facts.counts[row] for row in facts.rows)
    bins = {kind: min(kind.stock or facts.pieces, facts.pieces) for kind in facts.in_stock}
    pricer = _Pricer(facts, prices)
    relaxed = worth - sum(bins[kind] * pricer.ceiling(kind) for kind in bins)
    if round_up(relaxed, facts.cost_step) >= claimed:
        return Estimate(relaxed, worth, "by dual prices")
    excess = {kind: pricer.excess(kind, 0) for kind in bins if bins[kind] < facts.pieces}
    # Rounding up to the cost step leaves slack, which scaling the prices down may use.
    rest = worth - sum(bins[kind] * excess[kind].high for kind in excess)
    slack = rest - (claimed - facts.cost_step) if facts.cost_step and rest > 0 else 0
    share = Fraction(slack, rest) * Fraction(99, 100) if slack > 0 else 0
    for kind in bins:
        if kind not in excess:
            excess[kind] = pricer.excess(kind, share * kind.least_cost)
    return Estimate(
        at_least=_best_scaled(worth, bins, excess),
        at_most=worth - sum(bins[kind] * excess[kind].low for kind in bins),
        basis="by dual prices" + (" and the plugin's own pricer" if pricer.trusted else ""),
    )


def _best_scaled(worth: Exact, bins: dict[Kind, int], excess: dict[Kind, Excess]) -> Exact:
    """Prices times θ have an excess of at most θ·e − (1 − θ)·least cost. The best θ is a kink."""
    over = [(bins[kind], high, kind.least_cost) for kind, (_, high) in excess.items() if high > 0]
    kinks: list[Exact] = [0, 1, *(Fraction(least, least + high) for _, high, least in over)]
    return max(
        theta * worth - sum(n * max(0, theta * (high + least) - least) for n, high, least in over)
        for theta in set(kinks)
    )


class _Case(NamedTuple):
    """A kind, or one step of its tariff. The `prices` are net of the costs for each piece."""

    kind: Kind
    prices: Mapping[int, Exact]
    ceiling: Exact


class _Pricer:
    """Bounds the excess of one kind after another, within one budget."""

    def __init__(self, facts: Facts, prices: Sequence[Exact]) -> None:
        self._facts = facts
        self._prices = prices
        self._cases: dict[Kind, list[_Case]] = {}
        self._gauges = Budget(GAUGE_BUDGET)
        self._fronts = Budget(FRONT_BUDGET)
        self._branches = Budget(BRANCH_BUDGET)
        self.trusted = False
        # Rules know their own order, so the plugin's need not be believed.
        oracles = facts.system.oracles()
        by_rules = all(map(is_made_of_rules, oracles))
        self._order = derived_order(oracles, len(prices)) if by_rules else facts.order
        self._copies: Counter[int] = Counter()
        for tied in self._order._ties([row for row in facts.rows if prices[row]]):
            first_at: dict[Exact, int] = {}
            for row in tied:
                self._copies[first_at.setdefault(prices[row], row)] += facts.counts[row]

    def ceiling(self, kind: Kind) -> Exact:
        """A bound on the excess that takes no search."""
        return max((case.ceiling for case in self._cases_of(kind)), default=0)

    def excess(self, kind: Kind, harmless: Exact) -> Excess:
        """An excess up to `harmless` need not be found exactly."""
        found = [Excess(0, 0), *(self._search(case, harmless) for case in self._cases_of(kind))]
        return Excess(max(low for low, _ in found), max(high for _, high in found))

    def _cases_of(self, kind: Kind) -> list[_Case]:
        if kind not in self._cases:
            cases, net = [kind], {row: self._prices[row] for row in self._copies}
            if is_made_of_rules(kind.oracle):
                charges, oracles = cases_of(kind.oracle)
                if oracles != [kind.oracle]:
                    cases = [Kind(self._facts, kind.index, oracle) for oracle in oracles]
                    net = {row: price - charges.height({row: 1}) for row, price in net.items()}
                    net = {row: price for row, price in net.items() if price > 0}
            self._cases[kind] = [
                _Case(case, net, excess_by_fractions(case, pieces, self._gauges))
                for case in cases
                if (pieces := self._pieces(case, net))
            ]
        return self._cases[kind]

    def _pieces(self, kind: Kind, prices: Mapping[int, Exact]) -> list[Piece]:
        alone, copies = kind.alone, self._copies
        return [Piece(row, prices[row], copies[row], alone[row]) for row in prices if row in alone]

    def _search(self, case: _Case, harmless: Exact) -> Excess:
        if case.ceiling <= harmless:
            return Excess(0, case.ceiling)
        kind, pieces = case.kind, self._pieces(case.kind, case.prices)
        relaxed, settled = excess_by_fronts(kind, pieces, self._fronts)
        relaxed = Excess(relaxed.low, min(relaxed.high, case.ceiling))
        if settled or relaxed.high <= harmless:
            return relaxed
        low, high = excess_by_leaders(
            kind, pieces, harmless, self._branches
        ) or excess_by_branching(kind, pieces, self._order, harmless, self._branches)
        high = min(high, relaxed.high)
        if high > max(low, harmless) and (own := self._own_bound(kind)) is not None and own < high:
            high, self.trusted = max(own, low), True
        return Excess(low, high)

    def _own_bound(self, kind: Kind) -> Exact | None:
        if type(kind.oracle).price is FeasibilityOracle.price:
            return None
        floats = [math.nextafter(price, math.inf) if price else 0.0 for price in self._prices]
        with blaming(f"the pricer of {kind.label}"):
            answer = kind.oracle.price(floats, list(self._facts.counts))
            bound = None if answer is None else answer.bound
            return None if bound is None or bound == math.inf else exact(max(bound, 0))
