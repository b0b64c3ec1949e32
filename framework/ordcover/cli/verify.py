"""`ordcover verify`."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict

import click

from ordcover.cli.options import Reader, instance_options
from ordcover.cli.terminal import say
from ordcover.errors import InputError, InvalidPlanError
from ordcover.instance import Instance
from ordcover.model.digest import instance_digest
from ordcover.verification import verify
from ordcover.verification.reading import parse_plan, saved_plans


@click.command("verify")
@click.argument("instance_file", metavar="INSTANCE")
@click.argument("plan_file", metavar="PLAN")
@click.option("--json", "as_json", is_flag=True, help="Print each verdict as a line of JSON.")
@instance_options
def command(instance_file: str, plan_file: str, as_json: bool, reader: Reader) -> None:
    """Check a plan and the reason for its bound, exactly.

    Read INSTANCE with the flags that it was solved with. PLAN is what `solve --json` wrote. The
    exit status is 1 if a plan is refuted.
    """
    plans = saved_plans(plan_file)
    if not plans:
        raise InputError(f"{plan_file}: the file holds no plan")
    instances = reader.load_all(instance_file)
    refuted = False
    for instance, saved in _pairs(instances, plans):
        name = instance and instance.name
        lead = f"{name}: " if name and len(instances) > 1 else ""
        try:
            if instance is None:
                raise InvalidPlanError(f"a plan is for no instance in {instance_file}")
            if saved is None:
                raise InvalidPlanError(f"{plan_file} has no plan for this instance")
            verdict = verify(instance, parse_plan(saved, plan_file))
        except InvalidPlanError as error:
            refuted = True
            fields = {"name": name, "status": "refuted", "reason": str(error)}
            say(json.dumps(fields) if as_json else f"{lead}Refuted: {error}.", err=not as_json)
        else:
            say(json.dumps({"name": name, **asdict(verdict)}) if as_json else f"{lead}{verdict}")
    if refuted:
        raise SystemExit(1)


def _pairs(
    instances: Sequence[Instance], plans: Sequence[object]
) -> Iterator[tuple[Instance | None, object]]:
    """Plans find their instances by digest, then by name, and those left over by position."""
    open_plans = dict(enumerate(plans))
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
