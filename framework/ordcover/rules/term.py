"""A term as its author wrote it. Each operator refuses what could break a plugin's promises."""

from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import NoReturn, TypeAlias

from ordcover.errors import PluginError
from ordcover.model.numbers import Exact, exact, exact_text
from ordcover.rules.atoms.atom import FALLS, RISES, STAYS, Atom
from ordcover.rules.atoms.combination import Combination
from ordcover.rules.atoms.product import Product
from ordcover.rules.formula import Formula
from ordcover.rules.surds import sign

Operand: TypeAlias = "Term | int | Fraction | float | Decimal"

_SUM, _PRODUCT, _CALL = range(3)
"""How tightly a term's text holds together."""
_MOVES = {RISES: "rises", FALLS: "falls"}


def _refusing(operation: str, advice: str) -> Callable[..., NoReturn]:
    def refuse(self: "Term", *_: object) -> NoReturn:
        raise PluginError(f"{operation} does not apply to the term {self}; {advice}")

    return refuse


class Term:
    """A number for each bin. Join terms with +, - and *, and compare them with <= or <."""

    __array_ufunc__ = None  # So that numpy's numbers leave the operators to us.

    def __init__(self, atom: Atom, text: str, binding: int = _CALL) -> None:
        self.atom = atom
        self._text = text
        self._binding = binding

    def __repr__(self) -> str:
        return self._text

    def __add__(self, other: Operand) -> "Term":
        return _sum(self, "+", as_term(other, f"{self} + …"))

    def __radd__(self, other: Operand) -> "Term":
        return _sum(as_term(other, f"… + {self}"), "+", self)

    def __sub__(self, other: Operand) -> "Term":
        return _sum(self, "-", as_term(other, f"{self} - …"))

    def __rsub__(self, other: Operand) -> "Term":
        return _sum(as_term(other, f"… - {self}"), "-", self)

    def __mul__(self, other: Operand) -> "Term":
        return _product(self, as_term(other, f"{self} * …"))

    def __rmul__(self, other: Operand) -> "Term":
        return _product(as_term(other, f"… * {self}"), self)

    def __neg__(self) -> "Term":
        return Term(Combination([(-1, self.atom)]), f"-{self._inside(_CALL)}", _PRODUCT)

    def __le__(self, other: Operand) -> Formula:
        return _comparison(self, "<=", other)

    def __lt__(self, other: Operand) -> Formula:
        return _comparison(self, "<", other)

    def __ge__(self, other: Operand) -> Formula:
        return _comparison(self, ">=", other)

    def __gt__(self, other: Operand) -> Formula:
        return _comparison(self, ">", other)

    __hash__ = object.__hash__
    __eq__ = __ne__ = _refusing("== or !=", "a bin must still fit with a piece less, so use <=")
    __truediv__ = __rtruediv__ = __floordiv__ = __rfloordiv__ = __mod__ = __rmod__ = _refusing(
        "division", "multiply the other side instead, or multiply by a Fraction"
    )
    __pow__ = __rpow__ = _refusing("**", "write a product, or use sqrt")
    __bool__ = __float__ = __int__ = __abs__ = __round__ = _refusing(
        "a function of plain numbers", "a term has a value only once there is a bin"
    )

    def _inside(self, binding: int) -> str:
        return f"({self})" if self._binding < binding else self._text


def as_term(operand: object, place: str) -> Term:
    """A term as it is, and a number as a term."""
    if isinstance(operand, Term):
        return operand
    try:
        number = exact(operand)
    except ValueError as error:
        cause = str(error).replace("expected a number", "expected a term or a number")
        raise PluginError(f"in {place}: {cause}") from None
    text = exact_text(number)
    return Term(Combination([], number), text, _PRODUCT if "/" in text else _CALL)


def demand_not_negative(term: Term, place: str) -> None:
    """What rises is least in a bin of one piece, so those bins settle a doubt."""
    atom = term.atom
    if atom.least >= 0:
        return
    rows = range(1 if atom.rows is None else atom.rows)
    if atom.trend == FALLS or any(sign(atom.value({row: 1})) < 0 for row in rows):
        raise PluginError(f"in {place}: {term} must be zero or more, but can be negative")


def _sum(left: Term, operator: str, right: Term) -> Term:
    text = f"{left} {operator} {right._inside(_PRODUCT)}"
    factor = 1 if operator == "+" else -1
    _demand_same_rows(left, right, text)
    if left.atom.trend * right.atom.trend * factor < 0:
        second = f"{'-' * (factor < 0)}{right._inside(_PRODUCT)}"
        raise _opposed(left, second, text, "sum")
    return Term(Combination([(1, left.atom), (factor, right.atom)]), text, _SUM)


def _product(left: Term, right: Term) -> Term:
    text = f"{left._inside(_PRODUCT)} * {right._inside(_PRODUCT)}"
    _demand_same_rows(left, right, text)
    for number, other in ((left, right), (right, left)):
        if (factor := _constant(number.atom)) is not None:
            return Term(Combination([(factor, other.atom)]), text, _PRODUCT)
    if left.atom.trend != right.atom.trend:
        raise _opposed(left, str(right), text, "product")
    demand_not_negative(left, text)
    demand_not_negative(right, text)
    return Term(Product(left.atom, right.atom), text, _PRODUCT)


def _comparison(left: Term, operator: str, operand: Operand) -> Formula:
    right = as_term(operand, f"{left} {operator} …")
    text = f"{left} {operator} {right}"
    _demand_same_rows(left, right, text)
    lesser, greater = (left, right) if "<" in operator else (right, left)
    for term, side, wrong in ((lesser, "lesser", FALLS), (greater, "greater", RISES)):
        if term.atom.trend == wrong:
            raise PluginError(
                f"in {text}: {term} {_MOVES[wrong]} as pieces are added, so it cannot be the "
                f"{side} side. Taking a piece out of a bin could break this rule"
            )
    excess = Combination([(1, lesser.atom), (-1, greater.atom)])
    return Formula(excess, strict="=" not in operator, text=text)


def _constant(atom: Atom) -> Exact | None:
    return atom.summands()[1] if atom.trend == STAYS else None


def _opposed(first: Term, second: str, text: str, whole: str) -> PluginError:
    way = first.atom.trend
    return PluginError(
        f"in {text}: {first} {_MOVES[way]} as pieces are added, but {second} {_MOVES[-way]}. "
        f"The terms of a {whole} must move the same way"
    )


def _demand_same_rows(left: Term, right: Term, text: str) -> None:
    lengths = left.atom.rows, right.atom.rows
    if None not in lengths and lengths[0] != lengths[1]:
        raise PluginError(
            f"in {text}: {left} lists {lengths[0]} items, but {right} lists {lengths[1]}"
        )
