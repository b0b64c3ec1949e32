"""A fixed number of bins with even loads: for an array of weights, and for an instance."""

from collections import Counter, defaultdict
from fractions import Fraction

import numpy as np

from ordcover.engine.clock import Clock
from ordcover.engine.native.background import compiling_beside
from ordcover.engine.reductions.packing import Packing, pattern_of
from ordcover.engine.run import Run
from ordcover.errors import InputError
from ordcover.goals.balance import balance_loads
from ordcover.goals.leveling import Ints
from ordcover.goals.variant import in_types, search, stop_of
from ordcover.instance import Instance, at_capacity
from ordcover.model.numbers import Exact, common_step, json_form, round_up, simplify
from ordcover.model.plan import Balance
from ordcover.plan import Plan
from ordcover.plan_building import build_plan
from ordcover.registry.assembly import set_system_of
from ordcover.rules.capacity import Capacity
from ordcover.rules.limits import MaxPieces
from ordcover.rules.oracle import is_made_of_rules
from ordcover.solving import SolveInterrupted, check_options, covering_of, noting_interrupts

_MOST_PIECES = 10**7
_GREATEST_SUM = 2**59
_AMPLE = 10**29


def level_loads(
    weights: Ints, bins: int, max_items: int | None = None, time_limit: float = 30, seed: int = 0
) -> Ints:
    """Each item's bin, for the least greatest load. Weights are whole, and sum to under 2^60."""
    check_options("auto", time_limit, seed, None)
    clock = Clock(float(time_limit))
    with compiling_beside():
        bin_of = balance_loads(weights, bins, max_items, clock, int(seed)).bin_of
    if clock.interrupted:
        raise KeyboardInterrupt
    return bin_of


def solve_on_bins(instance: Instance, bins: int, time_limit: float, seed: int) -> Plan:
    """The plan on so many bins, for the instance with the least `capacity` that is found."""
    clock = Clock(float(time_limit))
    length, most = _rules(at_capacity(instance, _AMPLE))
    wider = _rules(at_capacity(instance, 2 * _AMPLE))[0]
    if wider.limits[0] - length.limits[0] != _AMPLE or wider.columns != length.columns:
        raise InputError(
            f"--bins needs bins whose room is their capacity, less some fixed amount; in "
            f"{instance.problem!r} it is not"
        )
    counts = [item.count for item in instance.items]
    if sum(counts) > _MOST_PIECES:
        raise InputError(f"--bins takes at most 10 million pieces, not {sum(counts)}")
    padded = [
        size + length.gap if n else 0 for size, n in zip(length.columns[0], counts, strict=True)
    ]
    total = sum(size * n for size, n in zip(padded, counts, strict=True))
    # Weights that are rounded down keep the bound true.
    step = common_step(padded)
    unit = max(step, Fraction(total) / _GREATEST_SUM) or 1
    rows = np.repeat(np.arange(len(counts)), counts)
    weights = np.array([size // unit for size in padded], np.int64)[rows]
    with noting_interrupts(clock), compiling_beside():
        bin_of, bound = balance_loads(weights, bins, most, clock, seed)
    stopped, packing = stop_of(clock), _packing(rows, bin_of)
    load = max((sum(padded[row] * n for row, n in pattern) for _, pattern in packing), default=0)

    def capacity_for(padded_load: Exact) -> Exact:
        return simplify(max(0, padded_load - length.gap) + _AMPLE - length.limits[0])

    capacity, least = capacity_for(load), capacity_for(round_up(bound * unit, step))
    sized = at_capacity(instance, capacity)
    run = Run(covering_of(sized), Clock(0), seed)
    if packing:
        search(run)  # For the bounds that take no time.
    balance = Balance(bins=bins, capacity=json_form(capacity), lower_bound=json_form(least))
    plan = build_plan(sized, run, in_types(run.covering, packing), "auto")
    plan = plan.model_copy(
        update={"balance": balance, "stopped": stopped if least < capacity else None}
    )
    if clock.interrupted:
        raise SolveInterrupted(plan)
    return plan


def _rules(instance: Instance) -> tuple[Capacity, int | None]:
    """The one capacity rule, and the limit on pieces, if the bins have no other rules."""
    oracles = set_system_of(instance).oracles()
    if len(oracles) == 1 and is_made_of_rules(oracles[0]) and oracles[0].count is None:
        rules = oracles[0].limits
        slots = [rule.limit for rule in rules if isinstance(rule, MaxPieces)]
        lengths = [rule for rule in rules if isinstance(rule, Capacity) and len(rule.limits) == 1]
        is_plain = len(lengths) == 1 and not (lengths[0].exempt or lengths[0].strict)
        if is_plain and len(rules) == len(slots) + 1:
            return lengths[0], min(slots, default=None)
    raise InputError(
        "--bins needs equal bins with a capacity in one dimension, and no other rule but a limit "
        f"on pieces; this {instance.problem!r} order has more"
    )


def _packing(rows: Ints, bin_of: Ints) -> Packing:
    contents: defaultdict[int, Counter[int]] = defaultdict(Counter)
    for (number, row), copies in Counter(zip(bin_of.tolist(), rows.tolist(), strict=True)).items():
        contents[number][row] = copies
    return Counter((0, pattern_of(content)) for content in contents.values())
