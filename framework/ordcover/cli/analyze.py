"""`ordcover analyze`."""

import sys
from contextlib import redirect_stdout

import click

from ordcover.analysis import analyze
from ordcover.cli.options import Reader, instance_options
from ordcover.cli.terminal import say
from ordcover.solving import METHODS


@click.command("analyze")
@click.argument("file", metavar="FILE")
@click.option(
    "--method", metavar="M", default="rounding", help=f"One of {', '.join(METHODS)} (rounding)."
)
@click.option("--time-limit", metavar="S", default=30.0, help="Seconds for plan and LP (30).")
@click.option("--seed", metavar="N", default=0, help="The seed of all random choices (0).")
@click.option("--solver", metavar="NAME", help="Solve the LPs with this cvxpy solver.")
@click.option("--json", "as_json", is_flag=True, help="Print each analysis as one line of JSON.")
@instance_options
def command(
    file: str,
    method: str,
    time_limit: float,
    seed: int,
    solver: str | None,
    as_json: bool,
    reader: Reader,
) -> None:
    """Show an order's LP value, a plan's gap to it, and the guarantee.

    It also gives the quantities that the guarantee depends on, and marks each estimate.
    """
    # What a plugin prints must not get between the results.
    with redirect_stdout(sys.stderr):
        instances = reader.load_all(file)
    for place, instance in enumerate(instances):
        with redirect_stdout(sys.stderr):
            analysis = analyze(
                instance, method=method, time_limit=time_limit, seed=seed, solver=solver
            )
        say(analysis.to_json() if as_json else f"\n{analysis}" if place else str(analysis))
