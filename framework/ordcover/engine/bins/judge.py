"""The one question that heuristics ask: does this fit a kind of bin, and at what cost?

Rules and formulas answer in compiled code. What they leave open goes to the oracle, whose answers
are remembered. Nothing here is trusted: the run checks every packing that it is offered.
"""

import math
from typing import NamedTuple

from ordcover.engine.bins.program import UNSURE, Programs, evaluate
from ordcover.engine.jit import Routine, call_back, call_on, helper, helper_for, large_helper
from ordcover.engine.reductions.packing import Bools
from ordcover.engine.reductions.shape import Floats, Ints

WORK, KIND, LENGTH, HALTED, QUESTIONS, RUNS = range(6)
"""The entries of `Bins.status`."""
RECALL_WORK = 40
_RUNS_UNWATCHED = 2**14


class Bins(NamedTuple):
    """All kinds of a covering. Weights are whole numbers, on axes that the kinds share."""

    weights: Floats
    """By type and axis. A bin's leader weighs `lead_weights` instead."""
    lead_weights: Floats
    capacity: Floats
    """By kind and axis."""
    scale: Floats
    """By axis, one over the room of a large bin."""
    alone: Floats
    """By kind and type: the cost of a bin with one piece; infinite if that does not fit."""
    lead_rank: Ints
    """By kind and type, as are `lead_cost` and `labels`. The piece of least rank leads."""
    lead_cost: Floats
    labels: Ints
    count_cost: Floats
    """By kind and number of pieces. The last repeats."""
    max_classes: Ints
    rivals: Bools
    """By type and type."""
    plain: Bools
    """By kind: the sums of the weights tell all, and every bin costs the same."""
    single: Bools
    """By kind: a bin holds one piece."""
    ordered: Bools
    """By kind: the leader matters."""
    picky: Bools
    """By kind: there is more to fitting than weights."""
    asks: Bools
    """By kind: the oracle has the last word."""
    programmed: Bools
    """By kind: it has formulas that the arrays only relax."""
    programs: Programs
    routine: Ints
    """The address of `run_program`."""

    types: Ints
    """The question: `copies[j]` of `types[j]`. A type may stand there twice."""
    copies: Ints
    load: Floats
    """The answer's load by axis, and then by how much the other rules are broken."""
    status: Ints

    codes: Ints
    """Random numbers for the types and then the kinds, whose sum is a question's key."""
    keys: Ints
    answers: Floats
    oracle: int
    """The address of a callback that answers the question. With no entries, it reads the clock."""


@large_helper
def judge(bins: Bins, kind: int, length: int) -> float:
    """The cost of the first `length` entries of the question; infinite if they do not fit."""
    cost = appraise(bins, kind, length)
    return math.inf if is_overloaded(bins, kind) else cost


@large_helper
def appraise(bins: Bins, kind: int, length: int) -> float:
    """Set the load, and give the cost but for overloads. Infinite if there is no measure."""
    load, axes = bins.load, bins.weights.shape[1]
    for axis in range(axes + 1):
        load[axis] = 0.0
    if not length:
        return 0.0
    leader, pieces = bins.types[0], 0
    for entry in range(length):
        index, copies = bins.types[entry], bins.copies[entry]
        if bins.alone[kind, index] == math.inf:
            return math.inf
        if bins.lead_rank[kind, index] < bins.lead_rank[kind, leader]:
            leader = index
        pieces += copies
        for axis in range(axes):
            load[axis] += copies * bins.weights[index, axis]
    bins.status[WORK] += 10 + length * (2 + axes)
    for axis in range(axes):
        load[axis] += bins.lead_weights[leader, axis] - bins.weights[leader, axis]
        if pieces == 1:  # Rounded weights must not keep out a piece that fills a bin exactly.
            load[axis] = min(load[axis], bins.capacity[kind, axis])
    if pieces == 1:
        return float(bins.alone[kind, leader])
    by_count = bins.count_cost[kind, min(pieces, bins.count_cost.shape[1] - 1)]
    cost = float(bins.lead_cost[kind, leader] + by_count)
    if bins.picky[kind]:
        load[axes], by_program = _discord(bins, kind, length), 0.0
        if bins.programmed[kind]:
            bins.status[KIND], bins.status[LENGTH] = kind, length
            by_program = _by_program(bins)
        if (bins.asks[kind] or by_program == UNSURE) and not is_overloaded(bins, kind):
            return _recall(bins, kind, length)
        cost = max(cost, by_program)
    return cost


@Routine
def run_program(bins: Bins) -> float:
    """Add the formulas' overload to the load, and give their cost, or else `UNSURE`."""
    status, programs = bins.status, bins.programs
    kind, length = status[KIND], status[LENGTH]
    overload, cost = evaluate(programs, kind, bins.types, bins.copies, length)
    status[WORK] += programs.work[kind, 0] + length * programs.work[kind, 1]
    status[RUNS] += 1
    if not status[RUNS] % _RUNS_UNWATCHED:
        status[LENGTH] = 0
        call_back(bins.oracle)
    bins.load[-1] += max(overload, 0.0)
    return UNSURE if overload == UNSURE else cost


def _by_program_in_python(bins: Bins) -> float:
    return run_program.interpreted(bins)


@helper_for(_by_program_in_python)
def _by_program(bins: Bins) -> float:
    return call_on(bins.routine[0], bins)


@helper
def is_overloaded(bins: Bins, kind: int) -> bool:
    """Does the last load break a rule?"""
    axes = bins.weights.shape[1]
    overloaded = bins.load[axes] > 0
    for axis in range(axes):
        overloaded |= bins.load[axis] > bins.capacity[kind, axis]
    return bool(overloaded)


@helper
def _discord(bins: Bins, kind: int, length: int) -> float:
    """A tenth for each pair of rivals, and for each class too many."""
    quarrels, classes, types = 0, 0, bins.types
    if len(bins.rivals):
        for entry in range(length):
            for earlier in range(entry + (1 if bins.copies[entry] > 1 else 0)):
                quarrels += 1 if bins.rivals[types[entry], types[earlier]] else 0
        bins.status[WORK] += length * length // 2
    if length > bins.max_classes[kind]:
        for entry in range(length):
            first = 0
            while bins.labels[kind, types[first]] != bins.labels[kind, types[entry]]:
                first += 1
            classes += 1 if first == entry else 0
        bins.status[WORK] += 4 * length
    return float(quarrels + max(0, classes - bins.max_classes[kind])) / 10


@large_helper
def _recall(bins: Bins, kind: int, length: int) -> float:
    key = _key(bins, kind, length)
    slot = (key >> 8) & (len(bins.keys) - 1)
    bins.status[WORK] += RECALL_WORK
    bins.status[QUESTIONS] += 1
    if bins.keys[slot] != key:
        bins.status[KIND], bins.status[LENGTH] = kind, length
        answer = math.inf if bins.status[HALTED] else call_back(bins.oracle)
        if bins.status[HALTED]:
            return math.inf
        bins.keys[slot], bins.answers[slot] = key, answer
    return float(bins.answers[slot])


def _key_in_python(bins: Bins, kind: int, length: int) -> int:
    held = zip(bins.types[:length].tolist(), bins.copies[:length].tolist(), strict=True)
    key = bins.codes.item(-1 - kind) + sum(bins.codes.item(index) * n for index, n in held)
    return int((key + 2**63) % 2**64 - 2**63)


@helper_for(_key_in_python)
def _key(bins: Bins, kind: int, length: int) -> int:
    key = bins.codes[-1 - kind]
    for entry in range(length):
        key += bins.codes[bins.types[entry]] * bins.copies[entry]
    return int(key)
