"""The one list of checks, each named after a promise."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from ordcover.errors import PluginError
from ordcover.testing import oracle_checks, order_checks, tiny_checks
from ordcover.testing.subject import Subject


class Check(NamedTuple):
    """`test` raises PluginError with a counterexample, or returns how many cases it tried."""

    name: str
    promise: str
    test: Callable[[Subject], int]

    def run(self, subject: Subject) -> int:
        """Like `test`, with the promise at the start of the message."""
        try:
            return self.test(subject)
        except PluginError as error:
            raise PluginError(f"{self.name} ({self.promise}): {error}") from error.__cause__


CHECKS = (
    Check("costs", "a cost is None, or zero or more, and the same each time", oracle_checks.costs),
    Check("reflexive", "every item replaces itself", order_checks.reflexive),
    Check("transitive", "what replaces a replacement replaces the item", order_checks.transitive),
    Check("chains", "each item of a chain replaces those before it", order_checks.chains),
    Check("subsets", "taking a copy out keeps the fit, at no greater cost", oracle_checks.subsets),
    Check("replacements", "a swap keeps the fit, at no greater cost", oracle_checks.replacements),
    Check("cost-step", "every cost is a multiple of cost_step", oracle_checks.cost_step),
    Check("capacities", "what fits obeys the declared capacities", oracle_checks.capacities),
    Check("pseudo-sizes", "from 0 to 1, never greater for a replacement", order_checks.sizes),
    Check("alpha", "the pseudo sizes in a bin add up to at most alpha", order_checks.alpha),
    Check("pricer", "pricing agrees with enumeration", tiny_checks.pricer),
    Check("brute-force", "tiny cases agree with brute force", tiny_checks.brute_force),
)


class Outcome(NamedTuple):
    """With no cases and no error, the check did not apply."""

    check: Check
    cases: int = 0
    error: PluginError | None = None


def run_checks(subject: Subject) -> Iterator[Outcome]:
    """Each check in turn. All rest on the oracle's answers, so they end if those are unusable."""
    _ = subject.order  # An order that cannot be made is one fault, not five broken promises.
    for check in CHECKS:
        try:
            yield Outcome(check, check.run(subject))
        except PluginError as error:
            yield Outcome(check, error=error)
            if check.test in (oracle_checks.costs, oracle_checks.cost_step):
                return
