"""The promises of a replacement order, and of the pseudo sizes that follow it."""

from collections import Counter
from fractions import Fraction
from itertools import pairwise

from ordcover.errors import PluginError
from ordcover.model.numbers import exact, nearest_number
from ordcover.model.oracle_size import OracleSize
from ordcover.testing.subject import Pattern, Subject
from ordcover.verification.kinds import Kind

_FLOAT_SLACK = Fraction(1, 10**9)
"""Pseudo sizes may be floats, and no bound rests on them."""


def reflexive(subject: Subject) -> int:
    """On the sampled rows."""
    for row, others in subject.replacements.items():
        if row not in others:
            raise PluginError(f"{subject.label(row)} does not replace itself")
    return len(subject.sample)


def transitive(subject: Subject) -> int:
    """On all triples of the sampled rows."""
    below = subject.replacements
    for i, others in below.items():
        for j in others:
            if missing := set(below[j]) - set(others):
                last, middle, first = map(subject.label, (min(missing), j, i))
                raise PluginError(
                    f"{last} replaces {middle}, which replaces {first}, but {last} does not "
                    f"replace {first}"
                )
    return len(subject.sample) ** 3


def chains(subject: Subject) -> int:
    """An order may bring its own chains."""
    found = subject.order.chains(subject.sample)
    for links in found:
        for i, j in pairwise(links):
            if j not in subject.replacements[i]:
                raise PluginError(
                    f"{subject.label(j)} follows {subject.label(i)} in a chain, but does not "
                    "replace it"
                )
    return len(found)


def sizes(subject: Subject) -> int:
    """Those that the plugin gives. The default ones follow from the oracle's promises."""
    given = subject.system.pseudo_size()
    if isinstance(given, OracleSize):
        return 0
    size = {row: exact(given.size(row)) for row in subject.sample}
    for i in subject.sample:
        if size[i] > 1 + _FLOAT_SLACK:
            raise PluginError(f"{subject.label(i)} has the pseudo size {nearest_number(size[i])}")
    for i, others in subject.replacements.items():
        for j in others:
            if size[j] > size[i] * (1 + _FLOAT_SLACK):
                raise PluginError(
                    f"{subject.label(j)} replaces {subject.label(i)}, but has the pseudo size "
                    f"{nearest_number(size[j])}, above {nearest_number(size[i])}"
                )
    return len(size)


def alpha(subject: Subject) -> int:
    """On patterns that respect the counts."""
    given = subject.system.pseudo_size()
    if given.alpha is None:
        return 0
    limit = exact(given.alpha)
    size = {row: exact(given.size(row)) for row in subject.sample}
    ordered = Counter({row: subject.counts[row] for row in subject.sample})

    def fault(kind: Kind, pattern: Pattern) -> str | None:
        pattern = pattern & ordered
        total = sum(size[row] * copies for row, copies in pattern.items())
        if total <= limit * (1 + _FLOAT_SLACK) or subject.cost(kind, pattern) is None:
            return None
        return (
            f"{subject.describe_in(kind, pattern)} fits and has the pseudo size "
            f"{nearest_number(total)}, but alpha is {nearest_number(limit)}"
        )

    return subject.search(fault)
