"""The hooks that state a problem. Each is called once per solve, for its own instances only."""

from collections.abc import Sequence

import pluggy

from ordcover.instance import Instance
from ordcover.model.oracle import FeasibilityOracle
from ordcover.model.order import ReplacementOrder
from ordcover.model.pseudo_size import PseudoSize
from ordcover.model.set_system import SetSystem

PROJECT = "ordcover"
hookspec = pluggy.HookspecMarker(PROJECT)
hookimpl = pluggy.HookimplMarker(PROJECT)


@hookspec(firstresult=True)
def ordcover_problem() -> type[Instance] | None:
    """The problem's instance class. Every plugin has this hook."""


@hookspec(firstresult=True)
def ordcover_feasibility_oracle(
    instance: Instance,
) -> FeasibilityOracle | Sequence[FeasibilityOracle] | None:
    """The oracle, or one for each kind of bin. Needed unless the plugin gives the set system."""


@hookspec(firstresult=True)
def ordcover_replacement_order(instance: Instance) -> ReplacementOrder | None:
    """Which item may take which item's place."""


@hookspec(firstresult=True)
def ordcover_pseudo_size(instance: Instance) -> PseudoSize | None:
    """The pseudo sizes by which `rounding` groups the items."""


@hookspec(firstresult=True)
def ordcover_set_system(instance: Instance) -> SetSystem | None:
    """The whole set system, in place of the one assembled from the other hooks."""
