"""A plan as people see it: distinct bins with their pieces, kerf and offcut.

Sizes come from the `Capacity` rules that each oracle declares, so no problem is named here.
"""

from collections import Counter, deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

from ordcover.instance import Instance, legend_of
from ordcover.model.legend import Legend, StockRow
from ordcover.model.numbers import Exact, exact
from ordcover.model.oracle import FeasibilityOracle
from ordcover.model.plan import Bin, Placement, PlanRecord
from ordcover.model.record import Item
from ordcover.registry.assembly import set_system_of
from ordcover.registry.lengths import min_offcut_of, trim_of
from ordcover.registry.problems import problem_of
from ordcover.report.room import refuses_its_room
from ordcover.report.scales import Scales
from ordcover.report.wording import counted, harmless
from ordcover.rules.capacity import Capacity, capacity_rules

_PROBED_BINS = 200


@dataclass(frozen=True)
class Piece:
    """Copies of an item. Rows of the order that differ only in their count are one piece."""

    row: int
    name: str
    """Empty where the size says all."""
    sizes: tuple[Exact, ...]
    """One for each dimension; none if they are unknown."""
    scales: Scales
    copies: int

    @property
    def label(self) -> str:
        size = self.scales.text(self.sizes)
        if self.scales.are_named(len(self.sizes)) or (self.name and len(self.sizes) == 1):
            size = f"({size})"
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
    trim: Exact = 0
    min_offcut: Exact | None = None
    scales: Scales = field(default_factory=Scales)
    owned: bool = False
    """True if a table lists it as in stock, with no price. Its cost is then no money."""
    balanced: bool = False
    """True if its capacity is just the greatest load, so that the loads are what matters."""

    @property
    def label(self) -> str:
        capacity = self.scales.text(self.limits)
        if self.name and capacity and self.name != capacity:
            return f"{self.name} ({capacity})"
        if self.scales.are_named(len(self.limits)):
            return f"({capacity})"
        return self.name or capacity or f"type {self.index}"


@dataclass(frozen=True)
class Pattern:
    """`count` bins that are filled alike."""

    count: int
    kind: Kind
    cost: Exact
    pieces: tuple[Piece, ...]
    note: str
    sources: tuple[str, ...] = ()
    """The names of the rows of stock that its bins come from, where a kind stands for several."""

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
        return max(0, self.wastes[0] - self.kind.trim - self.kind.kerf * self.copies)

    @property
    def price(self) -> Exact | None:
        """The cost of one bin, unless that only stands in for a price that nobody gave."""
        return None if self.kind.owned or self.kind.balanced else self.cost

    @property
    def is_reusable(self) -> bool:
        """Is the offcut long enough to go back into stock?"""
        shortest = self.kind.min_offcut
        return shortest is not None and bool(self.offcut) and (self.offcut or 0) >= shortest

    @property
    def span(self) -> Exact:
        """In one dimension, from the start of the first piece to the end of the last."""
        return self.loads[0] + self.kind.kerf * (self.copies - 1)

    @property
    def overhang(self) -> Exact:
        """In one dimension, how far the last piece sticks out."""
        if len(self.kind.limits) != 1:
            return 0
        return max(0, self.span + self.kind.trim - self.kind.limits[0])


@dataclass(frozen=True)
class Layout:
    """Everything that the outputs show of one plan."""

    plan: PlanRecord
    patterns: Sequence[Pattern]
    rejected: Sequence[Piece]
    scales: Scales

    @property
    def title(self) -> str:
        return harmless(self.plan.name or self.plan.problem)

    @property
    def bins(self) -> int:
        return sum(pattern.count for pattern in self.patterns)

    @property
    def extent(self) -> str:
        unit = self.scales.length_unit and f", sizes in {self.scales.length_unit}"
        return f"{counted(self.bins, 'bin')} in {counted(len(self.patterns), 'pattern')}{unit}"


def lay_out(plan: PlanRecord, instance: Instance | None) -> Layout:
    """Without the instance there are names, counts and costs, but no sizes."""
    catalogue = _Catalogue(instance, plan.balance is not None)
    catalogue.forget_false_room(plan.bins)
    alike: Counter[tuple[Kind, Exact, tuple[Piece, ...], str]] = Counter()
    for entry in plan.bins:
        pieces = catalogue.pieces(entry.items, entry.type)
        look = catalogue.kind(entry.type), exact(entry.cost), pieces, catalogue.note(entry)
        alike[look] += entry.count
    patterns = [Pattern(count, *look) for look, count in alike.items()]
    patterns.sort(key=lambda p: (p.kind.index, -p.count, *map(float, p.wastes)))
    if instance is not None and (merged := legend_of(instance).merged_stock):
        patterns = list(_with_sources(patterns, merged))
    return Layout(plan, patterns, catalogue.pieces(plan.rejected, None), catalogue.scales)


