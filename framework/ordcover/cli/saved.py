"""Which of a file's plans is for which order."""

from collections.abc import Iterator, Mapping, Sequence

from ordcover.errors import InputError
from ordcover.instance import Instance
from ordcover.model.digest import instance_digest
from ordcover.verification.reading import saved_plans


def paired_plans(
    instances: Sequence[Instance], path: str
) -> Iterator[tuple[Instance | None, object]]:
    """Plans find their instances by digest, then by name, and those left over by position."""
    open_plans = dict(enumerate(saved_plans(path)))
    if not open_plans:
        raise InputError(f"{path}: the file holds no plan")
    chosen: dict[int, object] = {}
    marks = [
        {"instance_digest": instance_digest(one.problem, one), "name": one.name}
        for one in instances
    ]
    for keys in (("instance_digest", "name"), ("instance_digest",), ("name",), ()):
        for number, mark in enumerate(marks):
            for place, plan in open_plans.items() if number not in chosen else ():
                if all(isinstance(plan, Mapping) and plan.get(key) == mark[key] for key in keys):
                    chosen[number] = open_plans.pop(place)
                    break
    yield from ((instance, chosen.get(number)) for number, instance in enumerate(instances))
    yield from ((None, plan) for plan in open_plans.values())
