"""Questions to one oracle, as few as the order allows."""

from collections.abc import Iterable
from time import perf_counter
from typing import NamedTuple

from ordcover.engine.bins.answers import QUESTION_WORK, REFUSED, answers_of, row_code
from ordcover.engine.clock import Clock
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import Pattern
from ordcover.errors import PluginError

_FLOAT_NOISE = 1 + 1e-9
"""An oracle that adds floats may break a promise by this factor without blame."""


class OutOfTimeError(Exception):
    """The clock of a probe has expired."""


class Load(NamedTuple):
    """What a bin holds, as type -> copies. It fits, and it is never changed."""

    copies: dict[int, int]
    key: int
    cost: float

    @property
    def pattern(self) -> Pattern:
        return tuple(sorted(self.copies.items()))


EMPTY = Load({}, 0, 0.0)


class Probe:
    """Asks about one kind of bin, in types. It counts its questions and watches the clock.

    A type's *tail* is the part of its chain from that type down to the smallest.
    """

    def __init__(self, covering: Covering, kind: int, clock: Clock) -> None:
        self.covering = covering
        self.kind = kind
        self.chains = covering.chains
        self.chain_number = [0] * len(covering.rows)
        self.rank = [0] * len(covering.rows)
        """Each type's place in its chain."""
        for number, chain in enumerate(self.chains):
            for rank, index in enumerate(chain):
                self.chain_number[index], self.rank[index] = number, rank
        self.codes = [row_code(row) for row in covering.rows]
        self.work = 0
        """The questions so far, whether or not their answers were known."""
        self._oracle = covering.kinds[kind]
        self.answers = answers_of(self._oracle)
        self._known = self.answers.costs
        for code, cost in zip(self.codes, covering.alone[kind], strict=True):
            self._known[code] = REFUSED if cost is None else float(cost)
        self.watch(clock)

    def watch(self, clock: Clock) -> None:
        """From now on, a question raises OutOfTimeError once this clock has expired."""
        self._clock = clock
        self._deadline = perf_counter() + clock.remaining

    def affordable_work(self) -> int:
        """How many new questions the oracle could answer in the time left."""
        return int(min(self._clock.remaining / (self.answers.seconds_per_call + 1e-9), 1e18))

    def cost_with(self, load: Load, index: int, copies: int = 1) -> float:
        """The cost of a load with more copies of a type, or REFUSED."""
        self.work += 1
        self.covering.meter.work += QUESTION_WORK // 2
        if perf_counter() >= self._deadline:
            if self._clock.expired:
                raise OutOfTimeError
            self.watch(self._clock)
        key = load.key + self.codes[index] * copies
        if (cost := self._known.get(key)) is None:
            cost = self.answers.learn(self._oracle, self._in_rows(load, index, copies), key)
        if cost * _FLOAT_NOISE < load.cost:
            raise self._broken_promise(
                (load, index, 0), (load, index, copies), "a bin must allow taking pieces out"
            )
        return cost

    def grown(self, load: Load, index: int, copies: int = 1) -> Load | None:
        """The load with more copies of a type; None if they do not fit."""
        if (cost := self.cost_with(load, index, copies)) == REFUSED:
            return None
        held = load.copies.copy()
        held[index] = held.get(index, 0) + copies
        return Load(held, load.key + self.codes[index] * copies, cost)

    def load_of(self, pattern: Iterable[tuple[int, int]]) -> Load | None:
        """The load with these (type, copies) pairs; None if they do not fit."""
        held = {index: copies for index, copies in pattern if copies}
        if not held:
            return EMPTY
        last = held.popitem()
        key = sum(self.codes[index] * copies for index, copies in held.items())
        return self.grown(Load(held, key, 0.0), *last)

    def promised(self, pattern: Iterable[tuple[int, int]], ceiling: float) -> Load:
        """A load that the plugin's promises imply to fit, at a cost of `ceiling` or less."""
        pairs = sorted(pattern)
        if (load := self.load_of(pairs)) is None or load.cost > ceiling * _FLOAT_NOISE:
            raise self._oracle.fault(
                "refuses, or charges more for, what it accepted with more or larger items; check "
                "it and the replacement order with `ordcover check`. This showed",
                {self.covering.rows[index]: copies for index, copies in pairs if copies},
            )
        return load

    def first_below(self, load: Load, index: int, ceiling: float = REFUSED) -> int | None:
        """The largest type of a tail whose piece leaves the cost below `ceiling`, if any does."""
        cost = self.cost_with(load, index)
        chain, low = self.chains[self.chain_number[index]], self.rank[index]
        high = len(chain) - 1
        if low < high and self.answers.order_audit.is_due():
            self.check_order(load, index, chain[high])
            self.check_order(load, index, chain[low + 1])
        if cost < ceiling:
            return index
        if low == high or self.cost_with(load, chain[high]) >= ceiling:
            return None
        # The answer often lies near the start, so gallop before bisecting.
        stride = 1
        while high - low > 1:
            middle = min(low + stride, (low + high) // 2)
            if self.cost_with(load, chain[middle]) < ceiling:
                high = middle
            else:
                low, stride = middle, 4 * stride
        return chain[high]

    def check_order(self, load: Load, larger: int, smaller: int, copies: int = 1) -> None:
        """Raise PluginError if the smaller type adds more to a load's cost. It counts no work."""
        work = self.work
        ceiling = self.cost_with(load, larger, copies) * _FLOAT_NOISE
        if self.cost_with(load, smaller, copies) > ceiling:
            labels = self.covering.label(smaller), self.covering.label(larger)
            promise = "the replacement order says that {} replaces {}".format(*labels)
            raise self._broken_promise((load, smaller, copies), (load, larger, copies), promise)
        self.work = work

    def fault_in_order(self, larger: int, smaller: int) -> PluginError:
        """The error for a type of which fewer pieces fit than of one that it replaces."""
        labels = self.covering.label(smaller), self.covering.label(larger)
        return self._oracle.fault(
            "takes fewer pieces like {0} than like {1}, though the replacement order says that {0} "
            "replaces {1}; run `ordcover check`".format(*labels)
        )

    def _in_rows(self, load: Load, index: int, copies: int) -> dict[int, int]:
        """Always in the same order, so that an oracle that adds floats always answers alike."""
        held, rows = load.copies.copy(), self.covering.rows
        held[index] = held.get(index, 0) + copies
        return {rows[t]: held[t] for t in sorted(held)}

    def _broken_promise(
        self, lesser: tuple[Load, int, int], greater: tuple[Load, int, int], promise: str
    ) -> PluginError:
        first, second = (
            {row: n for row, n in self._in_rows(*question).items() if n}
            for question in (lesser, greater)
        )
        verb = "refuses {} but accepts {}"
        if self._oracle.cost(first) is not None:
            verb = "charges more for {} than for {}"
        seen = verb.format(self._oracle.describe(first), self._oracle.describe(second))
        return self._oracle.fault(f"{seen}, though {promise}; run `ordcover check`")


def probes_of(covering: Covering, clock: Clock) -> dict[int, Probe]:
    """A probe for each kind in stock."""
    return {k: Probe(covering, k, clock) for k, bins in enumerate(covering.stock) if bins != 0}
