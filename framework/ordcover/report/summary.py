"""What a plan comes to: the bins to buy, the waste, and how far from optimal it can be."""

from collections.abc import Sequence
from dataclasses import dataclass

from ordcover.model.numbers import Exact, exact
from ordcover.model.plan import PlanRecord
from ordcover.report.layout import Kind, Layout, Pattern
from ordcover.report.results import NoPlan
from ordcover.report.wording import Cell, counted, number_text, percent

OVERVIEW_HEADERS = ("order", "bins", "waste", "cost", "lower bound", "status")
_DIMENSIONS_SHOWN = 5


@dataclass(frozen=True)
class Purchase:
    """All bins of one kind."""

    kind: Kind
    bins: int
    cost: Exact

    @property
    def label(self) -> str:
        stock = "" if self.kind.stock is None else f" (of {self.kind.stock} in stock)"
        return f"{self.bins} x {self.kind.label}{stock}"


def purchases(layout: Layout) -> list[Purchase]:
    """One for each kind of bin that the plan uses."""
    by_kind: dict[Kind, list[Pattern]] = {}
    for pattern in layout.patterns:
        by_kind.setdefault(pattern.kind, []).append(pattern)
    return [
        Purchase(kind, sum(p.count for p in used), sum(p.count * p.cost for p in used))
        for kind, used in by_kind.items()
    ]


def waste(layout: Layout) -> list[tuple[Exact, Exact]]:
    """The unused and the whole capacity in each dimension, if all bins have the same ones."""
    dimensions = {len(pattern.kind.limits) for pattern in layout.patterns}
    return [
        (
            sum(pattern.count * pattern.wastes[dimension] for pattern in layout.patterns),
            sum(pattern.count * pattern.kind.limits[dimension] for pattern in layout.patterns),
        )
        for dimension in range(dimensions.pop() if len(dimensions) == 1 else 0)
    ]


def waste_share(layout: Layout) -> str:
    """The waste as a percentage in each dimension; empty where no capacity is known."""
    dimensions = waste(layout)
    if len(dimensions) <= _DIMENSIONS_SHOWN:
        return ", ".join(percent(*pair) for pair in dimensions)
    least, *_, most = sorted(dimensions, key=lambda pair: pair[0] / (pair[1] or 1))
    return f"{percent(*least)} to {percent(*most)}"


def status_text(plan: PlanRecord) -> str:
    """The status, with what it proves."""
    if plan.status == "optimal":
        return "optimal: no plan costs less"
    saving = number_text(exact(plan.cost) - exact(plan.lower_bound))
    return f"feasible: a better plan could save at most {saving} ({percent(plan.gap, 1)})"


def facts(layout: Layout) -> list[tuple[str, str]]:
    """The summary as (heading, text) lines. A line without a heading continues the one before."""
    plan = layout.plan
    bought = [purchase.label for purchase in purchases(layout)]
    if all(not (pattern.kind.limits or pattern.kind.name) for pattern in layout.patterns):
        bought = bought if len(bought) > 1 else [counted(layout.bins, "bin")]
    return [
        *_listed("Buy", bought),
        *_listed("Rejected", [f"{piece.copies} x {piece.label}" for piece in layout.rejected]),
        *_listed("Waste", _waste_lines(layout)),
        ("Cost", number_text(plan.cost)),
        ("Lower bound", number_text(plan.lower_bound)),
        ("Status", status_text(plan)),
    ]


def overview(orders: Sequence[Layout | NoPlan]) -> list[list[Cell]]:
    """A row for each order; below several, the total of those that have a plan."""
    rows: list[list[Cell]] = []
    for order in orders:
        if isinstance(order, NoPlan):
            rows.append([order.title, "", "", "", "", order.status])
        else:
            cost, bound = exact(order.plan.cost), exact(order.plan.lower_bound)
            share = waste_share(order)
            rows.append([order.title, order.bins, share, cost, bound, order.plan.status])
    if len(orders) > 1:
        solved = [order for order in orders if isinstance(order, Layout)]
        bins = sum(order.bins for order in solved)
        cost = sum(exact(order.plan.cost) for order in solved)
        bound = sum(exact(order.plan.lower_bound) for order in solved)
        rows.append(["total", bins, "", cost, bound, f"{len(solved)} of {len(orders)} planned"])
    return rows


def _listed(heading: str, lines: Sequence[str]) -> list[tuple[str, str]]:
    return [("" if place else heading, line) for place, line in enumerate(lines)]


def _waste_lines(layout: Layout) -> list[str]:
    dimensions = waste(layout)
    if len(dimensions) != 1:
        return [f"{waste_share(layout)} by dimension"] if dimensions else []
    ((unused, whole),) = dimensions
    text = f"{number_text(unused)} of {number_text(whole)} ({percent(unused, whole)})"
    offcuts = sum(pattern.count * (pattern.offcut or 0) for pattern in layout.patterns)
    if offcuts != unused:
        text += f": {number_text(offcuts)} in offcuts, {number_text(unused - offcuts)} in kerf"
    return [text]
