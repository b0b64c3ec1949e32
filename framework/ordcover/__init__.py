"""Packing and covering with ordered replacement: say what fits, get a plan and a proved bound."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ordcover.errors import (
    InfeasibleError,
    InputError,
    InvalidPlanError,
    NoPlanError,
    OrdcoverError,
    PluginError,
)
from ordcover.instance import Instance
from ordcover.model.numbers import Count, Quantity
from ordcover.model.oracle import FeasibilityOracle, Pricing
from ordcover.model.order import ProductOrder, ReplacementOrder, TotalOrder
from ordcover.model.plan import Progress
from ordcover.model.pseudo_size import PseudoSize, PseudoSizeTable
from ordcover.model.record import Item, Record
from ordcover.model.set_system import SetSystem
from ordcover.plan import Plan
from ordcover.registry.hookspecs import hookimpl
from ordcover.registry.problems import register
from ordcover.rules.capacity import Capacity
from ordcover.rules.costs import Cost, CostByCount, CostByLargest, FixedCost
from ordcover.rules.limits import Conflicts, Custom, MaxClasses, MaxPieces, Only
from ordcover.rules.oracle import RuleOracle
from ordcover.rules.terms import distinct, largest, peak, pieces, smallest, sqrt, stepwise, total
from ordcover.solving import SolveInterrupted, solve

if TYPE_CHECKING:
    from ordcover.analysis import analyze
    from ordcover.balancing import level_loads
    from ordcover.batch import solve_many
    from ordcover.files.loading import load, load_all
    from ordcover.files.writing import save
    from ordcover.model.file_format import FileFormat
    from ordcover.verification import verify

# Imported on first use, so that a small job pays only for what it calls.
_LAZY = {
    "FileFormat": "ordcover.model.file_format",
    "analyze": "ordcover.analysis",
    "level_loads": "ordcover.balancing",
    "load": "ordcover.files.loading",
    "load_all": "ordcover.files.loading",
    "save": "ordcover.files.writing",
    "solve_many": "ordcover.batch",
    "verify": "ordcover.verification",
}

__all__ = [
    "Capacity",
    "Conflicts",
    "Cost",
    "CostByCount",
    "CostByLargest",
    "Count",
    "Custom",
    "FeasibilityOracle",
    "FileFormat",
    "FixedCost",
    "InfeasibleError",
    "InputError",
    "Instance",
    "InvalidPlanError",
    "Item",
    "MaxClasses",
    "MaxPieces",
    "NoPlanError",
    "Only",
    "OrdcoverError",
    "Plan",
    "PluginError",
    "Pricing",
    "ProductOrder",
    "Progress",
    "PseudoSize",
    "PseudoSizeTable",
    "Quantity",
    "Record",
    "ReplacementOrder",
    "RuleOracle",
    "SetSystem",
    "SolveInterrupted",
    "TotalOrder",
    "analyze",
    "distinct",
    "hookimpl",
    "largest",
    "level_loads",
    "load",
    "load_all",
    "peak",
    "pieces",
    "register",
    "save",
    "smallest",
    "solve",
    "solve_many",
    "sqrt",
    "stepwise",
    "total",
    "verify",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _LAZY:
            raise AttributeError(f"module 'ordcover' has no attribute {name!r}")
        return getattr(import_module(_LAZY[name]), name)

    def __dir__() -> list[str]:
        return __all__
