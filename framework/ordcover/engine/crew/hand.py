"""One helper of the main search, which works a shift at a time on a copy of the run."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ordcover.engine.clock import Clock
from ordcover.engine.crew.rota import Rota
from ordcover.engine.crew.workers import start_worker
from ordcover.engine.native.interpreting import interpreting_until
from ordcover.engine.reductions.packing import Packing
from ordcover.engine.reductions.proof import Proof
from ordcover.engine.reductions.shape import Floats
from ordcover.engine.run import Run
from ordcover.engine.schedule import Step, turns_of
from ordcover.engine.tree.sharing import Borrower, Lender, Loan, Repayment
from ordcover.model.numbers import Exact
from ordcover.model.order import ProductOrder, Unordered


class _Brief(NamedTuple):
    best: Packing | None
    """None if the hand has it."""
    cost: Exact | None
    bound: Exact
    duals: tuple[Floats, dict[int, float]] | None
    work: float
    loan: Loan | None


class _Report(NamedTuple):
    best: Packing | None
    """None unless it is new."""
    cost: Exact | None
    bound: Exact
    proof: Proof
    lp_bound: float | None
    next_work: float | None
    """None unless the shift went to the steps."""
    repayment: Repayment | None


class Hand:
    """Its shifts go to a tree or to its `steps`. The `first` may also leave its core to an LP."""

    def __init__(self, run: Run, steps: Sequence[Step], seed: int, first: bool = False) -> None:
        self._run = run
        clock = Clock(math.inf, run.clock)
        own = Run(run.covering.detached(), clock, seed, run.solver)
        own.covering.meter.work = run.covering.meter.work
        # A plugin's own order is called under a lock, which would not hold across processes.
        may_fork = isinstance(run.covering.order, ProductOrder | Unordered)
        self._worker = start_worker(_Shifts(own, steps).work, clock, may_fork)
        self._lender = Lender()
        self.rota = Rota(may_spare_its_core=first)
        self._shown: Packing | None = None
        self._next_work = 0.0
        """What the steps' next turn may take."""
        self._busy = False
        self.due: float = 0
        """The main search's count of work at which the shift is to be over."""

    def begin(self, work: float) -> None:
        """Hand over the best that is known, and start a shift of about that much work."""
        run, turn = self._run, max(work, self._next_work)
        tree = self.rota.tree_to_help(turn)
        loan = None if tree is None else self._lender.lend(tree)
        rests = loan is None and self.rota.spares_its_core(turn)
        if not (helps := rests or loan is not None):
            work = turn
        self.rota.begin_shift(work, helps)
        self.due = run.covering.meter.work + work
        if self.rota.may_spare_its_core:
            run.covering.spare_core.is_free = rests
        if rests:
            self._lender.recall()
            return
        best, self._shown = None if run.best is self._shown else run.best, run.best
        self._worker.begin(_Brief(best, run.cost, run.bound, run.duals, work, loan))
        self._busy = True

    def report(self) -> bool:
        """Wait for the shift to end, and take its plan and its bounds. False if it is lost."""
        if not self._busy:
            return True
        run, report, self._busy = self._run, self._worker.result(), False
        if report is None:
            return False
        if report.next_work is not None:
            self._next_work = report.next_work
        if report.best is not None and report.cost is not None:
            self._merge(report.best, report.cost)
        run.prove(report.proof)
        run.prove_by_search(report.bound)
        run.lp_bound = run.lp_bound or report.lp_bound
        if report.repayment is not None:
            self._lender.take_back(report.repayment)
        return True

    def _merge(self, best: Packing, cost: Exact) -> None:
        """Where both have improved the plan, in different bins, keep both gains."""
        run, start = self._run, self._shown or Counter()
        emptied = start - best
        if run.best is not None and run.best is not start and run.best >= emptied:
            run.offer(run.best - emptied + (best - start))
        if run.cost is not None and cost < run.cost:
            run.adopt(best, cost)

    def dismiss(self) -> None:
        """Its branches go back to their tree."""
        self._worker.dismiss()
        self._lender.recall()


class _Shifts:
    """The hand's own side."""

    def __init__(self, run: Run, steps: Sequence[Step]) -> None:
        self._run = run
        self._borrower = Borrower(run)
        self._turns = turns_of(run, steps)

    def work(self, brief: _Brief) -> _Report:
        run, proof = self._run, self._run.proof
        if brief.best is not None:
            run.best, run.cost = brief.best, brief.cost
        run.bound, run.duals = brief.bound, brief.duals or run.duals
        repayment = next_work = None
        with interpreting_until(run.clock):
            if brief.loan is None:
                next_work = self._take_turns(brief.work)
            else:
                repayment = self._borrower.search(brief.loan, brief.work)
        best = None if run.cost == brief.cost else run.best
        proof = Proof() if run.proof is proof else run.proof
        return _Report(best, run.cost, run.bound, proof, run.lp_bound, next_work, repayment)

    def _take_turns(self, work: float) -> float:
        """Returns what the next turn may take."""
        meter, begun = self._run.covering.meter, self._run.covering.meter.work
        for bid in self._turns:
            if meter.work > begun and meter.work + bid.work / 2 > begun + work:
                return bid.work
        return 0
