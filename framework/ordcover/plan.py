"""The plan that users hold: its record, and the ways in which it shows itself."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, TypeAlias

from pydantic import PrivateAttr

from ordcover.instance import Instance
from ordcover.model.plan import PlanRecord
from ordcover.report.results import NoPlan

if TYPE_CHECKING:
    from ordcover.report.layout import Layout


class Plan(PlanRecord):
    """A verified way to place every item, with a proved lower bound on any other."""

    # Sizes and waste are shown while the instance is at hand; it is no part of the plan's value.
    _instance: Instance | None = PrivateAttr(default=None)

    def __str__(self) -> str:
        from ordcover.report.text import plan_text

        return plan_text(self, self._instance)

    def _repr_html_(self) -> str:
        from ordcover.report.page import plan_fragment

        return plan_fragment(self, self._instance)


Result: TypeAlias = Plan | NoPlan


def lay_out_all(results: Sequence[Result]) -> list["Layout | NoPlan"]:
    """Each plan with the instance that it was solved for, if it still has it."""
    from ordcover.report.layout import lay_out

    return [one if isinstance(one, NoPlan) else lay_out(one, one._instance) for one in results]
