"""Gather the waste: the longest offcut at no greater cost, then the next longest.

A bin leaves an offcut of some length if its pieces would fit a bin that much shorter. So each
offcut is found by bisection on the length of one bin, which then stays as short as that.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ordcover.engine.clock import Clock
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import Column, Packing, covered
from ordcover.engine.run import Run
from ordcover.goals.kinds import fixed_price, repriced, restocked
from ordcover.goals.measures import length_rule
from ordcover.goals.variant import solve_variant, with_kinds
from ordcover.model.numbers import Exact, common_step
from ordcover.model.oracle import FeasibilityOracle
from ordcover.rules.capacity import Capacity

_FIRST_PART = 20
"""A large plan's emptiest bins are repacked first, so many at a time, which gains the most."""
_PROBE_SHARE = 0.1
_OTHER_KINDS = 5


class _Short(NamedTuple):
    """One bin of a kind that costs at most `cost`, and leaves at least `offcut`."""

    offcut: Exact
    kind: int
    cost: Exact


def gather_offcuts(
    run: Run, packing: Packing, clock: Clock, min_offcut: Exact | None
) -> Iterator[Packing]:
    """Packings with ever longer offcuts, down to the first that is not reusable."""
    lengths = _Lengths(run.covering)
    size = _FIRST_PART
    while not clock.expired and lengths.offcuts(packing):
        is_last = 2 * size >= packing.total()
        part = packing if is_last else lengths.emptiest(packing, size)
        rest = packing - part
        share = clock.share(1 if is_last else 0.4)
        for better in _Gatherer(run, lengths, part, rest, share).gather(min_offcut or 0):
            yield (packing := rest + better)
        if is_last:
            return
        size *= 4


