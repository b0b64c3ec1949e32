"""The combinatorial bounds that a certificate may name, each computed afresh."""

import math
import re
import reprlib
from collections.abc import Iterable
from fractions import Fraction
from itertools import pairwise
from typing import Any

from ordcover.errors import InvalidPlanError
from ordcover.model.certificate import Certificate
from ordcover.model.numbers import Exact, simplify
from ordcover.rules.capacity import Capacity
from ordcover.rules.limits import MaxPieces
from ordcover.verification.axes import capacity_axes, piece_axes
from ordcover.verification.kinds import Facts, Kind

_NUMBER = re.compile(r"[0-9]{1,2000}(\.[0-9]{1,2000}|/[1-9][0-9]{0,2000})?")
_TOO_LARGE = 10**250


def certificate_number(text: object, role: str) -> Exact:
    """A certificate's exact text: a decimal or a fraction, zero or more."""
    if (
        isinstance(text, str)
        and _NUMBER.fullmatch(text)
        and (number := Fraction(text)) < _TOO_LARGE
    ):
        return simplify(number)
    raise _malformed(f"its {role} must be a number, zero or more, not {reprlib.repr(text)}")


def named_bound(facts: Facts, certificate: Certificate) -> Exact:
    """The bound that a certificate other than `prices` gives."""
    parameters = certificate.parameters or {}
    if certificate.kind == "none":
        return 0
    if certificate.kind == "chain":
        return _chain_bound(facts, parameters)
    if len(facts.in_stock) != 1:
        raise _malformed(f"the {certificate.kind} bound needs exactly one kind of bin")
    (kind,) = facts.in_stock
    rule = kind.rules[_whole(parameters, "rule", 0, len(kind.rules) - 1)]
    if certificate.kind == "pieces" and isinstance(rule, MaxPieces):
        bins = Fraction(facts.pieces, max(rule.limit, 1))
    elif certificate.kind != "pieces" and isinstance(rule, Capacity) and not rule.exempt:
        bins = _bins_by_size(facts, rule, certificate.kind, parameters)
    else:
        raise _malformed(f"the {certificate.kind} bound does not apply to the rule that it names")
    return math.ceil(bins) * kind.least_cost


def _bins_by_size(facts: Facts, rule: Capacity, name: str, parameters: dict[str, Any]) -> Fraction:
    """Each function of the weights is dual feasible: over a bin it adds up to at most `room`."""
    dimension = _whole(parameters, "dimension", 0, len(rule.limits) - 1)
    if not (unit := certificate_number(str(parameters.get("unit")), "unit")):
        raise _malformed("its unit is 0")
    padded = Fraction(rule.limits[dimension] + rule.gap, unit)
    room = math.ceil(padded) - 1 if rule.strict else math.floor(padded)
    if room <= 0:
        return Fraction(0)
    weights: list[Exact] = [(rule.columns[dimension][row] + rule.gap) // unit for row in facts.rows]
    if name != "volume":
        small = _whole(parameters, "threshold", 0, room // 2)
        weights = [room if w > room - small else 0 if w < small else w for w in weights]
    if name == "fekete-schepers":
        k = _whole(parameters, "k", 1)
        weights = [
            Fraction((k + 1) * w // room * room, k) if (k + 1) * w % room else w for w in weights
        ]
    counted = zip(facts.rows, weights, strict=True)
    return Fraction(sum(facts.counts[row] * weight for row, weight in counted), room)


def _chain_bound(facts: Facts, parameters: dict[str, Any]) -> Exact:
    rows, k = parameters.get("rows"), _whole(parameters, "k", 1)
    if not isinstance(rows, list) or not rows or len(set(rows)) < len(rows):
        raise _malformed("its rows must be a list without repeats")
    if not 0 <= min(rows) <= max(rows) < len(facts.counts):
        raise _malformed("it lists a row that does not exist")
    last = rows[-1]
    for row in rows[:-1]:
        if not facts.order.replaces(last, row):
            raise _malformed(f"{facts.label(last)} does not replace {facts.label(row)}")
    smallest = {last: k + 1}
    if all(facts.order.replaces(after, before) for before, after in pairwise(rows)):
        smallest, wanted = {}, k + 1
        for row in reversed(rows):
            if copies := min(wanted, facts.counts[row]):
                smallest[row], wanted = copies, wanted - copies
        smallest[last] = smallest.get(last, 0) + wanted
    for kind in facts.in_stock:
        if kind.cost(smallest) is not None:
            raise _malformed(f"the {k + 1} smallest pieces of its rows do fit in {kind.label}")
    alone = [cost for kind in facts.in_stock if (cost := kind.cost({last: 1})) is not None]
    return math.ceil(Fraction(sum(facts.counts[row] for row in rows), k)) * min(alone, default=0)


def plain_bound(facts: Facts) -> Exact:
    """A bound that needs no certificate: the dearest item, or each item's share of a bin."""
    bounds = [max(_cheapest([kind.alone for kind in facts.in_stock]).values(), default=0)]
    for shares in zip(*map(_shares, facts.in_stock), strict=False):
        bounds.append(sum(facts.counts[row] * price for row, price in _cheapest(shares).items()))
    return max(bounds)


def _shares(kind: Kind) -> list[dict[int, Exact]]:
    """For each axis, prices that add up to no more than the cost of any bin of this kind."""
    rows = list(kind.alone)
    return [
        {row: Fraction(axis.weights[row] * kind.alone[row], axis.room or 1) for row in rows}
        for axis in capacity_axes(kind, rows) + piece_axes(kind, rows)
    ]


def _cheapest(offers: Iterable[dict[int, Exact]]) -> dict[int, Exact]:
    least: dict[int, Exact] = {}
    for offer in offers:
        least |= {row: min(cost, least.get(row, cost)) for row, cost in offer.items()}
    return least


def _whole(parameters: dict[str, Any], name: str, low: int, high: float = math.inf) -> int:
    value = parameters.get(name)
    if not isinstance(value, int) or not low <= value <= high:
        raise _malformed(f"its {name} cannot be {reprlib.repr(value)}")
    return value


def _malformed(why: str) -> InvalidPlanError:
    return InvalidPlanError(f"the certificate does not hold: {why}")
