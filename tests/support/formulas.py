"""Random formulas, each with a meaning that is worked out apart from ordcover."""

import operator
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction
from functools import cache
from itertools import product
from random import Random
from typing import Literal, NamedTuple

import ordcover as oc

DIGITS = Context(prec=120)
TIE = Fraction(1, 10**40)
"""Roots are taken to 120 digits, and values that differ by less than this are equal."""


class Written(NamedTuple):
    """A term or a rule, and its meaning for a list of rows with one entry for each piece."""

    formula: object
    meaning: Callable


def square_root(value):
    value = max(Fraction(value), 0)
    return Fraction(DIGITS.sqrt(DIGITS.divide(Decimal(value.numerator), value.denominator)))


class Author:
    """Writes terms that are zero or more, and rules that bind, for rows with these counts."""

    def __init__(self, rng, counts):
        self.rng, self.rows = rng, range(len(counts))
        self.has_dust = False
        self.bins = [
            [row for row, n in enumerate(copies) for _ in range(n)]
            for copies in product(*(range(n + 1) for n in counts))
            if any(copies)
        ]

    def number(self):
        return self.rng.choice([0, 1, 1, 2, 3, 5, Fraction(1, 3), Fraction(5, 2)])

    def column(self):
        rng = self.rng
        unit = rng.choice([1, 1, 1, 1, Fraction(1, 10), Fraction(2, 7), 10**12])
        dust = Fraction(1, 10**22) if rng.random() < 0.1 else 0
        self.has_dust |= bool(dust)
        low = rng.choice([0, 1, 3])
        return [rng.randint(low, 8) * unit + dust * rng.randint(0, 2) for _ in self.rows]

    def leaf(self):
        rng, values = self.rng, self.column()
        keys = [rng.randint(0, 3) for _ in self.rows]
        match rng.choice(["total", "total", "last", "pieces", "largest", "distinct", "peak"]):
            case "total":
                return Written(oc.total(values), lambda held: sum(values[i] for i in held))
            case "last":

                def all_but_last(held):
                    return sum(v for _, v in sorted((keys[i], values[i]) for i in held)[:-1])

                return Written(oc.total(values, without_last=keys), all_but_last)
            case "pieces":
                return Written(oc.pieces(), len)
            case "largest":
                return Written(oc.largest(values), lambda held: max(values[i] for i in held))
            case "distinct":
                return self.distinct()
        ends = [start + rng.randint(0, 3) for start in keys]

        def highest(held):
            return max(sum(values[i] for i in held if keys[i] <= t < ends[i]) for t in range(7))

        return Written(oc.peak(values, keys, ends), highest)

    def distinct(self):
        rng = self.rng
        single = rng.random() < 0.4
        sets = [rng.sample("abcde", 1 if single else rng.randint(0, 3)) for _ in self.rows]
        weights = {label: self.number() for label in "abcde"} if rng.random() < 0.5 else None

        def weight(held):
            return sum(weights[k] if weights else 1 for k in {k for i in held for k in sets[i]})

        return Written(oc.distinct([own[0] for own in sets] if single else sets, weights), weight)

    def term(self, depth, rises=True, roots=True):
        rng = self.rng
        if depth <= 0 or rng.random() < 0.2:
            if rises:
                return self.leaf()
            values = self.column()
            return Written(oc.smallest(values), lambda held: min(values[i] for i in held))
        a, of_a = self.term(depth - 1, rises, roots)
        number = self.number()
        match rng.choice(["+", "+", "*", "times", "plus", "sqrt", "stepwise", "minus"]):
            case "+" | "*" as sign:
                join = operator.add if sign == "+" else operator.mul
                b, of_b = self.term(depth - 1, rises, roots)
                return Written(join(a, b), lambda held: join(of_a(held), of_b(held)))
            case "sqrt" if roots:
                return Written(oc.sqrt(a), lambda held: square_root(of_a(held)))
            case "stepwise":
                return self.stepwise(a, of_a)
            case "minus" if rises:
                b, of_b = self.term(depth - 1, False, roots)
                top = self.near(max(of_b([row]) for row in self.rows)) + 1
                return Written(top + a - b, lambda held: top + of_a(held) - of_b(held))
            case "plus":
                return Written(a + number, lambda held: of_a(held) + number)
        return Written(number * a, lambda held: number * of_a(held))

    def stepwise(self, term, meaning):
        limits = sorted({self.near(meaning(self.rng.choice(self.bins))) for _ in range(3)})
        steps = list(zip(limits, sorted(self.rng.sample(range(9), len(limits))), strict=True))

        def tariff(held):
            return next((v for limit, v in steps if meaning(held) <= limit + TIE), steps[-1][1])

        return Written(oc.stepwise(term, steps), tariff)

    def near(self, value):
        """The value itself, unless it came from a root."""
        value = Fraction(value)
        return value if value.denominator < 10**30 else value.limit_denominator(1000)

    def rule(self):
        rng = self.rng
        if rng.random() < 0.1:
            rows = rng.sample(self.rows, max(1, len(self.rows) - 1))
            return Written(oc.Only(rows), lambda held: set(held) <= set(rows))
        a, of_a = self.term(rng.randint(0, 2))
        b, of_b = 0, lambda held: 0
        if rng.random() < 0.3:
            b, of_b = self.term(rng.randint(0, 1), rises=False)
        elif rng.random() < 0.15:
            c, of_c = self.term(0)
            b, of_b = -c, lambda held: -of_c(held)
        samples = [rng.choice(self.bins), *([row] for row in self.rows if rng.random() < 0.95)]
        room = self.near(max(of_a(held) - of_b(held) for held in samples))
        if rng.random() < 0.2:
            rule = a < b + room if rng.random() < 0.5 else room + b > a
            return Written(rule, lambda held: of_a(held) < of_b(held) + room - TIE)
        rule = a <= b + room if rng.random() < 0.5 else room + b >= a
        return Written(rule, lambda held: of_a(held) <= of_b(held) + room + TIE)

    def kind(self):
        rules = [self.rule() for _ in range(self.rng.choice([1, 1, 2, 3]))]
        costs = [self.term(self.rng.randint(0, 2), roots=False) for _ in range(2)]
        costs = costs[: self.rng.choice([0, 0, 1, 1, 2])]

        def cost(held):
            if not all(obeys(held) for _, obeys in rules):
                return None
            return sum(meaning(held) for _, meaning in costs) if costs else 1

        written = [rule for rule, _ in rules] + [oc.Cost(term) for term, _ in costs]
        return Written(written, cost)