def kinds_of(instance: Instance) -> list[Kind]:
    """Every kind of bin, as plans show it."""
    return list(_Catalogue(instance).kinds.values())


def _with_sources(
    patterns: Sequence[Pattern], merged: Mapping[int, Sequence[StockRow]]
) -> Iterator[Pattern]:
    """The rows behind a kind are used up in their order."""
    queues = {kind: deque(rows) for kind, rows in merged.items()}
    for pattern in patterns:
        queue, wanted, names = queues.get(pattern.kind.index, deque()), pattern.count, []
        while queue and wanted:
            name, held = queue.popleft()
            taken = wanted if held is None else min(held, wanted)
            wanted -= taken
            if name and taken:
                names.append(harmless(name if taken == 1 else f"{taken} x {name}"))
            if held != taken:
                queue.appendleft(StockRow(name, held and held - taken))
        yield replace(pattern, sources=tuple(names))


class _Catalogue:
    """What the instance and its plugin know about items and kinds of bin."""

    def __init__(self, instance: Instance | None, balanced: bool = False) -> None:
        self._instance, self._balanced = instance, balanced
        self._problem = None if instance is None else problem_of(instance)
        oracles = () if instance is None else set_system_of(instance).oracles()
        self._oracles = oracles
        self._rules = {index: capacity_rules(oracle) for index, oracle in enumerate(oracles)}
        self._legend = Legend() if instance is None else legend_of(instance)
        self.scales = Scales(self._legend.dimensions)
        ends = (0, None) if instance is None else (trim_of(instance), min_offcut_of(instance))
        self.kinds = {
            index: self._kind(index, oracle, *ends) for index, oracle in enumerate(oracles)
        }
        self._first_rows: dict[tuple[str, tuple[Exact, ...], str], int] = {}

    def kind(self, index: int) -> Kind:
        return self.kinds.get(index) or Kind(index)

    def forget_false_room(self, bins: Sequence[Bin]) -> None:
        """A capacity that only follows from a plugin's own test is no length, and has no offcut."""
        for entry in bins[:_PROBED_BINS]:
            pattern = {placement.index: placement.count for placement in entry.items}
            if self.kind(entry.type).limits and refuses_its_room(
                self._oracles[entry.type], pattern
            ):
                self.kinds[entry.type] = replace(self.kinds[entry.type], limits=())

    def pieces(self, placements: Sequence[Placement], kind: int | None) -> tuple[Piece, ...]:
        """Largest first, except that a piece that may stick out comes last."""
        rules = [] if kind is None else self._rules.get(kind, [])
        copies: Counter[tuple[int, str, tuple[Exact, ...]]] = Counter()
        for placement in placements:
            copies[self._identify(placement, rules)] += placement.count
        pieces = [Piece(*identity, self.scales, count) for identity, count in copies.items()]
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
        fields = (pair for pair in vars(item).items() if pair[1] is not None)
        details = {key: held for key, held in fields if key not in ("name", "count", "size")}
        name = harmless(placement.name or ("" if sizes and not details else f"items[{row}]"))
        return self._first_rows.setdefault((name, sizes, repr(details)), row), name, sizes

    def _kind(
        self, index: int, oracle: FeasibilityOracle, trim: Exact, min_offcut: Exact | None
    ) -> Kind:
        rules, shelf = self._rules[index], self._legend.shelf
        limits = tuple(limit for rule in rules for limit in rule.limits)
        # The rows behind a merged kind are named where they are used.
        has_names = len({row.name for row in self._legend.merged_stock.get(index, ())}) > 1
        name = "" if has_names and limits else harmless(str(oracle.name or ""))
        places = shelf.places[index] if shelf and index < len(shelf.places) else ()
        unpriced = shelf is not None and bool(places) and shelf.rows[places[0]].get("cost") is None
        owned = unpriced and oracle.count is not None
        kind = Kind(
            index,
            name,
            limits,
            stock=oracle.count,
            scales=self.scales,
            owned=owned,
            balanced=self._balanced,
        )
        if len(limits) != 1:
            return kind
        whole = (limits[0] + trim,)
        return replace(kind, limits=whole, kerf=rules[0].gap, trim=trim, min_offcut=min_offcut)


def _own_sizes(item: Item) -> tuple[Exact, ...]:
    """Where no rule measures an item, its field `size` does, if that holds exact numbers."""
    size = getattr(item, "size", ())
    sizes = tuple(size) if isinstance(size, list | tuple) else (size,)
    return sizes if all(isinstance(one, int | Fraction) and one >= 0 for one in sizes) else ()
