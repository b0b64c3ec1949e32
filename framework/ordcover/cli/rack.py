"""The flag --stock-left."""

import os
from collections.abc import Sequence
from pathlib import Path

from ordcover.cli.terminal import say
from ordcover.errors import InputError
from ordcover.files.stock_left import EXTENSIONS, check_one_stock, stock_left
from ordcover.files.writing import check_output, write_whole
from ordcover.instance import Instance
from ordcover.plan import Plan, Result
from ordcover.registry.lengths import min_offcut_of
from ordcover.report.layout import kinds_of


def check_rack(
    path: str, instances: Sequence[Instance], inputs: Sequence[str], outputs: Sequence[str]
) -> None:
    """Raise InputError now if the stock could not be written after the job."""
    check_output(path, inputs, EXTENSIONS)
    if os.path.realpath(path) in map(os.path.realpath, outputs):
        raise InputError(f"cannot write {path}: it is named by both -o and --stock-left")
    check_one_stock(instances)


def write_rack(path: str, instances: Sequence[Instance], results: Sequence[Result]) -> None:
    """Write what the plans leave of the stock. Without any plan, an older file is worth more."""
    plans = [result if isinstance(result, Plan) else None for result in results]
    if not any(plans):
        return
    jobs = list(zip(instances, plans, strict=True))
    write_whole(stock_left(jobs, Path(path).suffix.lower()), path)
    drops_offcuts = (
        min_offcut_of(instances[0]) is None and len(kinds_of(instances[0])[0].limits) == 1
    )
    say(f"Wrote {path}" + ", without offcuts; --min-offcut keeps them" * drops_offcuts, err=True)
