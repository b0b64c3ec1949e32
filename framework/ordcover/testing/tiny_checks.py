"""Pricing and solving a few of the instance's pieces, against brute force."""

import math
import random
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import numpy as np

from ordcover.engine.clock import Clock
from ordcover.engine.pricing.choice import pricer_for
from ordcover.engine.pricing.pricer import Request
from ordcover.engine.reductions.covering import Covering
from ordcover.errors import InfeasibleError, NoPlanError, PluginError
from ordcover.instance import Instance
from ordcover.model.numbers import nearest_number
from ordcover.model.oracle import FeasibilityOracle, Pricing
from ordcover.registry.blame import blaming
from ordcover.solving import solve
from ordcover.testing.brute_force import all_bins, optimum
from ordcover.testing.subject import Pattern, Subject, refuse_smallest
from ordcover.verification.kinds import Facts, Kind

_PRICINGS = 30
_SOLVES = 8
_ROWS_FOR_ALL_CASES = 2000
_MOST_PIECES = 7
_SECONDS = 5
_TOLERANCE = 1e-7


def pricer(subject: Subject) -> int:
    """The author's pricers if there are any, else those that the engine derives from rules."""
    own = [k for k in subject.sampled_kinds if type(k.oracle).price is not FeasibilityOracle.price]
    others = [k for k in subject.sampled_kinds if k.stock != 0 and k.rules]
    if not own and not others:
        return 0
    covering = Covering(subject.system, subject.instance.items)
    rng = subject.random("pricer")
    cases = list(_tiny_counts(subject, rng, _PRICINGS))
    for counts in cases:
        prices = _random_prices(subject, rng, counts)
        for kind in own:
            refuse_smallest(counts, partial(_own_pricer_fault, subject, kind, prices))
        if not own:
            refuse_smallest(counts, partial(_engine_fault, subject, covering, others, prices))
    return len(cases)


def brute_force(subject: Subject) -> int:
    """Solve copies of the instance in which only a few pieces are ordered."""
    cases = list(_tiny_counts(subject, subject.random("solve"), _SOLVES))
    unordered = [item.model_copy(update={"count": 0}) for item in subject.instance.items]
    nothing = subject.instance.model_copy(update={"items": unordered})
    if any(Facts(nothing).counts):
        # Its set system has counts of its own, so it can only be solved whole.
        whole = Counter({row: subject.counts[row] for row in subject.rows})
        if subject.pieces <= _MOST_PIECES and (fault := _solve_fault(subject.instance, whole)):
            raise PluginError(fault)
        return int(subject.pieces <= _MOST_PIECES)
    for counts in cases:
        refuse_smallest(counts, lambda fewer: _solve_fault(_ordering(nothing, fewer), fewer))
    return len(cases)


