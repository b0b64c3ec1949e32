"""Who works next. It shares out counted work, never seconds, so that one seed gives one plan.

A *step* is a generator. Before each turn it bids, and it ends when it has nothing more to try.
Each step runs up a debt: its work, divided by its promise. The turn goes to the step whose debt
would be least after it, so cheap turns come first and none starves. A turn that narrows the gap
cancels debt in proportion, so the work goes to what has lately gained most.
"""

import math
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from ordcover.engine.native.interpreting import interpreting_until
from ordcover.engine.reductions.covering import Meter
from ordcover.engine.run import Run
from ordcover.model.plan import Stop

_FORGIVENESS = 4
"""Closing a share g of the gap leaves (1 - g) to this power of a step's debt."""
_TIRING = 100_000_000
_MOST_FATIGUE = 4
"""An endless step that gains nothing comes to pay this many times its work."""
_SLICE = 10_000_000
_SMALL_GAP = 5e-4
_NOISE = 1e-11
"""Floats cannot close a smaller gap."""
_PROGRESS = 0.95
"""The search has stalled while the gap stays above this share of what it was."""
_LEAST_PATIENCE = 1_000_000_000
_PATIENCE_A_PIECE = 3_000_000


class Bid(NamedTuple):
    """What a step says of its next turn."""

    work: float
    """A guess. The step is charged what the meter shows."""
    promise: float = 1.0
    """Its share of the work beside a usual step's, while neither gains."""
    endless: bool = False
    """True if it would never end by itself."""
    source: object = None
    """The tree that will work, which other threads may help."""


Turns: TypeAlias = Iterator[Bid]
Step: TypeAlias = Callable[[Run], Turns]


@dataclass(eq=False)
class _Account:
    turns: Turns
    bid: Bid
    debt: float = 0.0
    fruitless: int = 0
    """Its work since it last gained."""

    @property
    def due(self) -> float:
        return self.debt + self.bid.work / self.bid.promise

    def charge(self, work: int, gap_left: float) -> None:
        """For a turn that left that share of the gap."""
        self.fruitless = 0 if gap_left < 1 else self.fruitless + work
        fatigue = min(1 + self.fruitless / _TIRING, _MOST_FATIGUE) if self.bid.endless else 1
        self.debt = (self.debt + fatigue * work / self.bid.promise) * gap_left**_FORGIVENESS


def take_turns(run: Run, search: Step) -> None:
    """Until plan and bound meet, the time is up, or nothing more is to be gained."""
    with interpreting_until(run.clock), run.in_plain_units() as plain:
        finish(search(plain))


def finish(turns: Iterable[object]) -> None:
    """Run a step to its end, with no other."""
    for _ in turns:
        pass


def counted(pauses: Iterator[None], meter: Meter) -> Generator[None, None, int]:
    """Returns their own work, without that of the steps which ran during a pause."""
    work, start = 0, meter.work
    for _ in pauses:
        work += meter.work - start
        yield
        start = meter.work
    return work + meter.work - start


def in_slices(pauses: Iterator[None], meter: Meter) -> Iterator[int]:
    """Only those pauses that end a fair slice of work, each with the slice's work."""
    start = meter.work
    for _ in pauses:
        if meter.work - start >= _SLICE:
            yield meter.work - start
            start = meter.work


def turns_of(run: Run, steps: Sequence[Step], needed: int = 0) -> Turns:
    """A whole search as one step. So many of its first steps run even if there is no time."""
    meter = run.covering.meter
    # A step that has not yet bid is asked in its turn, so an easy order never sets up the rest.
    accounts = [_Account(_lazily(step, run), Bid(0)) for step in steps]
    first = accounts[:needed]
    start = progress_at = meter.work
    gap_then = math.inf
    while accounts and (not run.done or (accounts[0] in first and not run.solved)):
        account = min(accounts, key=lambda account: account.due)
        yield account.bid._replace(endless=False)
        if run.solved:  # By another thread, meanwhile.
            return
        before, gap = meter.work, _gap(run)
        bid = next(account.turns, None)
        meter.work += 1000
        if bid is None:
            accounts.remove(account)
        else:
            account.charge(meter.work - before, _gap(run) / gap if 0 < gap < math.inf else 1)
            account.bid = bid
        if _gap(run) < _PROGRESS * gap_then:
            progress_at, gap_then = meter.work, _gap(run)
        idle, spent = meter.work - progress_at, progress_at - start
        if reason := _reason_to_stop(run, accounts, idle, spent):
            run.stopped = reason
            return


def _lazily(step: Step, run: Run) -> Turns:
    yield from step(run)


def _gap(run: Run) -> float:
    return math.inf if run.cost is None else float(run.cost - run.bound)


def _reason_to_stop(run: Run, accounts: list[_Account], idle: int, spent: int) -> Stop | None:
    share = _gap(run) / float(run.cost) if run.cost else math.inf
    if not run.patient and share <= _SMALL_GAP and idle > max(spent, _LEAST_PATIENCE):
        return "stalled"
    if 0 < share <= _NOISE:
        return "exhausted"
    patience = max(spent, _PATIENCE_A_PIECE * min(run.covering.pieces, 10_000))
    if idle > patience and all(account.bid.endless for account in accounts):
        return "exhausted"
    return None
