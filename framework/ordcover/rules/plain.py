"""Formulas that say just what a ready-made rule says. Reports and named bounds know those."""

import math
from collections.abc import Sequence

from ordcover.model.numbers import Exact, simplify
from ordcover.model.rule import Rule
from ordcover.rules.atoms.atom import Atom
from ordcover.rules.atoms.distinct import Distinct
from ordcover.rules.atoms.sums import Pieces, Total
from ordcover.rules.capacity import Capacity
from ordcover.rules.costs import Cost, FixedCost
from ordcover.rules.formula import Formula
from ordcover.rules.limits import MaxClasses, MaxPieces, Only
from ordcover.rules.linear import quotient


def plain_form(rule: Rule) -> Rule:
    """The ready-made rule that allows the same bins, or else the rule itself."""
    if not isinstance(rule, Formula):
        return rule
    summands, constant = rule.atom.summands()
    leaves = {atom for atom in rule.atom.walk() if atom.lead()}
    if rule.atom.is_flat and len(leaves) == 1:
        rows = range(rule.atom.rows or 0)
        return Only.among(len(rows), (row for row in rows if rule.allows({row: 1})))
    if not summands or constant > 0 or (rule.strict and not constant):
        return rule
    if all(isinstance(atom, Pieces) for _, atom in summands):
        return MaxPieces(_most(-constant, sum(factor for factor, _ in summands), rule.strict))
    if all(isinstance(atom, Pieces | Total) for _, atom in summands):
        return _capacity(summands, -constant, rule.strict) or rule
    (factor, atom), *others = summands
    if isinstance(atom, Distinct) and atom.is_single and atom.is_unweighted and not others:
        return MaxClasses(atom.labels, _most(-constant, factor, rule.strict))
    return rule


def plain_cost(rule: Cost) -> Cost:
    """A cost that is the same for every bin is a `FixedCost`."""
    return FixedCost(rule.atom.constant) if type(rule) is Cost and not rule.atom.parts else rule


def _most(room: Exact, each: Exact, strict: bool) -> int:
    return math.ceil(quotient(room, each)) - 1 if strict else room // each


def _capacity(summands: Sequence[tuple[Exact, Atom]], room: Exact, strict: bool) -> Rule | None:
    """What each piece adds besides its size is a gap, of which the capacity spares one."""
    gap = sum(factor for factor, atom in summands if isinstance(atom, Pieces))
    totals = [(factor, atom) for factor, atom in summands if isinstance(atom, Total)]
    if room < gap:
        return None
    unit, sizes = totals[0][0], totals[0][1].values
    if len(totals) > 1:
        columns = ([factor * value for value in atom.values] for factor, atom in totals)
        unit, sizes = 1, [simplify(sum(parts)) for parts in zip(*columns, strict=True)]
    capacity = Capacity((), quotient(room - gap, unit), gap=quotient(gap, unit), strict=strict)
    capacity.columns = [sizes]  # Not a copy: kinds that share their sizes share their pricing.
    return capacity
