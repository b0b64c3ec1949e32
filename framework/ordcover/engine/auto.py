"""The `auto` method: a list of steps, and the scheduler that shares the work among them."""

from functools import partial
from pkgutil import resolve_name

from ordcover.engine.crew.turns import turns_with_crew
from ordcover.engine.run import Run
from ordcover.engine.schedule import Step, Turns, take_turns, turns_of


def _step(name: str, *arguments: object) -> Step:
    """A step is imported when its turn comes, since most small jobs never get that far."""

    def step(run: Run) -> Turns:
        yield from resolve_name(f"ordcover.engine.{name}")(run, *arguments)

    return step


WITHOUT_SEARCH = [
    _step("heuristics.greedy:first_plan"),
    _step("bounds.chains:prove_by_chains"),
    _step("bounds.counting:prove_by_counting"),
    _step("bounds.cliques:prove_by_cliques"),
    _step("heuristics.greedy:try_styles"),
]
_NEEDED = 3
"""So many steps give a plan and a bound."""
STEPS = [
    *WITHOUT_SEARCH,
    _step("bounds.cliques:prove_two_bins"),
    _step("bounds.poured:prove_by_pouring"),
    _step("pricing.lifting:prove_by_lifting"),
    _step("bounds.sorted_split:split_sorted"),
    _step("tree.closing:close_before_the_lp"),
    _TRADES := _step("heuristics.local_search:improve_by_trades"),
    _REBALANCING := _step("heuristics.local_search:improve_by_rebalancing"),
    _REPRICING := _step("heuristics.repricing:improve_by_repricing"),
    _step("tree.search:branch_and_price"),
    _step("tree.listing:solve_over_all_patterns"),
    _FLEETS := _step("parts.fleets:choose_fleets"),
    _step("parts.relaxed:prove_by_capacities"),
    _step("parts.bands:solve_in_bands"),
    _step("parts.grouped:solve_grouped"),
    _PARTS := _step("parts.neighbourhoods:improve_by_parts"),
]
STEPS += [
    _step("parts.forced:solve_after_forced_bins", STEPS),
    _step("parts.separate:solve_apart", STEPS),
]
JOBS = [[_PARTS], [_REPRICING, _FLEETS], [_TRADES, _REBALANCING]]
"""For other threads, with other seeds, beside their share of the tree."""


def solve(run: Run) -> None:
    """Find the best plan and bound that the time allows."""
    take_turns(run, partial(turns_with_crew, steps=STEPS, needed=_NEEDED, jobs=JOBS))


def solve_greedily(run: Run) -> None:
    """The `greedy` method: no search, and no LP over patterns."""
    take_turns(run, partial(turns_of, steps=WITHOUT_SEARCH, needed=_NEEDED))
