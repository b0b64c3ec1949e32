"""From formulas to their programs."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import accumulate, chain
from typing import NamedTuple

import numpy as np

from ordcover.engine.bins import program
from ordcover.engine.bins.program import BITS, Programs
from ordcover.model.numbers import Exact, common_step
from ordcover.rules.atoms.atom import FALLS, Atom
from ordcover.rules.atoms.combination import Combination
from ordcover.rules.atoms.distinct import Distinct
from ordcover.rules.atoms.extreme import Extreme
from ordcover.rules.atoms.peak import Peak
from ordcover.rules.atoms.product import Product
from ordcover.rules.atoms.root import Root
from ordcover.rules.atoms.stepwise import Stepwise
from ordcover.rules.atoms.sums import Total, TotalWithoutLast
from ordcover.rules.formula import Formula

_MOST_WORDS = 8


class Source(NamedTuple):
    """What one program says."""

    formulas: Sequence[Formula] = ()
    cost: Combination | None = None
    unit: Exact = 1
    """The program gives the cost in multiples of this."""


def programs_of(sources: Sequence[Source], rows: Sequence[int]) -> Programs:
    """`rows` stand for the types."""
    writer = _Writer(rows)
    spans = [writer.write(*source) for source in sources]
    return Programs(
        np.array(spans, np.int64).reshape(-1, 3),
        np.array([writer.work(*span) for span in spans], np.int64).reshape(-1, 2),
        np.array(writer.code, np.int64).reshape(-1, 5),
        np.array(writer.numbers, np.float64),
        np.array(writer.indices, np.int64),
        np.zeros((len(writer.code), 5)),
        np.zeros(writer.loads),
        np.zeros(writer.marks, np.int64),
    )


class _Writer:
    def __init__(self, rows: Sequence[int]) -> None:
        self._rows = rows
        self.code: list[Sequence[int]] = []
        self.numbers: list[float] = []
        self.indices: list[int] = []
        self.loads, self.marks = 0, 2
        self._readings: dict[Atom, Sequence[int]] = {}
        self._registers: dict[Atom, int] = {}

    def write(
        self, formulas: Sequence[Formula], cost: Combination | None, unit: Exact
    ) -> tuple[int, int, int]:
        """Add a program, and give its span."""
        start, self._registers = len(self.code), {}
        wholes = [formula.atom for formula in formulas] + ([cost] if cost else [])
        atoms = list(dict.fromkeys(atom for whole in wholes for atom in whole.walk()))
        leaves = [atom for atom in atoms if not (atom.parts or isinstance(atom, Combination))]
        for atom in leaves:
            if atom not in self._readings:  # Kinds often share their terms.
                self._readings[atom] = self._reading(atom)
            self._registers[atom] = self._emit(*self._readings[atom])
        for atom in atoms:
            self._registers[atom] = self._register(atom)
        for formula in formulas:
            step = formula.atom.step
            room = max(-formula.atom.lowest, step or 0) or 1
            place = self._put([0 if step is None else step or 1, Fraction(1, room)])
            self._emit(program.LIMIT, self._registers[formula.atom], formula.strict, place)
        if cost:
            step = cost.step or 1
            place = self._put([step, unit, Fraction(step, unit)])
            self._emit(program.COST, self._registers[cost], 0, place)
        return start, start + len(leaves), len(self.code)

    def work(self, start: int, middle: int, end: int) -> tuple[int, int]:
        """As in `Programs.work`."""
        fixed, by_entry, types = 8 * (end - start), 0, len(self._rows)
        for operation, _, place, _, size in self.code[start:middle]:
            steps = size if operation == program.FEW_LABELS else 0
            if operation == program.LABELS:
                steps = (self.indices[place + types] - self.indices[place]) // types
            elif operation == program.PEAK:
                windows = self.indices[place : place + 2 * types]
                steps = max(0, sum(windows[1::2]) - sum(windows[::2])) // types
                fixed += size // 4
            by_entry += 2 + steps
        return fixed, by_entry

    def _reading(self, atom: Atom) -> Sequence[int]:
        """The instruction that reads a bin for an atom without parts."""
        match atom:
            case Total():
                return program.TOTAL, self._column(atom.values)
            case Extreme():
                return program.GREATEST, self._column(atom.heights)
            case TotalWithoutLast():
                ranks = self._list(atom.ranks[row] for row in self._rows)
                return program.ALL_BUT_LAST, self._column(atom.values), ranks
            case Peak():
                windows = self._list(chain(*((atom.first[r], atom.stop[r]) for r in self._rows)))
                start, self.loads = self.loads, self.loads + atom.moments
                return program.PEAK, self._column(atom.values), windows, start, atom.moments
            case Distinct():
                return self._labels(atom)
        assert atom.is_count
        return (program.PIECES,)

    def _labels(self, atom: Distinct) -> Sequence[int]:
        sets = [atom.labels[row] for row in self._rows]
        words, start = -(-len(atom.weights) // BITS), self.marks
        if atom.is_unweighted and words <= _MOST_WORDS:
            self.marks += words
            masks = (sum(1 << label for label in own) for own in sets)
            bits = ((mask >> BITS * word) % 2**BITS for mask in masks for word in range(words))
            return program.FEW_LABELS, 0, self._list(bits), start, words
        self.marks += len(atom.weights)
        first = self._list(chain(*map(sorted, sets)))
        starts = self._list(accumulate(map(len, sets), initial=first))
        return program.LABELS, self._put(atom.weights), starts, start

    def _register(self, atom: Atom) -> int:
        """The register of an atom's value, given those of its parts."""
        parts = [self._registers[part] for part in atom.parts]
        match atom:
            case Combination():
                summands, constant = atom.summands()
                return self._sum(constant, zip((f for f, _ in summands), parts, strict=True))
            case Extreme() if atom.trend == FALLS:
                return self._sum(0, [(-1, self._registers[atom])])
            case Product():
                return self._emit(program.PRODUCT, *parts)
            case Root():
                return self._emit(program.ROOT, *parts)
            case Stepwise():
                own = atom.measure.step
                step = 0 if own is None else common_step([own, *atom.limits]) or 1
                place = self._put([step, *atom.limits, *atom.values])
                return self._emit(program.STEPWISE, parts[0], len(atom.limits), place)
        return self._registers[atom]

    def _sum(self, constant: Exact, summands: Iterable[tuple[Exact, int]]) -> int:
        total = self._emit(program.CONSTANT, 0, 0, self._put([constant]))
        for factor, register in summands:
            total = self._emit(program.ADD_MULTIPLE, total, register, self._put([factor]))
        return total

    def _emit(self, *instruction: int) -> int:
        self.code.append((*instruction, 0, 0, 0, 0)[:5])
        return len(self.code) - 1

    def _column(self, values: Sequence[Exact]) -> int:
        return self._put(values[row] for row in self._rows)

    def _put(self, numbers: Iterable[Exact]) -> int:
        start = len(self.numbers)
        self.numbers += map(float, numbers)
        return start

    def _list(self, indices: Iterable[int]) -> int:
        start = len(self.indices)
        self.indices += indices
        return start