def _tiny_counts(subject: Subject, rng: random.Random, cases: int) -> Iterator[Pattern]:
    """Each case takes time in proportion to the rows, so a long list gets fewer."""
    affordable = max(1, cases * _ROWS_FOR_ALL_CASES // max(len(subject.counts), 1))
    for _ in range(min(cases, affordable) if subject.sample else 0):
        rows = rng.sample(subject.sample, min(len(subject.sample), rng.randint(3, _MOST_PIECES)))
        pieces = [row for row in rows for _ in range(min(subject.counts[row], 4))]
        yield Counter(sorted(rng.sample(pieces, min(len(pieces), _MOST_PIECES))))


def _random_prices(subject: Subject, rng: random.Random, counts: Pattern) -> dict[int, float]:
    """Of the size of a bin's cost, so that some patterns gain and some lose."""
    alone = (subject.cost(k, Counter([row])) for k in subject.sampled_kinds for row in counts)
    scale = float(max(filter(None, alone), default=1)) * rng.choice((0.4, 0.8, 1.5))
    return {row: float(f"{scale * rng.random():.3g}") for row in counts}


def _own_pricer_fault(
    subject: Subject, kind: Kind, prices: Mapping[int, float], counts: Pattern
) -> str | None:
    rows = range(len(subject.counts))
    with blaming(f"the pricer of {kind.label}"):
        answer = kind.oracle.price([prices.get(i, 0.0) for i in rows], [counts[i] for i in rows])
        if answer is None:
            return None
        if not isinstance(answer, Pricing):
            raise PluginError(f"it must return a Pricing or None, not {answer!r}")
        patterns = [+Counter(dict(pattern)) for pattern in answer.patterns]
        bound = math.inf if answer.bound is None else float(answer.bound)
    return _pricing_fault(subject, kind, prices, counts, patterns, bound)


def _engine_fault(
    subject: Subject,
    covering: Covering,
    kinds: Sequence[Kind],
    prices: Mapping[int, float],
    counts: Pattern,
) -> str | None:
    # The engine sees tied rows as one type, so one of them is priced.
    type_of = {row: t for t, tied in enumerate(covering.members) for row in tied if row in counts}
    row_of = {type_of[row]: row for row in counts}
    rows = list(row_of.values())
    limits = [counts[row] for row in rows]
    request = Request(np.array([prices[row] for row in rows]), np.array(limits), 0, Clock(_SECONDS))
    priced = pricer_for(covering.restricted(list(row_of), limits), subject.seed).price(request)
    asked = Counter(dict(zip(rows, limits, strict=True)))
    for kind in kinds:
        found = [held for index, held in priced.columns if index == kind.index]
        patterns = [Counter({rows[place]: n for place, n in held}) for held in found]
        bound = max(0.0, priced.excess.get(kind.index, math.inf))
        if fault := _pricing_fault(subject, kind, prices, asked, patterns, bound):
            return fault
    return None


def _pricing_fault(
    subject: Subject,
    kind: Kind,
    prices: Mapping[int, float],
    counts: Pattern,
    patterns: Sequence[Pattern],
    bound: float,
) -> str | None:
    listed = ", ".join(f"{prices[row]:g} for {subject.label(row)}" for row in counts)
    asked = f"with the counts {subject.describe(counts)} and the prices {listed}"
    for pattern in filter(None, patterns):
        if not pattern <= counts:
            return f"{asked}, it gives {dict(pattern)}, which exceeds the counts"
        if kind.cost(pattern) is None:
            return f"{asked}, it gives {subject.describe_in(kind, pattern)}, which does not fit"
    for pattern, cost in all_bins(kind, counts):
        worth = sum(prices[row] * copies for row, copies in pattern.items())
        if not worth - cost <= bound + _TOLERANCE * max(worth, cost):
            return (
                f"{asked}, its bound is {bound:g}, but price less cost is {worth - cost:g} for "
                f"{subject.describe_in(kind, pattern)}"
            )
    return None


def _ordering(nothing: Instance, counts: Pattern) -> Instance:
    items = list(nothing.items)
    for row, copies in counts.items():
        items[row] = items[row].model_copy(update={"count": copies})
    return nothing.model_copy(update={"items": items})


def _solve_fault(instance: Instance, counts: Pattern) -> str | None:
    facts = Facts(instance)
    least = optimum(facts, Counter({row: facts.counts[row] for row in facts.rows}))
    truth = "has no plan" if least is None else f"costs {nearest_number(least)} at best"
    case = f"the order {facts.describe(counts)} {truth}"
    try:
        plan = solve(instance, time_limit=_SECONDS)
    except NoPlanError:
        return None
    except InfeasibleError as error:
        return None if least is None else f"{case}, but solve says that {error}"
    except PluginError as error:
        return f"{case}, but solve says: {error}"
    if least is not None and plan.lower_bound <= nearest_number(least) <= plan.cost:
        return None
    return f"{case}, but solve gives the cost {plan.cost} and the bound {plan.lower_bound}"
