"""`analyze`: the paper's quantities for one instance, and how a plan compares with its LP."""

import json
import math
from dataclasses import asdict, dataclass

from ordcover.engine.clock import Clock
from ordcover.engine.lp.relaxation import solve_relaxation
from ordcover.engine.reductions.covering import Covering
from ordcover.errors import InputError
from ordcover.instance import Instance
from ordcover.model.chains import MATCHING_LIMIT
from ordcover.model.digest import instance_digest
from ordcover.paper.guarantee import additive_guarantee
from ordcover.paper.largest_set import largest_set
from ordcover.paper.sizes import Sizes
from ordcover.plan import Plan
from ordcover.solving import check_options, covering_of, solve

_PIECES_RESOLVED = 10**9
_LABELS = {
    "pieces": "pieces (n)",
    "types": "distinct types",
    "dilworth_number": "Dilworth number (d)",
    "largest_set": "largest set (k)",
    "alpha": "alpha",
    "smallest_pseudo_size": "smallest pseudo size",
    "lp_value": "LP value",
    "cost": "cost of the plan",
    "additive_gap": "additive gap",
    "multiplicative_gap": "multiplicative gap",
    "guarantee": "guarantee",
}


@dataclass(frozen=True)
class Analysis:
    """Costs are in the instance's own units, and pseudo sizes from 0 to 1."""

    problem: str
    name: str | None
    method: str | None
    """The method that made the plan."""
    pieces: int
    types: int
    dilworth_number: int
    largest_set: int
    alpha: float
    """A bound on the pseudo size of any bin: the plugin's, or else a derived one."""
    smallest_pseudo_size: float
    lp_value: float
    cost: int | float
    additive_gap: float
    """cost − lp_value."""
    multiplicative_gap: float | None
    """cost / lp_value; None where only the LP value is 0."""
    guarantee: float | None
    """The greatest additive gap that `rounding` can have; None with limited stock."""
    estimates: dict[str, str]
    """For each figure that is only an estimate, the side it errs on and why."""

    def to_json(self) -> str:
        """The analysis as one line of JSON."""
        return json.dumps(asdict(self))

    def __str__(self) -> str:
        from ordcover.report.text import table
        from ordcover.report.wording import harmless

        notes = {
            "cost": f"by {self.method}" if self.method else "",
            "guarantee": "the stock is limited"
            if self.guarantee is None
            else "rounding costs at most this much above the LP value",
            **{field: f"estimate: {why}" for field, why in self.estimates.items()},
        }
        rows = [
            (label, _figure(getattr(self, field)), harmless(notes.get(field, "")))
            for field, label in _LABELS.items()
        ]
        title = f"{self.name} ({self.problem})" if self.name else self.problem
        return f"{harmless(title)}\n\n{table(rows)}"


def analyze(
    instance: Instance,
    plan: Plan | None = None,
    *,
    method: str = "rounding",
    time_limit: float = 30,
    seed: int = 0,
    solver: str | None = None,
) -> Analysis:
    """The paper's quantities for an instance, with the gaps of `plan` or of one made by `method`.

    The plan and the LP together get `time_limit` seconds.
    """
    check_options(method, time_limit, seed, solver)
    clock, covering = Clock(float(time_limit)), covering_of(instance)
    if plan is None:
        plan = solve(instance, method, time_limit / 2, seed, solver)
    elif not isinstance(plan, Plan):
        raise InputError(f"expected a plan, got {type(plan).__name__}")
    elif plan.instance_digest not in (None, instance_digest(instance.problem, instance)):
        raise InputError("the plan is for another instance")
    lp_value, lp_is_solved = _lp_value(covering, plan, clock, solver and solver.upper())
    sizes, types = Sizes(covering), len(covering.counts)
    alpha = sizes.derive_alpha() if sizes.declared_alpha is None else sizes.declared_alpha
    fullest, most = largest_set(sizes) if types else (0, 0)
    is_limited = any(bins and bins < covering.pieces for bins in covering.stock)
    return Analysis(
        problem=instance.problem,
        name=instance.name,
        method=plan.method,
        pieces=covering.pieces,
        types=types,
        dilworth_number=len(covering.chains),
        largest_set=fullest,
        alpha=float(alpha),
        smallest_pseudo_size=float(min(map(sizes.pseudo, range(types)), default=0)),
        lp_value=lp_value,
        cost=plan.cost,
        additive_gap=plan.cost - lp_value,
        multiplicative_gap=plan.cost / lp_value if lp_value else None if plan.cost else 1.0,
        guarantee=None if is_limited else float(additive_guarantee(sizes, alpha)),
        estimates=_estimates(covering, lp_is_solved, most if most > fullest else None),
    )


def _lp_value(
    covering: Covering, plan: Plan, clock: Clock, solver: str | None
) -> tuple[float, bool]:
    """The LP's optimum and True, or else a lower bound on it and False."""
    value = plan.lp_bound if plan.cost else 0.0
    if value is None:
        lp = solve_relaxation(covering, clock, solver=solver)
        if not lp.optimal:
            return float(lp.proof.value), False
        value = lp.value
    # The LP is solved in floats, so it may miss an equal cost by a hair, on either side.
    is_tight = value > plan.cost or math.isclose(value, plan.cost, rel_tol=1e-14, abs_tol=0)
    return float(plan.cost if is_tight else value), True


def _estimates(covering: Covering, lp_is_solved: bool, most_pieces: int | None) -> dict[str, str]:
    estimates = {}
    if len(covering.chains) > 1 and len(covering.counts) > MATCHING_LIMIT:
        estimates["dilworth_number"] = "an upper bound; there are too many types to compare all"
    if most_pieces is not None:
        estimates["largest_set"] = f"the fullest bin found; none holds more than {most_pieces}"
    if covering.pieces > _PIECES_RESOLVED:
        estimates["lp_value"] = "with so many pieces, floats may miss it by whole bins"
    if not lp_is_solved:
        estimates["lp_value"] = "a lower bound; the LP was not solved to the end"
        for gap in ("additive_gap", "multiplicative_gap"):
            estimates[gap] = "an upper bound, as the LP value is too low"
    return estimates


def _figure(value: float | None) -> str:
    if value is None:
        return "none"
    return str(round(value)) if abs(value) >= 10**6 else f"{value:.6g}"
