"""`ordcover verify`."""

import json
from dataclasses import asdict

import click

from ordcover.cli.bins import bins_option, without_capacity
from ordcover.cli.options import Reader, instance_options
from ordcover.cli.saved import paired_plans
from ordcover.cli.terminal import say
from ordcover.errors import InvalidPlanError
from ordcover.instance import Instance, at_capacity
from ordcover.plan import Plan
from ordcover.verification import verify
from ordcover.verification.reading import parse_plan


@click.command("verify")
@click.argument("instance_file", metavar="INSTANCE")
@click.argument("plan_file", metavar="PLAN")
@click.option("--json", "as_json", is_flag=True, help="Print each verdict as a line of JSON.")
@bins_option
@instance_options
def command(
    instance_file: str, plan_file: str, as_json: bool, bins: int | None, reader: Reader
) -> None:
    """Check a plan and the reason for its bound, exactly.

    Read INSTANCE with the flags that it was solved with. PLAN is what `solve --json` wrote. The
    exit status is 1 if a plan is refuted.
    """
    if bins is not None:
        reader = without_capacity(reader, {})
    instances = reader.load_all(instance_file)
    refuted = False
    for instance, saved in paired_plans(instances, plan_file):
        name = instance and instance.name
        lead = f"{name}: " if name and len(instances) > 1 else ""
        try:
            if instance is None:
                raise InvalidPlanError(f"a plan is for no instance in {instance_file}")
            if saved is None:
                raise InvalidPlanError(f"{plan_file} has no plan for this instance")
            plan = parse_plan(saved, plan_file)
            verdict = verify(_at_plans_capacity(instance, plan, bins) if bins else instance, plan)
        except InvalidPlanError as error:
            refuted = True
            fields = {"name": name, "status": "refuted", "reason": str(error)}
            say(json.dumps(fields) if as_json else f"{lead}Refuted: {error}.", err=not as_json)
        else:
            say(json.dumps({"name": name, **asdict(verdict)}) if as_json else f"{lead}{verdict}")
    if refuted:
        raise SystemExit(1)


def _at_plans_capacity(instance: Instance, plan: Plan, bins: int) -> Instance:
    if plan.balance is None or plan.balance.bins != bins:
        raise InvalidPlanError(f"the plan was not made with --bins {bins}")
    return at_capacity(instance, plan.balance.capacity)
