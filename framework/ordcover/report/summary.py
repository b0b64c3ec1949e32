"""What a plan comes to: the bins to buy, the waste, and how far from optimal it can be."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from ordcover.model.numbers import Exact, exact, parse_quantity
from ordcover.model.plan import PlanRecord
from ordcover.report.layout import Kind, Layout, Pattern
from ordcover.report.results import NoPlan
from ordcover.report.wording import Cell, counted, number_text, percent

_STOPS = {
    "time": "at the time limit",
    "interrupted": "by Ctrl-C",
    "gap": "at the gap that was asked for",
    "stalled": "the gap was tiny and had stalled; set a time limit to go on",
    "exhausted": "no step was making progress",
}
_DIMENSIONS_SHOWN = 5


@dataclass(frozen=True)
class Purchase:
    """All bins of one kind."""

    kind: Kind
    bins: int
    cost: Exact
    sources: Sequence[str]

    @property
    def label(self) -> str:
        stock = "" if self.kind.stock is None else f" (of {self.kind.stock} in stock)"
        sources = f": {', '.join(self.sources)}" if self.sources else ""
        return f"{self.bins} x {self.kind.label}{stock}{sources}"


def purchases(layout: Layout, free: bool = False) -> list[Purchase]:
    """One for each kind of bin that the plan pays for; or, with `free`, just takes."""
    by_kind: dict[Kind, list[Pattern]] = {}
    for pattern in layout.patterns:
        if not pattern.kind.balanced and (not pattern.price) == free:
            by_kind.setdefault(pattern.kind, []).append(pattern)
    return [
        Purchase(
            kind,
            sum(pattern.count for pattern in used),
            sum(pattern.count * pattern.cost for pattern in used),
            [name for pattern in used for name in pattern.sources],
        )
        for kind, used in by_kind.items()
    ]


def reusable(layout: Layout) -> Counter[Exact]:
    """How many offcuts of each length go back into stock."""
    offcuts: Counter[Exact] = Counter()
    for pattern in layout.patterns:
        if pattern.offcut and pattern.is_reusable:
            offcuts[pattern.offcut] += pattern.count
    return offcuts


def waste(layout: Layout) -> list[tuple[Exact, Exact]]:
    """The lost and the whole capacity in each dimension, if all bins have the same ones."""
    kept = sum(length * count for length, count in reusable(layout).items())
    dimensions = {len(pattern.kind.limits) for pattern in layout.patterns}
    return [
        (
            sum(pattern.count * pattern.wastes[dimension] for pattern in layout.patterns) - kept,
            sum(pattern.count * pattern.kind.limits[dimension] for pattern in layout.patterns),
        )
        for dimension in range(dimensions.pop() if len(dimensions) == 1 else 0)
    ]


def waste_share(layout: Layout) -> str:
    """The waste as a percentage in each dimension; empty where no capacity is known."""
    dimensions = waste(layout)
    if len(dimensions) <= _DIMENSIONS_SHOWN:
        named = zip(layout.scales.names(len(dimensions)), dimensions, strict=True)
        return ", ".join(f"{name} {percent(*pair)}".strip() for name, pair in named)
    least, *_, most = sorted(dimensions, key=lambda pair: pair[0] / (pair[1] or 1))
    return f"{percent(*least)} to {percent(*most)}"


def status_word(plan: PlanRecord) -> str:
    """Whether the plan is proved best at what it was asked for, or is only partial."""
    if plan.balance is not None:
        return "optimal" if plan.balance.capacity == plan.balance.lower_bound else "feasible"
    return "partial" if plan.partial else plan.status


def figures(plan: PlanRecord) -> list[tuple[str, str]]:
    """What was made as small as possible, and its proved bound."""
    if (found := plan.balance) is None:
        return [("Cost", number_text(plan.cost)), ("Lower bound", number_text(plan.lower_bound))]
    capacity, least = (number_text(parse_quantity(n)) for n in (found.capacity, found.lower_bound))
    return [("Capacity", capacity), ("Lower bound", least)]


def status_text(plan: PlanRecord) -> str:
    """The status, with what it proves."""
    if (found := plan.balance) is not None:
        capacity, least = parse_quantity(found.capacity), parse_quantity(found.lower_bound)
        if capacity == least:
            return f"optimal: no less capacity will do for {counted(found.bins, 'bin')}"
        saving = f"{number_text(capacity - least)} ({percent(capacity - least, capacity)})"
        return f"feasible: the capacity could be at most {saving} less"
    saving = number_text(exact(plan.cost) - exact(plan.lower_bound))
    proved = f"a better plan could save at most {saving} ({percent(plan.gap, 1)})"
    proved = "no plan costs less" if plan.status == "optimal" else proved
    if plan.partial:
        limit = "no way was found to place more" if plan.stopped else "the stock holds no more"
        return f"partial: {limit}; for the pieces placed, {proved}"
    return f"{plan.status}: {proved}"


def facts(layout: Layout) -> list[tuple[str, str]]:
    """The summary as (heading, text) lines. A line without a heading continues the one before."""
    plan = layout.plan
    ending = [*figures(plan), ("Status", status_text(plan))]
    if any(pattern.kind.owned for pattern in layout.patterns):
        measure = "its capacity" if len(layout.patterns[0].kind.limits) == 1 else "1"
        ending[0] = ("Cost", f"{ending[0][1]}, where a bin without a price counts {measure}")
    if plan.stopped is not None:
        ending.append(("Stopped", _STOPS[plan.stopped]))
    if plan.balance is not None:
        loads = [pattern.span for pattern in layout.patterns if pattern.loads]
        spread = [f"{number_text(min(loads))} to {number_text(max(loads))}"] if loads else []
        return [*_listed("Loads", spread), *ending]
    bought, free = purchases(layout), purchases(layout, free=True)
    offcuts = sorted(reusable(layout).items(), reverse=True)
    kept = ", ".join(f"{count} x {number_text(length)}" for length, count in offcuts)
    return [
        *_listed("Buy", _bin_lines(bought) or ["nothing"]),
        *_listed("From stock", _bin_lines(free)),
        *_listed("Left out" if plan.partial else "Rejected", _rejected_lines(layout)),
        *_listed("Reusable", [kept] if kept else []),
        *_listed("Waste", _waste_lines(layout)),
        *ending,
    ]


def overview_headers(orders: Sequence[Layout | NoPlan]) -> list[str]:
    """Those of `overview`."""
    aim = "capacity" if _are_balanced(orders) else "cost"
    return ["order", "bins", "waste", aim, "lower bound", "status"]


def overview(orders: Sequence[Layout | NoPlan]) -> list[list[Cell]]:
    """A row for each order; below several, the total of those that have a plan."""
    rows: list[list[Cell]] = []
    balanced = _are_balanced(orders)
    for order in orders:
        if isinstance(order, NoPlan):
            rows.append([order.title, "", "", "", "", order.status])
        else:
            cost, bound = exact(order.plan.cost), exact(order.plan.lower_bound)
            if balanced and (found := order.plan.balance):
                cost, bound = map(parse_quantity, (found.capacity, found.lower_bound))
            share, status = waste_share(order), status_word(order.plan)
            rows.append([order.title, order.bins, share, cost, bound, status])
    if len(orders) > 1:
        solved = [order for order in orders if isinstance(order, Layout)]
        bins = sum(order.bins for order in solved)
        cost = sum(exact(order.plan.cost) for order in solved)
        bound = sum(exact(order.plan.lower_bound) for order in solved)
        sums: list[Cell] = ["", ""] if balanced else [cost, bound]
        rows.append(["total", bins, "", *sums, f"{len(solved)} of {len(orders)} planned"])
    return rows


def _are_balanced(orders: Sequence[Layout | NoPlan]) -> bool:
    return {order.plan.balance is None for order in orders if isinstance(order, Layout)} == {False}


def _listed(heading: str, lines: Sequence[str]) -> list[tuple[str, str]]:
    return [("" if place else heading, line) for place, line in enumerate(lines)]


def _bin_lines(taken: Sequence[Purchase]) -> list[str]:
    if len(taken) == 1 and not (taken[0].kind.limits or taken[0].kind.name):
        return [counted(taken[0].bins, "bin")]
    return [purchase.label for purchase in taken]


def _rejected_lines(layout: Layout) -> list[str]:
    pieces = layout.rejected
    lines = [f"{piece.copies} x {piece.label}" for piece in pieces]
    if layout.plan.partial and len(lines) > 1 and all(len(piece.sizes) == 1 for piece in pieces):
        lines.append(f"{number_text(sum(p.sizes[0] * p.copies for p in pieces))} in all")
    return lines


def _waste_lines(layout: Layout) -> list[str]:
    dimensions, patterns = waste(layout), layout.patterns
    if len(dimensions) != 1:
        is_named = layout.scales.are_named(len(dimensions)) and len(dimensions) <= _DIMENSIONS_SHOWN
        return [waste_share(layout) + " by dimension" * (not is_named)] if dimensions else []
    ((lost, whole),) = dimensions
    text = f"{number_text(lost)} of {number_text(whole)} ({percent(lost, whole)})"
    scrap = sum(one.count * (one.offcut or 0) for one in patterns if not one.is_reusable)
    trim = sum(one.count * one.kind.trim for one in patterns)
    if scrap != lost:
        ends = "offcuts" if patterns[0].kind.min_offcut is None else "scrap"
        parts = ((scrap, ends), (lost - scrap - trim, "kerf"), (trim, "trim"))
        shown = (f"{number_text(n)} in {what}" for n, what in parts if n or what == ends)
        text += f": {', '.join(shown)}"
    return [text]
