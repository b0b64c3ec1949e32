"""One helper of the main search, which works a shift at a time on a copy of the run."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ordcover.engine.clock import Clock
from ordcover.engine.crew.workers import start_worker
from ordcover.engine.native.interpreting import interpreting_until
from ordcover.engine.reductions.packing import Packing
from ordcover.engine.reductions.proof import Proof
from ordcover.engine.reductions.shape import Floats
from ordcover.engine.run import Run
from ordcover.engine.schedule import Step, turns_of
from ordcover.engine.tree.search import Tree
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
    next_work: float
    repayment: Repayment | None


class Hand:
    """Its shifts go to a tree or to its `steps`, in the shares that one thread would give."""

    def __init__(self, run: Run, steps: Sequence[Step], seed: int) -> None:
        self._run = run
        clock = Clock(math.inf, run.clock)
        own = Run(run.covering.detached(), clock, seed, run.solver)
        own.covering.meter.work = run.covering.meter.work
        # A plugin's own order is called under a lock, which would not hold across processes.
        may_fork = isinstance(run.covering.order, ProductOrder | Unordered)
        self._worker = start_worker(_Shifts(own, steps).work, clock, may_fork)
        self._lender = Lender()
        self._worked = Counter[object]()
        self._shown: Packing | None = None
        self._next_work = self._owed = 0.0
        """What the steps' next turn may take, and how far they are behind their share."""
        self._busy = False
        self.due: float = 0
        """The main search's count of work at which the shift is to be over."""

    def note(self, source: object, work: int) -> None:
        """Take note of what the main search works on."""
        self._worked[source] += work

    def begin(self, work: int) -> None:
        """Hand over the best that is known, and start a shift of about that much work."""
        run, (tree, share) = self._run, self._busiest_tree()
        allowed, loan = max(work, self._next_work), None
        if tree is not None and self._owed < allowed:
            loan = self._lender.lend(tree)
        if loan is not None:
            allowed = work
        self._owed = max(0.0, self._owed + allowed * ((loan is not None) - share))
        self.due = run.covering.meter.work + allowed
        best, self._shown = None if run.best is self._shown else run.best, run.best
        self._worker.begin(_Brief(best, run.cost, run.bound, run.duals, allowed, loan))
        self._busy = True

    def report(self) -> bool:
        """Wait for the shift to end, and take its plan and its bounds. False if it is lost."""
        if not self._busy:
            return True
        run, report, self._busy = self._run, self._worker.result(), False
        if report is None:
            return False
        self._next_work = report.next_work
        if report.best is not None and report.cost is not None:
            self._merge(report.best, report.cost)
        run.prove(report.proof)
        run.prove_by_search(report.bound)
        run.lp_bound = run.lp_bound or report.lp_bound
        if report.repayment is not None:
            self._lender.take_back(report.repayment)
        return True

    def _busiest_tree(self) -> tuple[Tree | None, float]:
        """With its share of the work. Older work counts for half with each shift."""
        worked = self._worked
        self._worked = Counter({source: work // 2 for source, work in worked.items() if work})
        trees = [source for source in worked if isinstance(source, Tree)]
        tree = max(trees, key=worked.__getitem__, default=None)
        return tree, worked[tree] / max(worked.total(), 1)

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
        self._next_work = 0.0
        """What its next turn may take."""

    def work(self, brief: _Brief) -> _Report:
        run, proof = self._run, self._run.proof
        if brief.best is not None:
            run.best, run.cost = brief.best, brief.cost
        run.bound, run.duals = brief.bound, brief.duals or run.duals
        repayment = None
        with interpreting_until(run.clock):
            if brief.loan is None:
                self._take_turns(brief.work)
            else:
                repayment = self._borrower.search(brief.loan, brief.work)
        best = None if run.cost == brief.cost else run.best
        proof = Proof() if run.proof is proof else run.proof
        return _Report(best, run.cost, run.bound, proof, run.lp_bound, self._next_work, repayment)

    def _take_turns(self, work: float) -> None:
        meter, begun = self._run.covering.meter, self._run.covering.meter.work
        for bid in self._turns:
            if meter.work > begun and meter.work + bid.work / 2 > begun + work:
                self._next_work = bid.work
                return
        self._next_work = 0
