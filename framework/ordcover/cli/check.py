"""`ordcover check`."""

import click

from ordcover.cli.options import Reader, instance_options
from ordcover.cli.terminal import say
from ordcover.instance import Instance
from ordcover.report.faults import author_traceback
from ordcover.report.wording import counted
from ordcover.testing.checks import CHECKS, run_checks
from ordcover.testing.oracle_checks import stricter_than_tests
from ordcover.testing.subject import Subject


@click.command("check")
@click.argument("file")
@click.option(
    "--seed", type=click.IntRange(min=0), default=0, metavar="N", help="Another sample of cases."
)
@instance_options
def command(file: str, seed: int, reader: Reader) -> None:
    """Test the promises of the plugin behind the instance in FILE.

    The exit status is 1 if one is broken.
    """
    kept = [_check(instance, seed) for instance in reader.load_all(file)]
    if not all(kept):
        raise SystemExit(1)


def _check(instance: Instance, seed: int) -> bool:
    say(f"Checking {instance.problem}" + (f" on {instance.name}" if instance.name else ""))
    width = max(len(check.name) for check in CHECKS)
    subject, errors = Subject(instance, seed), []
    for check, cases, error in run_checks(subject):
        passed = f"ok, {counted(cases, 'case')}" if cases else "does not apply"
        say(f"  {check.name:{width}}  {'BROKEN' if error else passed}")
        errors.append(error)
    for check in CHECKS[len(errors) :]:
        say(f"  {check.name:{width}}  not tried")
    for error in filter(None, errors):
        say("\n".join(filter(None, (f"\nBroken: {error}", author_traceback(error)))))
    if not any(errors):
        say(_conclusion(subject))
    return not any(errors)


def _conclusion(subject: Subject) -> str:
    if not subject.sample:
        return "Nothing is ordered, so nothing was tried."
    doubts = (
        f"No item that was tried fits {kind.label}, so little of it was tested. Does its cost or "
        "test lack a `return`?"
        for kind in subject.unused_kinds()
    )
    return "\n".join(["No broken promise was found.", *doubts, *stricter_than_tests(subject)])
