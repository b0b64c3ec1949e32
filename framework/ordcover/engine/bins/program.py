"""Formulas as short programs, which one compiled helper runs, so that none needs compiling.

Instruction k writes register k: a value, and a bound on its rounding error. A comparison is
decided where the error is less than the margin, or than half the step between possible values.
"""

import math
from typing import NamedTuple

from ordcover.engine.jit import helper, helper_for
from ordcover.engine.reductions.shape import Floats, Ints

TOTAL, PIECES, GREATEST, ALL_BUT_LAST, FEW_LABELS, LABELS, PEAK = range(7)
"""Instructions that read the bin. They come first in a program."""
CONSTANT, ADD_MULTIPLE, PRODUCT, ROOT, STEPWISE, LIMIT, COST = range(7, 14)
VALUE, ERROR, HELD, LAST_VALUE, LAST_RANK = range(5)
"""The columns of a register. The last three are what an instruction remembers of the bin."""
UNSURE = -1.0
"""In place of an overload: floats cannot tell whether the bin fits, or what it costs."""
BITS = 62
_EPSILON = 2.0**-51
_COST_ERROR = 2e-13


class Programs(NamedTuple):
    """The programs of all kinds of a covering."""

    spans: Ints
    """By kind: its first instruction, its first that does not read the bin, and its end."""
    work: Ints
    """By kind: that of running it, and that of reading one entry of a bin."""
    code: Ints
    """An operation and its four arguments: registers, counts, or places in the arrays below."""
    numbers: Floats
    indices: Ints
    registers: Floats
    loads: Floats
    marks: Ints
    """The labels in the bin. The first entry numbers the bins, and the second counts entries."""


@helper
def evaluate(
    programs: Programs, kind: int, types: Ints, copies: Ints, length: int
) -> tuple[float, float]:
    """The overload and the cost of `copies[j]` of `types[j]`, for j below `length`.

    The overload is 0 if the bin obeys the formulas, else a share of a bin's room, or `UNSURE`.
    The cost is 0 if the program has none, and a lower bound if unsure.
    """
    take_in(programs, kind, types, copies, length)
    return run_with(programs, kind, -1)


@helper
def take_in(programs: Programs, kind: int, types: Ints, copies: Ints, length: int) -> None:
    """Remember a bin, for any number of calls of `run_with`. A type may stand in it twice."""
    code, numbers, registers = programs.code, programs.numbers, programs.registers
    programs.marks[0] += 1
    programs.marks[1] = length
    for k in range(programs.spans[kind, 0], programs.spans[kind, 1]):
        operation, column, held = code[k, 0], code[k, 1], 0.0
        if operation == TOTAL:
            for j in range(length):
                held += copies[j] * numbers[column + types[j]]
        elif operation == PIECES:
            for j in range(length):
                held += copies[j]
        elif operation == GREATEST:
            held = -math.inf
            for j in range(length):
                held = max(held, numbers[column + types[j]])
        elif operation == ALL_BUT_LAST:
            held = _take_in_turn(programs, k, types, copies, length)
        elif operation == FEW_LABELS:
            held = _take_in_bits(programs, k, types, length)
        elif operation == LABELS:
            for j in range(length):
                held += _new_labels(programs, k, types[j], True)
        else:
            held = _take_in_windows(programs, k, types, copies, length)
        registers[k, HELD] = held


@helper
def run_with(programs: Programs, kind: int, extra: int) -> tuple[float, float]:
    """As `evaluate`, for the remembered bin and one more piece of type `extra`; -1 for none."""
    code, numbers, registers = programs.code, programs.numbers, programs.registers
    blur = _EPSILON * (programs.marks[1] + 4)
    for k in range(programs.spans[kind, 0], programs.spans[kind, 1]):
        value = registers[k, HELD] if extra < 0 else _with_one_more(programs, k, extra)
        registers[k, VALUE], registers[k, ERROR] = value, abs(value) * blur
    overload, cost, unsure = 0.0, 0.0, False
    for k in range(programs.spans[kind, 1], programs.spans[kind, 2]):
        operation, first, second, place = code[k, 0], code[k, 1], code[k, 2], code[k, 3]
        value, error = registers[first, VALUE], registers[first, ERROR]
        if operation == CONSTANT:
            value, error = numbers[place], 0.0
        elif operation == ADD_MULTIPLE:
            added = numbers[place] * registers[second, VALUE]
            value += added
            error += abs(numbers[place]) * registers[second, ERROR] + abs(added) * _EPSILON
        elif operation == PRODUCT:
            factor, doubt = registers[second, VALUE], registers[second, ERROR]
            value, error = value * factor, abs(value) * doubt + (abs(factor) + doubt) * error
        elif operation == ROOT:
            value = math.sqrt(max(value, 0.0))
            error = error / value if value * value > error else math.sqrt(error)
        elif operation == STEPWISE:
            value, error = _step_of(numbers, place, second, value, error)
        elif operation == LIMIT:
            step, scale, strict = numbers[place], numbers[place + 1], second
            if 4 * error < step:
                value, error = value + step * (strict - 0.5), 0.0
            overload += min(value * scale, 1e9) + 1e-9 if value > error else 0.0
            unsure |= not (value > error or value < -error)
        else:
            step, unit = numbers[place], numbers[place + 1]
            if 4 * error < step:
                cost = math.floor(value / step + 0.5) * numbers[place + 2]
            else:
                cost = max(0.0, value - error) / unit
                unsure |= not error <= value * _COST_ERROR
        registers[k, VALUE], registers[k, ERROR] = value, error + abs(value) * _EPSILON
    return float(UNSURE if unsure and not overload else overload), float(cost)


