"""Geometric rounding of one field of the items (Corollaries 17 and 18), with its way back."""

import math
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Any, Generic, TypeVar

from pydantic import TypeAdapter, ValidationError

import ordcover as oc

Problem = TypeVar("Problem", bound=oc.Instance)


def paper_epsilon(pieces: int) -> float:
    """(log n)^1.5 / √n, which balances the factor 1 + ε against the number of chains."""
    return math.sqrt(math.log2(pieces) ** 3 / pieces) if pieces else 0.0


def round_down_geometrically(
    values: Iterable[oc.Quantity], epsilon: oc.Quantity
) -> dict[oc.Quantity, oc.Quantity]:
    """Map each value to one of them that is at most 1 + ε times smaller, using the fewest."""
    rounded: dict[oc.Quantity, oc.Quantity] = {}
    floor: oc.Quantity = 0
    for value in sorted(set(values)):
        if value > floor * (1 + epsilon):
            floor = value
        rounded[value] = floor
    return rounded


class GeometricRounding(Generic[Problem]):
    """An instance with fewer distinct costs, and so fewer chains.

    Costs are rounded down, so its bounds hold for the original, and its plans cost at most 1 + ε
    times as much there.
    """

    def __init__(
        self,
        original: Problem,
        field: str,
        oracles_of: Callable[[Problem], Sequence[oc.FeasibilityOracle]],
        epsilon: oc.Quantity | float | None,
    ) -> None:
        if epsilon is None:
            epsilon = paper_epsilon(sum(item.count for item in original.items))
        try:
            self.epsilon: oc.Quantity = TypeAdapter(oc.Quantity).validate_python(epsilon)
        except ValidationError:
            raise oc.InputError(f"epsilon: must be zero or more, got {epsilon!r}") from None
        values = [getattr(item, field) for item in original.items]
        lower = round_down_geometrically(values, self.epsilon)
        items = [
            item.model_copy(update={field: lower[value]})
            for item, value in zip(original.items, values, strict=True)
        ]
        self.original = original
        self.instance = original.model_copy(update={"items": items})
        """The rounded instance."""
        self._oracles_of = oracles_of

    def solve(self, method: str = "rounding", **options: Any) -> oc.Plan:
        """Solve the rounded instance as `ordcover.solve` would, and give the original's plan."""
        return self.restore(oc.solve(self.instance, method, **options))

    def cost_limit(self, time_limit: float = 30) -> float:
        """What `solve` costs at most: (1 + ε) · (LP value + guarantee) of the rounded instance."""
        analysis = oc.analyze(self.instance, method="greedy", time_limit=time_limit)
        if "lp_value" in analysis.estimates:
            raise oc.NoPlanError("the LP was not solved to the end; allow more time")
        assert analysis.guarantee is not None, "these problems have no limits on their stock"
        return float(1 + self.epsilon) * (analysis.lp_value + analysis.guarantee)

    def restore(self, plan: oc.Plan) -> oc.Plan:
        """A plan of the rounded instance, costed and bounded for the original numbers."""
        oracles = self._oracles_of(self.original)

        def cost_of(kind: int, pattern: dict[int, int]) -> Fraction:
            if (cost := oracles[kind].cost(pattern)) is None:
                raise oc.InvalidPlanError(f"a bin with the items {sorted(pattern)} does not fit")
            return Fraction(cost)

        each = [cost_of(b.type, {held.index: held.count for held in b.items}) for b in plan.bins]
        cost = sum((one * b.count for one, b in zip(each, plan.bins, strict=True)), Fraction(0))
        for kind in (kind for kind, oracle in enumerate(oracles) if oracle.rejects):
            cost += sum(cost_of(kind, {out.index: 1}) * out.count for out in plan.rejected)
        # The quickest plan of the original brings its fingerprint, and a bound to improve on.
        base = oc.solve(self.original, "greedy", time_limit=1)
        certificates = filter(None, [base.certificate, self._carried_over(plan)])
        certificate = max(certificates, key=_bound_of)
        bound = _bound_of(certificate)
        bins = [
            b.model_copy(update={"cost": _number(one)})
            for one, b in zip(each, plan.bins, strict=True)
        ]
        return base.model_copy(
            update={
                "status": "optimal" if bound >= cost else "feasible",
                "cost": _number(cost),
                "lower_bound": _number(bound),
                "lp_bound": None,
                "bins": bins,
                "rejected": plan.rejected,
                "method": plan.method,
                "rounds": plan.rounds,
                "certificate": certificate,
            }
        )

    def _carried_over(self, plan: oc.Plan) -> Any:
        """Dual prices stay feasible when costs rise. Only their rounding up to a step changes."""
        if plan.certificate is None or plan.certificate.kind != "prices":
            return None
        coarser_by = self._cost_step(self.instance) - self._cost_step(self.original)
        value = max(Fraction(0), Fraction(plan.certificate.value) - coarser_by)
        return plan.certificate.model_copy(update={"value": str(value)})

    def _cost_step(self, instance: Problem) -> oc.Quantity:
        steps = (oracle.cost_step or 0 for oracle in self._oracles_of(instance))
        return oc.CostByLargest(steps).step


def _bound_of(certificate: Any) -> Fraction:
    return Fraction(certificate.searched or certificate.value)


def _number(value: Fraction) -> int | float:
    return value.numerator if value.denominator == 1 else float(value)
