"""Which problem a file means when it names none."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from ordcover.errors import InputError, suggest
from ordcover.files.request import Request, flag_for
from ordcover.headers.field_kinds import FieldKind, field_kinds
from ordcover.model.record import Item
from ordcover.registry.problems import Problem, find_problem, problems

_FALLBACK = "fallback"


def stock_field(problem: Problem) -> FieldKind | None:
    """The field that --stock fills: the problem's one list of records besides the items."""
    kinds = field_kinds(problem.instance_class)
    lists = [kind for name, kind in kinds.items() if kind.record and name != "items"]
    return lists[0] if len(lists) == 1 else None


class ItemShape(NamedTuple):
    """What the items show of themselves before their problem is known."""

    has: Callable[[str], bool]
    """Do they give that field?"""
    is_vector: bool


def choose_problem(
    request: Request, in_file: Mapping[str, Any], usual: Problem | None, items: ItemShape | None
) -> Problem:
    """The problem asked for, else the format's usual one, else the one that the fields imply.

    Without `items` it is any one that the flags allow, which serves to find them in a table.
    """
    if request.problem is not None:
        return find_problem(request.problem)
    given = {**in_file, **request.fields}
    has_stock = request.stock is not None
    if usual and _takes(usual, given, has_stock):
        return usual
    fitting = [problem for problem in problems().values() if _takes(problem, given, has_stock)]
    offers = [(problem, problem.call("ordcover_implied_by_fields")) for problem in fitting]
    implied = [problem for problem, offer in offers if offer and offer != _FALLBACK]
    if items:
        implied = _with_fallbacks(implied, given, has_stock, items)
    implied = implied or [problem for problem, offer in offers if offer and not items]
    if len(implied) == 1 or (implied and not items):
        return implied[0]
    if fitting:
        flags = " or ".join(f"--problem {problem.name}" for problem in implied or fitting)
        raise InputError(f"say which problem this is: {flags}")
    raise InputError(_why_none(given, has_stock))


def _with_fallbacks(
    simple: list[Problem], given: Mapping[str, Any], has_stock: bool, items: ItemShape
) -> list[Problem]:
    """The problems that lose the fewest of the items' fields, the simple ones if they will do."""
    fallbacks = [
        problem
        for problem in problems().values()
        if _takes(problem, given, has_stock, lenient=True)
        and problem.call("ordcover_implied_by_fields") == _FALLBACK
        and all(size.multiple for size in _sizes(problem) if items.is_vector)
    ]
    wanted = {name for one in fallbacks for name in _item_fields(one) if items.has(name)}
    wanted -= {"size", *field_kinds(Item)}

    def merit(problem: Problem) -> tuple[int, bool, bool]:
        is_natural = items.is_vector or all(size.single for size in _sizes(problem))
        return (
            len(wanted & _item_fields(problem).keys()),
            problem in simple,
            problem in simple or is_natural,
        )

    best = max(map(merit, simple + fallbacks), default=None)
    return [problem for problem in simple + fallbacks if merit(problem) == best]


def _item_fields(problem: Problem) -> dict[str, FieldKind]:
    model = field_kinds(problem.instance_class)["items"].record
    return field_kinds(model) if model else {}


def _sizes(problem: Problem) -> list[FieldKind]:
    return [kind for name, kind in _item_fields(problem).items() if name == "size"]


def _takes(
    problem: Problem, given: Mapping[str, Any], has_stock: bool, lenient: bool = False
) -> bool:
    """`lenient` lets one number stand for a vector of one dimension."""
    kinds, stock = field_kinds(problem.instance_class), stock_field(problem)
    supplied = {"items", *given}
    if has_stock:
        if stock is None:
            return False
        supplied.add(stock.name)
    if stock and "capacity" in kinds and supplied.isdisjoint(("capacity", stock.name)):
        return False
    return all(name in supplied for name, kind in kinds.items() if kind.required) and all(
        name in kinds and (_has_shape(kinds[name], value) or (lenient and kinds[name].multiple))
        for name, value in given.items()
    )


def _has_shape(kind: FieldKind, value: Any) -> bool:
    if not kind.numeric:
        return True
    return kind.multiple if is_several(value) else kind.single


def is_several(value: Any) -> bool:
    """Is it a list, or a flag's text with commas?"""
    return "," in value if isinstance(value, str) else isinstance(value, list | tuple)


def _why_none(given: Mapping[str, Any], has_stock: bool) -> str:
    known = {
        name for problem in problems().values() for name in field_kinds(problem.instance_class)
    }
    if unknown := [name for name in given if name not in known]:
        return f"unknown key {unknown[0]!r}; {suggest(unknown[0], known)}"
    if not has_stock and "capacity" not in given:
        return "the file does not say what a bin holds; give --capacity or --stock"
    shown = [
        f"{flag_for(name)} {value}" if isinstance(value, str) else flag_for(name)
        for name, value in given.items()
        if name not in ("items", "name")
    ]
    flags = " with ".join(shown + ["--stock"] * has_stock)
    return (
        f"no problem takes {flags}; `ordcover problems` lists them. "
        "In a flag, a comma separates dimensions, and the decimal mark is a point"
    )
