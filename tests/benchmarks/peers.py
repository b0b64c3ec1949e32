"""One peer on one instance. Run it with the Python of the environment that holds the peer.

Usage: PYTHON tests/benchmarks/peers.py {packingsolver,vpsolver} INSTANCE.json SECONDS
Prints cost (or null), bound and seconds as JSON. The clock starts after the imports.
"""

import json
import math
import subprocess
import sys
import tempfile
from collections import Counter
from itertools import product
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

PROBLEMS = ("bin-packing", "cardinality", "variable-sized", "vector")
"""Those that both peers can state."""


class Kind(NamedTuple):
    room: list
    cost: int
    stock: int | None


class Order(NamedTuple):
    """Any of the problems as vector packing: a limit on pieces is one more dimension."""

    demand: Counter
    kinds: list
    priced: bool


def read_order(path):
    data = json.loads(Path(path).read_text())
    limited = "max_items" in data

    def extent(value, pieces):
        return [*(value if isinstance(value, list) else [value]), *[pieces] * limited]

    demand = Counter()
    for item in data["items"]:
        row = item if isinstance(item, dict) else {"size": item}
        demand[tuple(extent(row["size"], 1))] += row.get("count", 1)
    kinds = [
        Kind(
            extent(kind["capacity"], data.get("max_items")),
            kind.get("cost", kind["capacity"]),
            kind.get("count"),
        )
        for kind in data.get("bin_types") or [{"capacity": data["capacity"], "cost": 1}]
    ]
    return Order(demand, kinds, "bin_types" in data)


def run_packingsolver(order, limit):
    """The first dimension is its length, the second its weight, and the others are resources."""
    from packingsolver import onedimensional as peer

    began = perf_counter()
    model = peer.InstanceBuilder()
    goals = peer.Objective
    model.set_objective(goals.VariableSizedBinPacking if order.priced else goals.BinPacking)
    for number, (room, cost, stock) in enumerate(order.kinds):
        details = {"copies": stock or order.demand.total()}
        details |= {"cost": cost} if order.priced else {}
        details |= {"maximum_weight": room[1]} if len(room) > 1 else {}
        model.add_bin_type(room[0], **details)
        for amount in room[2:]:
            model.add_bin_type_resource(number, amount)
    for (length, *others), copies in order.demand.items():
        row = model.add_item_type(length, copies=copies, weight=others[0] if others else None)
        for kind, (resource, amount) in product(range(len(order.kinds)), enumerate(others[1:])):
            model.add_resource_consumption(kind, resource, row, [amount])
    settings = peer.OptimizeParameters()
    settings.verbosity_level = 0
    settings.time_limit = limit
    result = peer.optimize(model.build(), settings)
    seconds = perf_counter() - began
    if order.priced:
        cost, bound = result.solution.cost(), result.variable_sized_bin_packing_bound
    else:
        cost, bound = result.solution.number_of_bins(), result.bin_packing_bound
    return cost if result.solution.full() else None, bound, seconds


def vpsolver_input(order):
    """The name and the numbers of a .vbp file, or of an .mvp file where bins have prices."""
    numbers = [len(order.kinds[0].room)]
    if order.priced:
        numbers.append(len(order.kinds))
    for room, cost, stock in order.kinds:
        numbers += [*room, cost, stock or -1] if order.priced else room
    numbers.append(len(order.demand))
    for size, copies in order.demand.items():
        numbers += [1, copies, *size] if order.priced else [*size, copies]
    return "order.mvp" if order.priced else "order.vbp", "\n".join(map(str, numbers))


def run_vpsolver(order, limit):
    """Its programs build the arc-flow model, and HiGHS solves that."""
    import highspy

    began = perf_counter()
    highs = highspy.Highs()
    highs.silent()
    with tempfile.TemporaryDirectory() as folder:
        name, text = vpsolver_input(order)
        Path(folder, name).write_text(text)
        for program, *files in ("vbp2afg", name, "graph.afg"), ("afg2mps", "graph.afg", "flow.mps"):
            command = [Path(sys.executable).with_name(program), *files]
            try:
                subprocess.run(command, cwd=folder, timeout=limit, check=True, capture_output=True)
            except subprocess.TimeoutExpired:
                return None, 0, limit
        highs.readModel(f"{folder}/flow.mps")
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("time_limit", max(limit - (perf_counter() - began), 0.01))
    highs.run()
    seconds, report = perf_counter() - began, highs.getInfo()
    found = report.primal_solution_status == highspy.kSolutionStatusFeasible
    bound = math.ceil(max(report.mip_dual_bound, 0) - 1e-6)
    return round(report.objective_function_value) if found else None, bound, seconds


if __name__ == "__main__":
    peer_name, instance_path, time_limit = sys.argv[1:]
    run = {"packingsolver": run_packingsolver, "vpsolver": run_vpsolver}[peer_name]
    print(json.dumps(run(read_order(instance_path), float(time_limit))))