class _Lengths:
    """The offcuts of the kinds that have one dimension."""

    def __init__(self, covering: Covering) -> None:
        self._rows = covering.rows
        rules = ((k, length_rule(kind.oracle)) for k, kind in enumerate(covering.kinds))
        self.rules = {k: rule for k, rule in rules if rule and not covering.kinds[k].oracle.rejects}

    def offcut(self, column: Column) -> Exact:
        kind, pattern = column
        if (rule := self.rules.get(kind)) is None:
            return 0
        taken = sum((rule.columns[0][self._rows[t]] + rule.gap) * n for t, n in pattern)
        return max(0, rule.limits[0] - taken)

    def offcuts(self, packing: Packing) -> list[tuple[Exact, int]]:
        """Each length, longest first, with its number. The greater list is the better."""
        bins: Counter[Exact] = Counter()
        for column, count in packing.items():
            bins[self.offcut(column)] += count
        return sorted(((length, n) for length, n in bins.items() if length), reverse=True)

    def emptiest(self, packing: Packing, bins: int) -> Packing:
        """So many bins, with few of one pattern, since equal bins have little to trade."""
        part: Packing = Counter()
        each = max(2, -(-bins // len(packing)))
        for column in sorted(packing, key=self.offcut, reverse=True):
            part[column] = min(packing[column], each, bins - part.total())
        return +part


class _Gatherer:
    """Repacks a part of a plan, while the rest stays as it is."""

    def __init__(
        self, run: Run, lengths: _Lengths, part: Packing, rest: Packing, clock: Clock
    ) -> None:
        covering = run.covering
        self._run, self._lengths, self._clock, self._best = run, lengths, clock, part
        self._counts = covered(part, len(covering.counts))
        self._budget = covering.total_cost(part)
        self._stock = covering.stock_after(rest)
        for index, kind in enumerate(covering.kinds):
            if fixed_price(kind) == 0:  # A longer offcut is no reason to cut into more free stock.
                self._stock[index] = sum(n for (k, _), n in part.items() if k == index)
        self._settled: list[_Short] = []

    def gather(self, min_offcut: Exact) -> Iterator[Packing]:
        while not self._clock.expired and len(self._settled) < self._best.total():
            for kind, cost in self._candidates():
                yield from self._lengthen(kind, cost)
            if (longest := self._longest_open()) is None or longest.offcut < min_offcut:
                return
            self._settled.append(longest)

    def _open_bins(self) -> list[_Short]:
        """The best packing's offcuts, longest first, but for those that are settled."""
        covering, lengths = self._run.covering, self._lengths
        skipped, bins = len(self._settled), []
        for column in sorted(self._best, key=lengths.offcut, reverse=True):
            if (skipped := skipped - self._best[column]) < 0 and column[0] in lengths.rules:
                bins.append(
                    _Short(lengths.offcut(column), column[0], covering.fitting_cost(column))
                )
        return bins

    def _longest_open(self) -> _Short | None:
        return next((one for one in self._open_bins() if one.offcut), None)

    def _candidates(self) -> list[tuple[int, Exact]]:
        """The kinds in use with their costs, and then a few others."""
        kinds = self._run.covering.kinds
        used = dict.fromkeys((one.kind, one.cost) for one in self._open_bins())
        prices = ((k, fixed_price(kinds[k])) for k in self._lengths.rules if self._stock[k] != 0)
        others = [(k, p) for k, p in prices if p and p <= self._budget and (k, p) not in used]
        others.sort(key=lambda offer: -self._lengths.rules[offer[0]].limits[0])
        return [*used, *others[:_OTHER_KINDS]]

    def _lengthen(self, kind: int, cost: Exact) -> Iterator[Packing]:
        """Bisect on the offcut of one more bin, in steps by which a load can change."""
        rule = self._lengths.rules[kind]
        rows = (row for row, n in zip(self._run.covering.rows, self._counts, strict=True) if n)
        padded = [rule.columns[0][row] + rule.gap for row in rows]
        step, whole = common_step(padded) or 1, rule.limits[0]
        too_few, enough = min(padded) // step - 1, 0
        probes = 0
        while not self._clock.expired:
            reached = longest.offcut if (longest := self._longest_open()) else 0
            held = -((reached - whole) // step)
            enough = min(enough, held) if probes else held
            if enough - too_few <= 1:
                return
            # Most offcuts cannot grow at all, and asking that first spares the bisection.
            steps = (too_few + enough) // 2 if probes % 3 else enough - 1
            probes += 1
            found = self._pack_with([*self._settled, _Short(whole - steps * step, kind, cost)])
            if found is None or self._lengths.offcuts(found) <= self._lengths.offcuts(self._best):
                too_few = steps
            else:
                self._best, enough = found, steps
                yield found

    def _pack_with(self, shorts: Sequence[_Short]) -> Packing | None:
        """A packing within the budget, in which these bins are paid for."""
        covering, stock = self._run.covering, list(self._stock)
        kinds: list[FeasibilityOracle] = []
        alike = Counter(shorts)
        for (offcut, kind, cost), bins in alike.items():
            if (held := stock[kind]) is not None:
                if held < bins:
                    return None
                stock[kind] = held - bins
            rule, base = self._lengths.rules[kind], covering.kinds[kind]
            shorter = Capacity(
                rule.columns[0], max(0, rule.limits[0] - offcut - rule.gap), gap=rule.gap
            )
            kept = [other for other in base.oracle.capacities() if other is not rule]
            kinds.append(repriced(base, 0, bins, cost, [shorter, *kept]))
        if (target := self._budget - sum(short.cost for short in shorts)) < 0:
            return None
        usual = [kind for kind, bins in enumerate(stock) if bins != 0]
        kinds += [restocked(covering.kinds[kind], stock[kind]) for kind in usual]
        sizes = self._lengths.rules[shorts[-1].kind].columns[0]
        clock = self._clock.share(_PROBE_SHARE)
        found = solve_variant(self._run, self._counts, kinds, clock, target=target, sizes=sizes)
        return found.packing and with_kinds(found.packing, [*(s.kind for s in alike), *usual])
