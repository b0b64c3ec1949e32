"""A covering as kernels see it."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from time import perf_counter

import numpy as np

from ordcover.engine.bins.answers import QUESTION_WORK, answers_of
from ordcover.engine.bins.axes import shared_axes
from ordcover.engine.bins.growing import Chains
from ordcover.engine.bins.judge import HALTED, KIND, LENGTH, WORK, Bins, run_program
from ordcover.engine.bins.probe import OutOfTimeError, Probe
from ordcover.engine.bins.sizes import estimated_sizes
from ordcover.engine.bins.translation import Source, programs_of
from ordcover.engine.clock import Clock
from ordcover.engine.jit import CALLBACK, address_of
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import Packing
from ordcover.engine.reductions.shape import UNLIMITED, Floats, Ints

SPARE_ENTRIES = 1000
"""A question may have this many entries more than there are types."""
_REMEMBERED = 2**20
_HALTED_WORK = 2**50
"""Added to the status, it ends any kernel's budget."""


def view_of(covering: Covering) -> "View":
    """The view that all coverings of these types share."""
    return covering.remember(View, lambda: View(covering))


class View:
    """Owns the arrays of `Bins`, and puts the kernels' questions to the oracles."""

    def __init__(self, covering: Covering) -> None:
        self._covering = covering
        self._clock, self._deadline = Clock(math.inf), math.inf
        self._error: BaseException | None = None
        self._sizes: Floats | None = None
        shapes, types = covering.shapes, len(covering.rows)
        asks = np.array([shape is None or shape.opaque for shape in shapes])
        sources = [
            Source(shape.unsaid, shape.unsaid_cost, kind.unit) if shape else Source()
            for shape, kind in zip(shapes, covering.kinds, strict=True)
        ]
        programmed = np.array([bool(source.formulas or source.cost) for source in sources])
        self.asks = bool(asks.any())
        self.tries = self.asks or bool(programmed.any())
        """True if some bins must be tried piece by piece, which stops when the clock expires."""
        self._callback = CALLBACK(self._answer) if self.tries else None
        alone = np.array(covering.alone, np.float64).reshape(len(shapes), types)
        alone[np.isnan(alone)] = math.inf
        axes = shared_axes(covering, alone < math.inf)
        counted = max((len(shape.count_cost) for shape in shapes if shape), default=2)
        lead_rank, labels = np.zeros((2, *alone.shape), np.int64)
        lead_cost, count_cost = np.zeros(alone.shape), np.zeros((len(shapes), counted))
        rivals = np.zeros((0, 0), np.bool_)
        picky, plain = asks | programmed, np.zeros_like(asks)
        for kind, shape in enumerate(shapes):
            if shape is not None:
                lead_rank[kind, shape.lead_order] = np.arange(types) * shape.ordered
                lead_cost[kind] = shape.lead_cost
                count_cost[kind] = shape.count_cost.take(np.arange(counted), mode="clip")
                labels[kind] = shape.labels if shape.labels.size else 0
                if shape.rivals.size:  # Kinds seldom differ in these, and too many do no harm.
                    rivals = rivals | shape.rivals if rivals.size else shape.rivals
                picky[kind] |= bool(shape.labels.size or shape.rivals.size)
                plain[kind] = not (picky[kind] or shape.ordered) and shape.flat_cost
        ordered = np.array([bool(shape and shape.ordered) for shape in shapes])
        single = np.array([covering.holds_one(kind) for kind in range(len(shapes))])
        classes = np.array([shape.max_classes if shape else UNLIMITED for shape in shapes])
        question = np.zeros(types + SPARE_ENTRIES, np.int64)
        self.bins = Bins(
            *axes, alone, lead_rank, lead_cost, labels, count_cost, classes, rivals, plain, single,
            ordered, picky, asks, programmed, programs_of(sources, covering.rows),
            run_program.address, question, question.copy(),
            np.zeros(len(axes.scale) + 1), np.zeros(6, np.int64), *self._memory(),
        )  # fmt: skip
        if programmed.any():
            run_program.want(self.bins)

    @cached_property
    def chains(self) -> Chains:
        listed = self._covering.chains if self.asks else []
        types = np.array([index for chain in listed for index in chain], np.int64)
        lengths = np.array([len(chain) for chain in listed], np.int64)
        place = np.argsort(types)
        ends = np.repeat(np.cumsum(lengths) - 1, lengths)
        return Chains(types, place, ends[place], np.zeros_like(types))

    @property
    def seconds_per_question(self) -> float:
        """How long the slowest oracle takes."""
        asked = (k for k, asks in zip(self._covering.kinds, self.bins.asks, strict=True) if asks)
        return max((answers_of(oracle).seconds_per_call for oracle in asked), default=0.0)

    def is_flat(self, packing: Packing) -> bool:
        """Does it look as if all bins cost the same? Of an oracle, only a guess can tell."""
        costs = {self._covering.fitting_cost(column) for column in packing}
        return costs == {self._covering.least_costs[0]}

    def sizes(self, clock: Clock) -> Floats:
        """By kind and type, a guess at a piece's share of a bin."""
        if self._sizes is None:
            bins, covering = self.bins, self._covering
            room = np.maximum(bins.capacity, 1)
            axes = np.isfinite(room).sum(axis=1)[:, None].clip(1)
            sizes: Floats = (1 / room) @ bins.weights.T / axes
            for kind in np.flatnonzero(bins.asks).tolist():
                try:
                    sizes[kind] = estimated_sizes(Probe(covering, kind, clock), sizes[kind])
                except OutOfTimeError:
                    return sizes.clip(1e-9)
            self._sizes = np.maximum(sizes, 1e-9)
        return self._sizes

    def bulk(self, clock: Clock) -> Floats:
        """By type, a guess at a piece's share of a large bin."""
        weights, scale = self.bins.weights, self.bins.scale
        bulk: Floats = self.sizes(clock).min(axis=0) if self.asks else weights @ scale / len(scale)
        return bulk.clip(1e-9)

    @contextmanager
    def working(self, clock: Clock) -> Iterator[Bins]:
        """Meters the kernels run within. Once the clock expires, all new questions are refused."""
        status = self.bins.status
        status[:] = 0
        self._clock, self._deadline = clock, perf_counter() + clock.remaining
        try:
            yield self.bins
        finally:
            self._covering.meter.work += status.item(WORK) % _HALTED_WORK
        error, self._error = self._error, None
        if error is not None:
            raise error

    def _memory(self) -> tuple[Ints, Ints, Floats, int]:
        if self._callback is None:
            return np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0), 0
        covering = self._covering
        count = len(covering.rows) + len(covering.kinds)
        codes = np.random.default_rng(0).integers(-(2**63), 2**63, count)
        slots = min(_REMEMBERED, 2 ** (2 * count.bit_length() + 8))
        return codes, np.zeros(slots, np.int64), np.zeros(slots), address_of(self._callback)

    def _answer(self) -> float:
        """No exception can pass through a kernel, so one is kept until the kernel has returned."""
        bins = self.bins
        status = bins.status
        try:
            if perf_counter() >= self._deadline or self._clock.interrupted:
                self._deadline = perf_counter() + self._clock.remaining
                if self._clock.expired:
                    raise OutOfTimeError
            length, rows = status.item(LENGTH), self._covering.rows
            if not length:
                return 0.0
            status[WORK] += QUESTION_WORK
            pattern: dict[int, int] = {}
            held = zip(bins.types[:length].tolist(), bins.copies[:length].tolist(), strict=True)
            for index, copies in sorted(held):
                pattern[rows[index]] = pattern.get(rows[index], 0) + copies
            oracle = self._covering.kinds[status.item(KIND)]
            return answers_of(oracle).ask(oracle, pattern)
        except BaseException as error:
            self._error = None if isinstance(error, OutOfTimeError) else error
            status[HALTED] = 1
            status[WORK] += _HALTED_WORK
            return math.inf
