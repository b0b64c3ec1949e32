"""`ordcover solve`."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, redirect_stdout
from pathlib import Path

import click

from ordcover.batch.dispatch import Batch, Workers
from ordcover.batch.job import Options, Outcome
from ordcover.cli.bins import bins_option, without_capacity
from ordcover.cli.delivery import Delivery
from ordcover.cli.options import PLUGIN_FILES, Reader, instance_options
from ordcover.cli.progress import ProgressLine
from ordcover.cli.terminal import say
from ordcover.errors import OrdcoverError
from ordcover.files.writing import check_output
from ordcover.goals.second import PREFERENCES, Preference
from ordcover.instance import Instance
from ordcover.plan import Plan
from ordcover.solving import METHODS, USUAL_LIMIT

Order = tuple[str | None, Instance | OrdcoverError]
"""A name, with the instance or with the reason why its file cannot be read."""


@click.command("solve")
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option("--method", metavar="M", default="auto", help=f"One of {', '.join(METHODS)}.")
@click.option("--time-limit", metavar="S", type=float, help="Seconds for each order (30).")
@click.option("--max-gap", metavar="G", default=0.0, help="Stop at this gap; 0.01 is 1% (0).")
@click.option("--seed", metavar="N", default=0, help="The seed of all random choices (0).")
@click.option("--solver", metavar="NAME", help="Solve the LPs with this cvxpy solver.")
@click.option(
    "--prefer",
    type=click.Choice(PREFERENCES),
    help="At no greater cost, seek the fewest distinct bins or the longest offcuts.",
)
@click.option("--partial", is_flag=True, help="If the stock is too small, plan what fits.")
@click.option("--start", metavar="PLAN", help="Start from this saved plan, and cost no more.")
@bins_option
@click.option("--json", "as_json", is_flag=True, help="Print each plan as one line of JSON.")
@click.option(
    "-o",
    "--output",
    "outputs",
    metavar="OUT",
    multiple=True,
    help="Write a .json, .jsonl, .csv, .xlsx, .svg or .html file. May be repeated.",
)
@click.option(
    "--stock-left", metavar="FILE", help="Write the stock after the job, for the next --stock."
)
@click.option(
    "--threads",
    metavar="N",
    type=click.IntRange(min=1),
    help="Threads for each order (the usable cores, up to 4; 1 with --jobs).",
)
@click.option("--jobs", metavar="N", type=click.IntRange(min=1), help="Solve on N processes.")
@click.option("--scheduler", metavar="ADDRESS", help="Solve on this Dask cluster.")
@instance_options
@click.pass_context
def command(
    context: click.Context,
    /,
    files: Sequence[str],
    method: str,
    time_limit: float | None,
    max_gap: float,
    seed: int,
    solver: str | None,
    prefer: Preference | None,
    partial: bool,
    start: str | None,
    bins: int | None,
    as_json: bool,
    outputs: Sequence[str],
    stock_left: str | None,
    threads: int | None,
    jobs: int | None,
    scheduler: str | None,
    reader: Reader,
) -> None:
    """Find a plan and a proved lower bound for each order.

    A FILE is an instance in JSON, a cut list in CSV, TSV or XLSX, or a benchmark file.
    Ctrl-C stops the search and gives the best plan so far.
    """
    time_limit = USUAL_LIMIT if time_limit is None else time_limit
    threads = threads or (1 if jobs else None)
    options = Options(method, time_limit, seed, solver, max_gap, prefer, partial, bins, threads)
    options.check()
    if jobs and scheduler is not None:
        raise click.UsageError("give --jobs or --scheduler, not both")
    if bins is not None:
        others = {
            "--prefer": prefer,
            "--partial": partial,
            "--start": start,
            "--solver": solver,
            "--stock-left": stock_left,
            "--max-gap": max_gap,
        }
        reader = without_capacity(reader, others | {"--method": method != "auto"})
    inputs = [*files, *context.meta[PLUGIN_FILES], *filter(None, [reader.stock, start])]
    for path in outputs:
        check_output(path, inputs)

    stdout = sys.stdout
    # What a plugin prints must not get between the plans.
    with redirect_stdout(sys.stderr):
        orders = [order for file in files for order in _orders(file, reader)]
        instances = [order for _, order in orders if isinstance(order, Instance)]
        starts = [] if start is None else _starts(start, instances)
        if stock_left is not None:
            from ordcover.cli import rack

            rack.check_rack(stock_left, instances, inputs, outputs)
        delivery = Delivery([name for name, _ in orders], stdout, as_json, outputs)
        with _workers(jobs, scheduler, len(instances)) as workers:
            try:
                _solve(orders, starts, options, workers, delivery)
            finally:
                delivery.finish()
                if stock_left is not None and len(instances) == len(orders):
                    rack.write_rack(stock_left, instances, delivery.results)
    context.exit(delivery.status)


def _orders(file: str, reader: Reader) -> list[Order]:
    try:
        return [(instance.name, instance) for instance in reader.load_all(file)]
    except OrdcoverError as error:
        return [(Path(file).name, error)]


def _starts(path: str, instances: Sequence[Instance]) -> list[Plan | None]:
    """Each order's plan in a file. One that has none there starts afresh."""
    from ordcover.cli.saved import paired_plans
    from ordcover.verification.reading import parse_plan

    starts: list[Plan | None] = []
    for instance, saved in paired_plans(instances, path):
        if instance is not None:
            has_bins = saved is not None and not (isinstance(saved, dict) and "reason" in saved)
            starts.append(parse_plan(saved, path) if has_bins else None)
            if not has_bins:
                say(f"{path}: no plan for {instance.name}, which starts afresh", err=True)
    return starts


@contextmanager
def _workers(jobs: int | None, scheduler: str | None, orders: int) -> Iterator[Workers | None]:
    """None where the orders run in this process."""
    if scheduler is not None and orders:
        from ordcover.batch.cluster import Cluster

        with closing(Cluster(scheduler)) as cluster:
            if not cluster.has_workers:
                say(f"Waiting for a worker to join {scheduler}", err=True)
            yield cluster
    elif (count := min(jobs or 1, orders)) > 1:
        from ordcover.batch.processes import Processes

        with closing(Processes(count)) as processes:
            yield processes
    else:
        yield None


def _solve(
    orders: Sequence[Order],
    starts: Sequence[Plan | None],
    options: Options,
    workers: Workers | None,
    delivery: Delivery,
) -> None:
    places, instances = [], []
    for place, (_, order) in enumerate(orders):
        if isinstance(order, Instance):
            places.append(place)
            instances.append(order)
        else:
            delivery.add(place, order)

    def arrived(index: int, outcome: Outcome) -> None:
        with line.order_finished():
            delivery.add(places[index], outcome)

    with ProgressLine(len(instances)) as line:
        Batch(instances, options, arrived, starts).run(workers, line.update)
