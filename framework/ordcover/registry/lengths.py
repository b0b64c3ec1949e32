"""What a problem says of its bins' lengths, beyond its oracles."""

from ordcover.instance import Instance
from ordcover.model.numbers import Exact
from ordcover.registry.blame import blaming
from ordcover.registry.guards import quantity
from ordcover.registry.problems import problem_of


def trim_of(instance: Instance) -> Exact:
    """How much longer every bin is than its oracle's capacity."""
    return _length(instance, "ordcover_trim") or 0


def min_offcut_of(instance: Instance) -> Exact | None:
    """The shortest offcut that is reusable; None if none is."""
    return _length(instance, "ordcover_min_offcut")


def _length(instance: Instance, hook: str) -> Exact | None:
    problem = problem_of(instance)
    answer = problem.call(hook, instance=instance)
    with blaming(f"the answer of {problem.name!r} to {hook}"):
        return None if answer is None else quantity(answer)
