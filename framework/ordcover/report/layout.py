"""A plan as people see it: distinct bins with their pieces, kerf and offcut.

Sizes come from the `Capacity` rules that each oracle declares, so no problem is named here.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from ordcover.instance import Instance
from ordcover.model.numbers import Exact, exact
from ordcover.model.oracle import FeasibilityOracle
from ordcover.model.plan import Bin, Placement, PlanRecord
from ordcover.model.record import Item
from ordcover.registry.assembly import set_system_of
from ordcover.registry.problems import problem_of
from ordcover.report.wording import counted, harmless, sizes_text
from ordcover.rules.capacity import Capacity


@dataclass(frozen=True)
class Piece:
    """Copies of an item. Rows of the order that differ only in their count are one piece."""

    row: int
    name: str
    """Empty where the size says all."""
    sizes: tuple[Exact, ...]
    """One for each dimension; none if they are unknown."""
    copies: int

    @property
    def label(self) -> str:
        size = sizes_text(self.sizes)
        if self.name and len(self.sizes) == 1:
            return f"{self.name} ({size})"
        return f"{self.name} {size}".strip()


@dataclass(frozen=True)
class Kind:
    """A kind of bin."""

    index: int
    name: str = ""
    limits: tuple[Exact, ...] = ()
    """Its capacity in each dimension; none if its oracle declares none."""
    kerf: Exact = 0
    stock: int | None = None

    @property
    def label(self) -> str:
        capacity = sizes_text(self.limits)
        if self.name and capacity and self.name != capacity:
            return f"{self.name} ({capacity})"
        return self.name or capacity or f"type {self.index}"


@dataclass(frozen=True)
class Pattern:
    """`count` bins that are filled alike."""

    count: int
    kind: Kind
    cost: Exact
    pieces: tuple[Piece, ...]
    note: str

    @cached_property
    def copies(self) -> int:
        return sum(piece.copies for piece in self.pieces)

    @cached_property
    def loads(self) -> tuple[Exact, ...]:
        """The pieces' total size in each dimension."""
        scaled = ([size * piece.copies for size in piece.sizes] for piece in self.pieces)
        return tuple(map(sum, zip(*scaled, strict=False)))

    @cached_property
    def wastes(self) -> tuple[Exact, ...]:
        """The capacity that holds no piece, in each dimension."""
        pairs = zip(self.kind.limits, self.loads, strict=False)
        return tuple(max(0, limit - load) for limit, load in pairs)

    @property
    def offcut(self) -> Exact | None:
        """In one dimension, what is left after the cut that frees the last piece."""
        if len(self.kind.limits) != 1:
            return None
        return max(0, self.wastes[0] - self.kind.kerf * self.copies)

    @property
    def overhang(self) -> Exact:
        """In one dimension, how far the last piece sticks out."""
        if len(self.kind.limits) != 1:
            return 0
        return max(0, self.loads[0] + self.kind.kerf * (self.copies - 1) - self.kind.limits[0])


@dataclass(frozen=True)
class Layout:
    """Everything that the outputs show of one plan."""

    plan: PlanRecord
    patterns: Sequence[Pattern]
    rejected: Sequence[Piece]

    @property
    def title(self) -> str:
        return harmless(self.plan.name or self.plan.problem)

    @property
    def bins(self) -> int:
        return sum(pattern.count for pattern in self.patterns)

    @property
    def extent(self) -> str:
        return f"{counted(self.bins, 'bin')} in {counted(len(self.patterns), 'pattern')}"


def lay_out(plan: PlanRecord, instance: Instance | None) -> Layout:
    """Without the instance there are names, counts and costs, but no sizes."""
    catalogue = _Catalogue(instance)
    alike: Counter[tuple[Kind, Exact, tuple[Piece, ...], str]] = Counter()
    for entry in plan.bins:
        pieces = catalogue.pieces(entry.items, entry.type)
        look = catalogue.kind(entry.type), exact(entry.cost), pieces, catalogue.note(entry)
        alike[look] += entry.count
    patterns = [Pattern(count, *look) for look, count in alike.items()]
    patterns.sort(key=lambda p: (p.kind.index, -p.count, *map(float, p.wastes)))
    return Layout(plan, patterns, catalogue.pieces(plan.rejected, None))


class _Catalogue:
    """What the instance and its plugin know about items and kinds of bin."""

    def __init__(self, instance: Instance | None) -> None:
        self._instance = instance
        self._problem = None if instance is None else problem_of(instance)
        oracles = () if instance is None else set_system_of(instance).oracles()
        self._rules = {index: _capacity_rules(oracle) for index, oracle in enumerate(oracles)}
        self._kinds = {
            index: _kind(index, oracle, self._rules[index]) for index, oracle in enumerate(oracles)
        }
        self._first_rows: dict[tuple[str, tuple[Exact, ...], str], int] = {}

    def kind(self, index: int) -> Kind:
        return self._kinds.get(index) or Kind(index)

    def pieces(self, placements: Sequence[Placement], kind: int | None) -> tuple[Piece, ...]:
        """Largest first, except that a piece that may stick out comes last."""
        rules = [] if kind is None else self._rules.get(kind, [])
        copies: Counter[tuple[int, str, tuple[Exact, ...]]] = Counter()
        for placement in placements:
            copies[self._identify(placement, rules)] += placement.count
        pieces = [Piece(*identity, count) for identity, count in copies.items()]
        largest_last = any(rule.exempt == "largest" for rule in rules)
        pieces.sort(key=lambda piece: (piece.sizes, -piece.row), reverse=not largest_last)
        return tuple(pieces)

    def note(self, entry: Bin) -> str:
        if self._problem is None:
            return ""
        note = self._problem.call(
            "ordcover_bin_note",
            instance=self._instance,
            bin_type=entry.type,
            pattern={placement.index: placement.count for placement in entry.items},
        )
        return "" if note is None else harmless(str(note))

    def _identify(
        self, placement: Placement, rules: Sequence[Capacity]
    ) -> tuple[int, str, tuple[Exact, ...]]:
        row = placement.index
        item = Item() if self._instance is None else self._instance.items[row]
        sizes = tuple(column[row] for rule in rules for column in rule.columns) or _own_sizes(item)
        details = {k: v for k, v in vars(item).items() if k not in ("name", "count", "size")}
        name = harmless(placement.name or ("" if sizes and not details else f"items[{row}]"))
        return self._first_rows.setdefault((name, sizes, repr(details)), row), name, sizes


def _capacity_rules(oracle: FeasibilityOracle) -> list[Capacity]:
    return [rule for rule in oracle.capacities() if isinstance(rule, Capacity)]


def _kind(index: int, oracle: FeasibilityOracle, rules: Sequence[Capacity]) -> Kind:
    limits = tuple(limit for rule in rules for limit in rule.limits)
    kerf = rules[0].gap if len(limits) == 1 else 0
    return Kind(index, harmless(str(oracle.name or "")), limits, kerf, oracle.count)


def _own_sizes(item: Item) -> tuple[Exact, ...]:
    """Where no rule measures an item, its field `size` does, if that holds exact numbers."""
    size = getattr(item, "size", ())
    sizes = tuple(size) if isinstance(size, list | tuple) else (size,)
    return sizes if all(isinstance(one, int | Fraction) and one >= 0 for one in sizes) else ()
