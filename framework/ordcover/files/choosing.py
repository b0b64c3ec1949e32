"""Which problem a file means when it names none."""

from collections.abc import Mapping
from typing import Any

from ordcover.errors import InputError, suggest
from ordcover.files.request import Request, flag_for
from ordcover.headers.field_kinds import FieldKind, field_kinds
from ordcover.registry.problems import Problem, find_problem, problems


def stock_field(problem: Problem) -> FieldKind | None:
    """The field that --stock fills: the problem's one list of records besides the items."""
    kinds = field_kinds(problem.instance_class)
    lists = [kind for name, kind in kinds.items() if kind.record and name != "items"]
    return lists[0] if len(lists) == 1 else None


def choose_problem(
    request: Request, in_file: Mapping[str, Any], usual: Problem | None = None
) -> Problem:
    """The problem asked for, else the format's usual one, else the one that the fields imply."""
    if request.problem is not None:
        return find_problem(request.problem)
    given = {**in_file, **request.fields}
    has_stock = request.stock is not None
    if usual and _takes(usual, given, has_stock):
        return usual
    fitting = [problem for problem in problems().values() if _takes(problem, given, has_stock)]
    implied = [problem for problem in fitting if problem.call("ordcover_implied_by_fields")]
    if len(implied) == 1:
        return implied[0]
    if fitting:
        flags = " or ".join(f"--problem {problem.name}" for problem in implied or fitting)
        raise InputError(f"say which problem this is: {flags}")
    raise InputError(_why_none(given, has_stock))


def _takes(problem: Problem, given: Mapping[str, Any], has_stock: bool) -> bool:
    kinds = field_kinds(problem.instance_class)
    supplied = {"items", *given}
    if has_stock:
        if (stock := stock_field(problem)) is None:
            return False
        supplied.add(stock.name)
    either = "capacity" in kinds and stock_field(problem)
    if either and supplied.isdisjoint(("capacity", either.name)):
        return False
    return all(name in supplied for name, kind in kinds.items() if kind.required) and all(
        name in kinds and _has_shape(kinds[name], value) for name, value in given.items()
    )


def _has_shape(kind: FieldKind, value: Any) -> bool:
    if not kind.numeric:
        return True
    several = "," in value if isinstance(value, str) else isinstance(value, list | tuple)
    return kind.multiple if several else kind.single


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