class Invented(oc.Instance):
    """Its rules follow from the seed."""

    problem: Literal["invented"] = "invented"
    seed: int
    items: list[oc.Item]


@dataclass
class Case:
    counts: list[int]
    bins: list[list[int]]
    kinds: list[Written]
    seed: int
    has_dust: bool
    """True if some numbers have more digits than compiled code holds."""

    @property
    def instance(self):
        oc.register(globals())
        return Invented(seed=self.seed, items=[{"count": n} for n in self.counts])

    def optimum(self):
        """The least cost of any plan; None if there is none."""
        offers = [
            (Counter(held), cost)
            for held in self.bins
            for _, meaning in self.kinds
            if (cost := meaning(held)) is not None
        ]

        @cache
        def best(left):
            if not any(left):
                return 0
            first = next(row for row, n in enumerate(left) if n)
            rests = (
                (tuple(n - held[row] for row, n in enumerate(left)), cost)
                for held, cost in offers
                if held[first]
            )
            tails = ((best(rest), cost) for rest, cost in rests if min(rest) >= 0)
            return min((tail + cost for tail, cost in tails if tail is not None), default=None)

        return best(tuple(self.counts))


@cache
def case(seed):
    rng = Random(seed)
    counts = [rng.choice([1, 1, 1, 2, 3]) for _ in range(rng.randint(3, 5))]
    author = Author(rng, counts)
    kinds = [author.kind() for _ in range(rng.choice([1, 1, 2]))]
    return Case(counts, author.bins, kinds, seed, author.has_dust)


@oc.hookimpl
def ordcover_problem():
    return Invented


@oc.hookimpl
def ordcover_feasibility_oracle(instance):
    return [oc.RuleOracle(*rules) for rules, _ in case(instance.seed).kinds]
