"""Stock that is too small: by how much, and the most that it holds."""

from collections import Counter
from fractions import Fraction

from ordcover.engine.clock import Clock
from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.packing import Packing, covered
from ordcover.engine.run import Run
from ordcover.errors import InfeasibleError, InputError
from ordcover.goals.kinds import repriced
from ordcover.goals.measures import Measures
from ordcover.goals.misfit import some_kinds
from ordcover.goals.variant import Answer, System, relabelled, solve_variant, with_kinds
from ordcover.instance import Instance
from ordcover.model.numbers import Exact, common_step, exact_text, simplify
from ordcover.model.plan import Stop
from ordcover.model.pseudo_size import PseudoSize
from ordcover.model.set_system import SetSystem
from ordcover.report.layout import kinds_of
from ordcover.report.scales import Scales
from ordcover.report.wording import counted
from ordcover.rules.capacity import capacity_rules
from ordcover.rules.costs import CostByLargest
from ordcover.rules.limits import MaxPieces
from ordcover.rules.oracle import RuleOracle

_SECONDS_TO_EXPLAIN = 1.0


class Shortage:
    """The pieces that depend on limited stock, since no unlimited kind takes them."""

    def __init__(self, run: Run) -> None:
        covering = run.covering
        self._run, self._measures = run, Measures(covering)
        unlimited = [kind for kind, bins in enumerate(covering.stock) if bins is None]
        self._alone: Packing = Counter()
        self.counts = list(covering.counts)
        for index, count in enumerate(covering.counts):
            fitting = (kind for kind in unlimited if covering.alone[kind][index] is not None)
            if (kind := next(fitting, None)) is not None:
                self._alone[kind, ((index, 1),)] = count
                self.counts[index] = 0
        self._types = [index for index, count in enumerate(self.counts) if count]
        self._kinds = [
            kind
            for kind, costs in enumerate(covering.alone)
            if covering.stock[kind] and any(costs[index] is not None for index in self._types)
        ]
        self._rejects = any(covering.kinds[kind].oracle.rejects for kind in self._kinds)

    def fullest_packing(
        self, clock: Clock, start: Packing | None = None
    ) -> tuple[Packing, Stop | None]:
        """As much of the total size as fits, at any cost; and why that is unproved, if it is."""
        if self._rejects:
            raise InputError("a partial plan needs a problem with no limit on its rejections")
        if not self._kinds:
            return self._alone, None
        number_of = {kind: number for number, kind in enumerate(self._kinds)}
        scarce = relabelled(start or Counter(), {index: index for index in self._types})
        first = Counter({(number_of[kind], pattern): n for (kind, pattern), n in scarce.items()})
        found, _, stopped = self._leave_out_least(clock, first)
        placed = Counter({c: n for c, n in (found or first).items() if c[0] < len(self._kinds)})
        return self._alone + with_kinds(placed, self._kinds), stopped

    def error(self, instance: Instance) -> InfeasibleError:
        """Once it is proved that the stock is too small: what it has, and what it lacks."""
        kinds = kinds_of(instance)
        listed = some_kinds([f"{kinds[k].stock} x {kinds[k].label}" for k in self._kinds])
        pieces = counted(sum(self.counts), "piece")
        whose = f"the {pieces} that fit nothing else" if self._alone else f"all {pieces}"
        lack = (
            "" if self._rejects else self._lack_by_volume(kinds[0].scales) or self._lack_by_search()
        )
        return InfeasibleError(
            f"the stock cannot hold {whose}{lack}. It has {listed}. Add stock, or plan "
            "what fits with --partial"
        )

    def _leave_out_least(self, clock: Clock, first: Packing) -> Answer:
        """Solve with free bins, where leaving a piece out costs its size."""
        covering = self._run.covering
        sizes: list[Exact] = [0] * len(covering.items)
        for index in self._types:
            sizes[covering.rows[index]] = self._measures.of_row(covering.rows[index])
        # All the pieces of no size together count for less than any other, yet for something.
        weightless = sum(self.counts[t] for t in self._types if not sizes[covering.rows[t]])
        trifle = simplify(Fraction(common_step(sizes) or 1, weightless + 1)) if weightless else 0
        sizes = [size or trifle for size in sizes]
        kinds = [repriced(covering.kinds[kind], 0, covering.stock[kind]) for kind in self._kinds]
        kinds.append(RuleOracle(MaxPieces(1), CostByLargest(sizes), rejects=True))
        held = covered(first, len(self.counts))
        out = {(len(self._kinds), ((t, 1),)): self.counts[t] - held[t] for t in self._types}
        start = first + Counter(out)
        return solve_variant(self._run, self.counts, kinds, clock, start=start, sizes=sizes)

    def _lack_by_volume(self, scales: Scales) -> str:
        covering, columns = self._run.covering, self._measures.columns
        rules = {kind: capacity_rules(covering.kinds[kind].oracle) for kind in self._kinds}
        gaps = {rule.gap for held in rules.values() for rule in held}
        if len(gaps) != 1 or any(rule.exempt for held in rules.values() for rule in held):
            return ""
        gap, limits, lacks = gaps.pop(), self._measures.limits, []
        for dimension, column in enumerate(columns):
            need = sum((column[covering.rows[t]] + gap) * self.counts[t] for t in self._types)
            room = sum((limits[k][dimension] + gap) * (covering.stock[k] or 0) for k in rules)
            lacks.append(max(0, need - room))
        parts = [
            f"{amount} short" + f" in {name or f'dimension {place + 1}'}" * (len(lacks) > 1)
            for place, (name, amount) in enumerate(
                zip(scales.names(len(lacks)), scales.amounts(lacks), strict=True)
            )
            if lacks[place]
        ]
        return f": it is at least {' and '.join(parts)}" if parts else ""

    def _lack_by_search(self) -> str:
        """Where the pieces' volume would fit, but not their shapes."""
        covering = self._run.covering
        clock = Clock(_SECONDS_TO_EXPLAIN, self._run.clock)
        bound = self._leave_out_least(clock, Counter()).bound
        sizes = [self._measures.of_row(covering.rows[index]) for index in self._types]
        if not min(sizes) or isinstance(bound, float):
            return ""
        least = max(bound, min(sizes))
        total = f", of {exact_text(least)} in all," if len(self._measures.columns) == 1 else ""
        return f": at least {counted(-(-least // max(sizes)), 'piece')}{total} would be left over"


def covering_of_placed(covering: Covering, packing: Packing) -> Covering:
    """The order of just the pieces that a packing places."""
    placed = covered(covering.expand(packing), len(covering.items))
    return Covering(_Fewer(covering.system, placed), covering.items)


class _Fewer(System):
    def __init__(self, whole: SetSystem, counts: list[int]) -> None:
        super().__init__(counts, whole.oracles(), whole.order())
        self._whole = whole

    def pseudo_size(self) -> PseudoSize:
        return self._whole.pseudo_size()
