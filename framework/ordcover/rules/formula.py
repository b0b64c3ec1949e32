"""A rule that compares two terms."""

from collections.abc import Hashable, Mapping, Sequence
from typing import NoReturn

from ordcover.errors import PluginError
from ordcover.model.numbers import Exact
from ordcover.model.rule import Rule
from ordcover.rules.atoms.atom import Atom, Lead
from ordcover.rules.atoms.combination import Combination
from ordcover.rules.linear import Knapsack, Relaxation, Scope
from ordcover.rules.surds import sign


class AtomRule(Rule):
    """A rule that never minds a lesser `atom`, and so respects the order of each atom in it."""

    atom: Combination

    def keys(self, rows: int) -> Sequence[Sequence[object]]:
        return [column for atom in self.atom.walk() for column in atom.keys()]  # noqa: SIM118

    def groups(self, rows: int) -> Sequence[Hashable] | None:
        columns = [labels for atom in self.atom.walk() if (labels := atom.groups()) is not None]
        return list(zip(*columns, strict=True)) if columns else None


class Formula(AtomRule):
    """A bin fits when `atom`, which never falls, is at most 0, or less if `strict`."""

    def __init__(self, atom: Combination, strict: bool = False, text: str = "") -> None:
        self.atom = atom
        self.strict = strict
        self._text = text

    def allows(self, pattern: Mapping[int, int]) -> bool:
        return sign(self.atom.value(pattern)) < (0 if self.strict else 1)

    def relaxation(self, scope: Scope) -> Relaxation:
        """Knapsacks whose room may depend on the leader."""
        return self.atom.within(scope, scope.each(0), self.strict)

    def implied(self, scope: Scope) -> list[Knapsack]:
        """Knapsacks that need no leader."""
        knapsacks, _ = self.relaxation(Scope(scope.rows, scope.counts))
        return [knapsack.in_shares() for knapsack in knapsacks]

    def __repr__(self) -> str:
        return self._text

    def __bool__(self) -> NoReturn:
        raise PluginError(
            f"the rule {self} is used as a truth value, as in `a <= b <= c`, `and` or `if`; give "
            "each comparison to RuleOracle as a rule of its own"
        )

    def _refuse(self, _: object = None) -> NoReturn:
        raise PluginError(
            f"the rule {self} is no term, and cannot be combined or compared; give each rule to "
            "RuleOracle, which demands them all"
        )

    __and__ = __or__ = __invert__ = __add__ = __sub__ = __mul__ = __neg__ = _refuse
    __rand__ = __ror__ = __radd__ = __rsub__ = __rmul__ = _refuse
    __le__ = __lt__ = __ge__ = __gt__ = _refuse


def lead_keys(atoms: Sequence[Atom]) -> list[Sequence[Exact]]:
    """The columns by which to choose a bin's leader, the most useful first."""
    leads: list[Lead] = [lead for whole in atoms for atom in whole.walk() if (lead := atom.lead())]
    return [lead.keys for lead in sorted(leads, key=lambda lead: not lead.urgent)]
