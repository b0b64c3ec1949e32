"""The reason why an order has no plan."""

from dataclasses import dataclass
from typing import Literal, Self

from ordcover.errors import InfeasibleError
from ordcover.model.plan import json_line
from ordcover.report.faults import cause_of
from ordcover.report.wording import harmless


@dataclass(frozen=True)
class NoPlan:
    """An order without a plan. It is `infeasible` only if that is proved."""

    name: str | None
    status: Literal["infeasible", "unknown"]
    reason: str

    @classmethod
    def of(cls, name: str | None, error: Exception) -> Self:
        proved = isinstance(error, InfeasibleError)
        return cls(name, "infeasible" if proved else "unknown", cause_of(error))

    def to_json(self) -> str:
        return json_line({"format": 1, **vars(self)})

    @property
    def title(self) -> str:
        return harmless(self.name or "order")

    @property
    def explanation(self) -> str:
        return harmless(self.reason.replace("\n", "; "))
