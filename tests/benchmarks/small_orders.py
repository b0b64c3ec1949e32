"""How many small orders with awkward numbers are proved in time, beside an integer program.

python -m tests.benchmarks.small_orders [--orders 150] [--time-limit 3]
"""

import argparse

import ordcover as oc
from tests.benchmarks.contestants import warm_up
from tests.support.small_orders import agrees, integer_program, small_order


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--orders", type=int, default=150)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--time-limit", type=float, default=3)
    options = parser.parse_args()
    warm_up()
    closed = contradicted = 0
    for seed in range(options.first_seed, options.first_seed + options.orders):
        data = small_order(seed)
        plan = oc.solve(oc.load(data), time_limit=options.time_limit)
        sound = agrees(plan, *(bounds := integer_program(data)))
        closed, contradicted = closed + (plan.gap < 1e-6), contradicted + (not sound)
        if plan.gap >= 1e-6 or not sound:
            print(
                f"seed {seed}, {plan.problem}: {plan.cost} / {plan.lower_bound}, against {bounds}"
            )
    print(f"{closed} of {options.orders} within 1e-6; {contradicted} contradict the program")


if __name__ == "__main__":
    main()
