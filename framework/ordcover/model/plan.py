"""Plans: the bins to fill, what they cost, and how far from optimal that can be."""

import json
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from pydantic import Field, StrictBool, StrictFloat, StrictInt

from ordcover.model.certificate import Certificate
from ordcover.model.record import Record

Stop: TypeAlias = Literal["time", "interrupted", "gap", "stalled", "exhausted"]


def json_line(data: object) -> str:
    """One line of JSON that is valid UTF-8, even if a name holds a lone surrogate."""
    text = json.dumps(data, ensure_ascii=False, separators=(",", ":"))
    return text.encode(errors="backslashreplace").decode()


class Placement(Record):
    """Copies of one row of the instance's `items`."""

    index: StrictInt
    name: str | None = None
    count: StrictInt


class Bin(Record):
    """`count` equal bins of kind `type`; `cost` is that of one."""

    count: StrictInt
    type: StrictInt = 0
    cost: StrictInt | StrictFloat
    items: list[Placement]


class Round(Record):
    """One round of Lemma 2."""

    support: int
    """How many patterns the round's LP solution uses."""
    lp_value: float
    fixed_cost: float
    """The cost of the floors."""
    discard_cost: float
    """The cost of covering what the grouping discards."""


class Balance(Record):
    """What a plan for a fixed number of bins found. Numbers are exact, as text if need be."""

    bins: StrictInt
    capacity: StrictInt | StrictFloat | str
    """The least that was found, at which the plan holds."""
    lower_bound: StrictInt | StrictFloat | str
    """With any less capacity, the pieces need more bins."""


class PlanRecord(Record):
    """What a plan says, as it is saved."""

    format: Literal[1] = 1
    problem: str
    name: str | None = None
    status: Literal["optimal", "feasible"]
    cost: StrictInt | StrictFloat
    lower_bound: StrictInt | StrictFloat
    lp_bound: float | None = None
    bins: list[Bin]
    rejected: list[Placement] = Field(default_factory=list)
    partial: StrictBool = False
    """True if `rejected` lists pieces for which the stock was too small, and which cost nothing."""
    balance: Balance | None = None
    stopped: Stop | None = None
    """Why the search ended short of a proof."""
    method: str | None = None
    rounds: list[Round] = Field(default_factory=list)
    instance_digest: str | None = None
    certificate: Certificate | None = None

    @property
    def gap(self) -> float:
        """(cost - lower_bound) / cost, and 0 at cost 0."""
        return (self.cost - self.lower_bound) / self.cost if self.cost else 0.0

    def to_json(self) -> str:
        """The plan as one line of JSON."""
        unused = {key for key in ("partial", "balance", "stopped") if not getattr(self, key)}
        return json_line(self.model_dump(exclude=unused))

    def __eq__(self, other: Any) -> bool:
        return isinstance(other, PlanRecord) and self.__dict__ == other.__dict__


@dataclass(frozen=True)
class Progress:
    """The state of a running solve."""

    seconds: float
    cost: int | float | None
    """None until a plan is found."""
    lower_bound: int | float
