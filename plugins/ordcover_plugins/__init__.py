"""The built-in problems. Each module is a plugin that uses only ordcover's public API."""

from ordcover_plugins.arrays import balance, pack
from ordcover_plugins.bin_packing import BinPacking
from ordcover_plugins.cardinality import Cardinality
from ordcover_plugins.cutting import Cutting
from ordcover_plugins.general_cost import GeneralCost
from ordcover_plugins.generators import Generators
from ordcover_plugins.open_end import OpenEnd
from ordcover_plugins.placement import Placement
from ordcover_plugins.rejection import Rejection
from ordcover_plugins.train_delivery import TrainDelivery
from ordcover_plugins.variable_sized import VariableSized
from ordcover_plugins.vector import Vector

__all__ = [
    "BinPacking",
    "Cardinality",
    "Cutting",
    "GeneralCost",
    "Generators",
    "OpenEnd",
    "Placement",
    "Rejection",
    "TrainDelivery",
    "VariableSized",
    "Vector",
    "balance",
    "pack",
]
