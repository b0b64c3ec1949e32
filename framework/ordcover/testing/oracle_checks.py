"""The promises of an oracle."""

import math
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from functools import partial

from ordcover.errors import PluginError
from ordcover.model.numbers import Exact, exact_text
from ordcover.model.rule import Rule
from ordcover.registry.blame import blaming
from ordcover.rules.limits import Custom
from ordcover.rules.oracle import is_made_of_rules
from ordcover.testing.subject import Pattern, Subject
from ordcover.verification.kinds import Kind

_SWAPS_TRIED = 8
_FLOAT_NOISE = 1e-12


def costs(subject: Subject) -> int:
    """Asking raises if the oracle does, or if its answer is no cost."""

    def fault(kind: Kind, pattern: Pattern) -> str | None:
        first = subject.cost(kind, pattern)
        # The order of a mapping's keys must not matter either.
        again = kind.cost(dict(reversed(pattern.items())))
        if first == again:
            return None
        return f"{subject.describe_in(kind, pattern)} costs {first}, but asked again {again}"

    return subject.search(fault)


def subsets(subject: Subject) -> int:
    """Take out one copy; the rest follows by induction."""

    def fault(kind: Kind, pattern: Pattern) -> str | None:
        for row in sorted(pattern) if pattern.total() > 1 else ():
            if harm := _harm(subject, kind, pattern, pattern - Counter([row])):
                return harm
        return None

    return subject.search(fault)


def replacements(subject: Subject) -> int:
    """Swap one copy, for the nearest replacements and for a few others."""
    rng = subject.random("swaps")
    swaps = {}
    for row, others in subject.replacements.items():
        ranked = sorted(set(others) - {row}, key=lambda j: (-len(subject.replacements[j]), j))
        near, far = ranked[: _SWAPS_TRIED // 2], ranked[_SWAPS_TRIED // 2 :]
        swaps[row] = near + far[-1:] + rng.sample(far, min(len(far), _SWAPS_TRIED // 2 - 1))

    def fault(kind: Kind, pattern: Pattern) -> str | None:
        for i in sorted(pattern) if subject.cost(kind, pattern) is not None else ():
            rest = pattern - Counter([i])
            for j in swaps[i]:
                if harm := _harm(subject, kind, pattern, rest + Counter([j])):
                    claim = f"the order says that {subject.label(j)} replaces {subject.label(i)}"
                    return f"{claim}; {harm}"
        return None

    return subject.search(fault) if any(swaps.values()) else 0


def _harm(subject: Subject, kind: Kind, pattern: Pattern, changed: Pattern) -> str | None:
    if (before := subject.cost(kind, pattern)) is None:
        return None
    if (after := subject.cost(kind, changed)) is not None and after <= before:
        return None
    old, new = subject.describe_in(kind, pattern), subject.describe(changed)
    if after is None:
        return f"{old} fits, but {new} does not"
    rise = f"{old} costs {exact_text(before)}, but {new} costs {exact_text(after)}"
    return rise + _float_advice(before, after)


def _float_advice(right: Exact, given: Exact) -> str:
    if not math.isclose(right, given, rel_tol=_FLOAT_NOISE):
        return ""
    return "; floats round, so compute with ints and Fractions, as in Fraction(1, 10) for 0.1"


def cost_step(subject: Subject) -> int:
    """For the kinds that declare one."""

    def fault(kind: Kind, pattern: Pattern) -> str | None:
        if (cost := subject.cost(kind, pattern)) is None or not kind.is_off_step(cost):
            return None
        step = kind.step or 0
        nearest = step and round(Fraction(cost, step)) * step
        return (
            f"{subject.describe_in(kind, pattern)} costs {exact_text(cost)}, "
            f"but cost_step is {exact_text(step)}{_float_advice(nearest, cost)}"
        )

    return subject.search(fault, [kind for kind in subject.kinds if kind.step is not None])


def capacities(subject: Subject) -> int:
    """For the kinds that declare some, or have rules beside a `Custom` test."""

    def fault(kind: Kind, pattern: Pattern) -> str | None:
        for place, rule in enumerate(kind.rules) if subject.cost(kind, pattern) is not None else ():
            label = f"the {type(rule).__name__} at capacities()[{place}]"
            with blaming(label):
                if not rule.allows(dict(pattern)):
                    return f"{subject.describe_in(kind, pattern)} fits, but breaks {label}"
        return None

    declaring = [
        kind
        for kind in subject.kinds
        if kind.rules and (not is_made_of_rules(kind.oracle) or _beside_tests(kind))
    ]
    return subject.search(fault, declaring)


def stricter_than_tests(subject: Subject) -> Iterator[str]:
    """Each capacity that bars a bin which all the other rules, `Custom` ones among them, allow.

    That breaks no promise. But if it was meant only to follow from a test, good plans are lost.
    """
    for kind in subject.sampled_kinds:
        for capacity in _beside_tests(kind) if is_made_of_rules(kind.oracle) else ():
            try:
                subject.search(partial(_barred_only_by, subject, capacity), [kind])
            except PluginError as finding:
                if finding.__cause__ is None:  # A test need not answer for bins that do not fit.
                    yield str(finding)


def _beside_tests(kind: Kind) -> list[Rule]:
    others = [rule for rule in kind.rules if not isinstance(rule, Custom)]
    return others if len(others) < len(kind.rules) else []


def _barred_only_by(subject: Subject, rule: Rule, kind: Kind, pattern: Pattern) -> str | None:
    with blaming("a rule"):
        if any(other.allows(dict(pattern)) == (other is rule) for other in kind.rules):
            return None
    return (
        f"The {type(rule).__name__} beside a Custom test bars {subject.describe_in(kind, pattern)}"
        ", which the test allows. If it should only follow from the test, it is too tight."
    )