@helper
def _with_one_more(programs: Programs, k: int, index: int) -> float:
    code, numbers, indices = programs.code, programs.numbers, programs.indices
    operation, column, place = code[k, 0], code[k, 1], code[k, 2]
    held = float(programs.registers[k, HELD])
    if operation == TOTAL:
        held += numbers[column + index]
    elif operation == PIECES:
        held += 1.0
    elif operation == GREATEST:
        held = max(held, numbers[column + index])
    elif operation == ALL_BUT_LAST:
        is_last = indices[place + index] > programs.registers[k, LAST_RANK]
        held += programs.registers[k, LAST_VALUE] if is_last else numbers[column + index]
    elif operation == FEW_LABELS:
        words = code[k, 4]
        for word in range(words):
            new = indices[place + index * words + word] & ~programs.marks[code[k, 3] + word]
            held += _ones(new)
    elif operation == LABELS:
        held += _new_labels(programs, k, index, False)
    else:
        for moment in range(indices[place + 2 * index], indices[place + 2 * index + 1]):
            held = max(held, programs.loads[code[k, 3] + moment] + numbers[column + index])
    return held


@helper
def _take_in_turn(programs: Programs, k: int, types: Ints, copies: Ints, length: int) -> float:
    """The last piece is never added, since taking it off again would lose digits."""
    column, ranks = programs.code[k, 1], programs.code[k, 2]
    held, last, last_rank = 0.0, 0.0, -1
    for j in range(length):
        value, rank = programs.numbers[column + types[j]], programs.indices[ranks + types[j]]
        if rank > last_rank:
            held += last + (copies[j] - 1) * value
            last, last_rank = value, rank
        else:
            held += copies[j] * value
    programs.registers[k, LAST_VALUE], programs.registers[k, LAST_RANK] = last, last_rank
    return held


@helper
def _take_in_bits(programs: Programs, k: int, types: Ints, length: int) -> float:
    sets, marks, words = programs.code[k, 2], programs.code[k, 3], programs.code[k, 4]
    labels = 0
    for word in range(words):
        union = 0
        for j in range(length):
            union |= programs.indices[sets + types[j] * words + word]
        programs.marks[marks + word] = union
        labels += _ones(union)
    return float(labels)


def _ones_in_python(bits: int) -> int:
    return int(bits).bit_count()


@helper_for(_ones_in_python)
def _ones(bits: int) -> int:
    """The compiler knows this loop as one instruction."""
    ones = 0
    while bits:
        bits &= bits - 1
        ones += 1
    return ones


@helper
def _new_labels(programs: Programs, k: int, index: int, mark: bool) -> float:
    """The weight of a type's labels that the bin does not hold yet."""
    weights, starts, marks = programs.code[k, 1], programs.code[k, 2], programs.code[k, 3]
    weight, this_bin = 0.0, programs.marks[0]
    for entry in range(programs.indices[starts + index], programs.indices[starts + index + 1]):
        label = programs.indices[entry]
        if programs.marks[marks + label] != this_bin:
            weight += programs.numbers[weights + label]
            if mark:
                programs.marks[marks + label] = this_bin
                programs.marks[1] += 1
    return weight


@helper
def _take_in_windows(programs: Programs, k: int, types: Ints, copies: Ints, length: int) -> float:
    column, windows, start = programs.code[k, 1], programs.code[k, 2], programs.code[k, 3]
    loads = programs.loads[start : start + programs.code[k, 4]]
    for moment in range(len(loads)):
        loads[moment] = 0.0
    highest = 0.0
    for j in range(length):
        window, load = windows + 2 * types[j], copies[j] * programs.numbers[column + types[j]]
        for moment in range(programs.indices[window], programs.indices[window + 1]):
            loads[moment] += load
            highest = max(highest, loads[moment])
    return highest


@helper
def _step_of(
    numbers: Floats, place: int, limits: int, value: float, error: float
) -> tuple[float, float]:
    """At `place` stand the step of the measure and its limits, the limits, and the values."""
    step = numbers[place]
    error += abs(value) * _EPSILON
    low = value - (step / 2 if 4 * error < step else error)
    high = low if 4 * error < step else value + error
    first, stop = 0, limits
    while first < stop:
        middle = (first + stop) >> 1
        first, stop = (middle + 1, stop) if numbers[place + 1 + middle] < low else (first, middle)
    while stop < limits and numbers[place + 1 + stop] <= high:
        stop += 1
    least, most = numbers[place + 1 + limits + first], numbers[place + 1 + limits + stop]
    return (least + most) / 2, (most - least) / 2 + most * _EPSILON
