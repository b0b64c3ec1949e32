"""`ordcover solve`."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, redirect_stdout
from pathlib import Path

import click

from ordcover.batch.dispatch import Batch, Workers
from ordcover.batch.job import Options, Outcome
from ordcover.cli.delivery import Delivery
from ordcover.cli.options import PLUGIN_FILES, Reader, instance_options
from ordcover.cli.progress import ProgressLine
from ordcover.cli.terminal import say
from ordcover.errors import OrdcoverError
from ordcover.files.writing import check_output
from ordcover.instance import Instance
from ordcover.solving import METHODS

Order = tuple[str | None, Instance | OrdcoverError]
"""A name, with the instance or with the reason why its file cannot be read."""


@click.command("solve")
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option("--method", metavar="M", default="auto", help=f"One of {', '.join(METHODS)}.")
@click.option("--time-limit", metavar="S", default=30.0, help="Seconds for each order (30).")
@click.option("--max-gap", metavar="G", default=0.0, help="Stop at this gap; 0.01 is 1% (0).")
@click.option("--seed", metavar="N", default=0, help="The seed of all random choices (0).")
@click.option("--solver", metavar="NAME", help="Solve the LPs with this cvxpy solver.")
@click.option("--json", "as_json", is_flag=True, help="Print each plan as one line of JSON.")
@click.option(
    "-o",
    "--output",
    "outputs",
    metavar="OUT",
    multiple=True,
    help="Write a .json, .jsonl, .csv, .xlsx, .svg or .html file. May be repeated.",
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
    time_limit: float,
    max_gap: float,
    seed: int,
    solver: str | None,
    as_json: bool,
    outputs: Sequence[str],
    jobs: int | None,
    scheduler: str | None,
    reader: Reader,
) -> None:
    """Find a plan and a proved lower bound for each order.

    A FILE is an instance in JSON, a cut list in CSV, TSV or XLSX, or a benchmark file.
    Ctrl-C stops the search and gives the best plan so far.
    """
    options = Options(method, time_limit, seed, solver, max_gap)
    options.check()
    if jobs and scheduler is not None:
        raise click.UsageError("give --jobs or --scheduler, not both")
    inputs = [*files, *context.meta[PLUGIN_FILES], *filter(None, [reader.stock])]
    for path in outputs:
        check_output(path, inputs)

    stdout = sys.stdout
    # What a plugin prints must not get between the plans.
    with redirect_stdout(sys.stderr):
        orders = [order for file in files for order in _orders(file, reader)]
        delivery = Delivery([name for name, _ in orders], stdout, as_json, outputs)
        readable = sum(isinstance(order, Instance) for _, order in orders)
        with _workers(jobs, scheduler, readable) as workers:
            try:
                _solve(orders, options, workers, delivery)
            finally:
                delivery.finish()
    context.exit(delivery.status)


def _orders(file: str, reader: Reader) -> list[Order]:
    try:
        return [(instance.name, instance) for instance in reader.load_all(file)]
    except OrdcoverError as error:
        return [(Path(file).name, error)]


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
    orders: Sequence[Order], options: Options, workers: Workers | None, delivery: Delivery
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
        Batch(instances, options, arrived).run(workers, line.update)
