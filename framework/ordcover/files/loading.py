"""`load` and `load_all`: from files, dicts and data frames to instances."""

import gc
import reprlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ordcover.errors import InputError, naming
from ordcover.files.building import build_instance, default_name
from ordcover.files.choosing import ItemShape, choose_problem
from ordcover.files.formats import read_in_format
from ordcover.files.request import Request
from ordcover.files.settings import in_units, parse_settings
from ordcover.files.sources import Source, documents, open_source, place_of
from ordcover.headers.frames import as_rows
from ordcover.instance import Instance
from ordcover.model.legend import Legend
from ordcover.registry.problems import Problem, find_problem, problems


def load(
    source: Any,
    *,
    problem: str | None = None,
    stock: Any = None,
    columns: Mapping[str, str] | None = None,
    group_by: str | Sequence[str] | None = None,
    where: str | Sequence[str] | None = None,
    sheet: str | None = None,
    fields: Mapping[str, Any] | None = None,
    report: Callable[[str], object] | None = None,
    **more_fields: Any,
) -> Instance:
    """The one instance in a file, a dict or a data frame. The arguments are those of `load_all`."""
    given = _given(fields, more_fields)
    instances = _load(
        source,
        Request(problem, stock, columns or {}, *_lists(group_by, where), sheet, given, report),
    )
    if len(instances) > 1:
        names = reprlib.repr([instance.name for instance in instances])
        with naming(place_of(source)):
            raise InputError(
                f"holds {len(instances)} instances, {names}, where one is needed; "
                "`ordcover solve` and ordcover.load_all take them all"
            )
    return instances[0]


def load_all(
    source: Any,
    *,
    problem: str | None = None,
    stock: Any = None,
    columns: Mapping[str, str] | None = None,
    group_by: str | Sequence[str] | None = None,
    where: str | Sequence[str] | None = None,
    sheet: str | None = None,
    fields: Mapping[str, Any] | None = None,
    report: Callable[[str], object] | None = None,
    **more_fields: Any,
) -> list[Instance]:
    """Every instance in a file, a dict or a data frame.

    `stock` is a table of bins: a path, a data frame or a list of dicts. `columns` maps fields to
    headers, where they are not found unaided. `group_by` names columns, each combination of whose
    values makes an instance. `where` has tests such as "section=RHS*" that a row must pass.
    `fields`, or further keywords such as `capacity="6 m"`, set the instance's fields.
    `report` is called with each note on the columns used and the rows skipped.
    """
    given = _given(fields, more_fields)
    return _load(
        source,
        Request(problem, stock, columns or {}, *_lists(group_by, where), sheet, given, report),
    )


def _lists(group_by: Any, where: Any) -> tuple[list[str], list[str]]:
    lists = []
    for name, given in (("group_by", group_by), ("where", where)):
        texts = [] if given is None else [given] if isinstance(given, str) else given
        if not isinstance(texts, list | tuple) or not all(isinstance(one, str) for one in texts):
            raise InputError(f"{name}: expected text or a list of texts, got {reprlib.repr(given)}")
        lists.append(list(dict.fromkeys(texts)))
    return lists[0], lists[1]


def _given(fields: Mapping[str, Any] | None, more: Mapping[str, Any]) -> dict[str, Any]:
    pairs = [*(fields or {}).items(), *more.items()]
    given = {name: as_rows(value) for name, value in pairs if value is not None}
    if "problem" in given:
        raise InputError("name the problem with --problem, not as a field")
    return given


def _load(source: Any, request: Request) -> list[Instance]:
    request = request.at(place_of(source))
    with naming(request.place), _without_collection():
        content = open_source(source, request)
        if content.values is not None:
            return _from_documents(list(documents(content.values)), request)
        if content.text is not None:
            return _from_text(content, content.text, request)
        return _from_table(content, request)


@contextmanager
def _without_collection() -> Iterator[None]:
    """Rows form no cycles, yet the collector would walk through millions again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _from_text(content: Source, text: str, request: Request) -> list[Instance]:
    try:
        reading = read_in_format(text, content.suffix, request)
    except InputError as fault:
        # A bare list of sizes begins just as some formats do, but needs flags that they do not.
        if content.suffix == ".txt" and ("capacity" in request.fields or request.stock is not None):
            with suppress(InputError):
                instances = _from_table(content, request)
                request.note(f"taken for a plain list, since it does not read {fault}")
                return instances
        raise
    if reading is None:
        return _from_table(content, request)
    request.note(f"read as {reading.format.name}")
    return _from_documents(reading.documents, request, reading.problem)


def _from_table(content: Source, request: Request) -> list[Instance]:
    from ordcover.files.orders import read_orders

    return read_orders(content, request)


def _from_documents(
    found: Sequence[Any], request: Request, usual: Problem | None = None
) -> list[Instance]:
    item_columns = request.columns and request.stock is None
    if request.group_by or request.where or item_columns:
        raise InputError("is no table, so --group-by, --where and --column do not apply")
    instances = []
    for number, document in enumerate(found, start=1):
        part = number if len(found) > 1 else None
        with naming(part and f"instance {part}"):
            if not isinstance(document, Mapping):
                raise InputError(f"expected an object with items, got {reprlib.repr(document)}")
            name = default_name(Path(request.place).name, part)
            instances.append(_from_document(dict(document), name, request, usual))
    return instances


def _from_document(
    data: dict[str, Any], name: str | None, request: Request, usual: Problem | None
) -> Instance:
    named = data.pop("problem", None)
    if request.stock is not None:
        data.pop("capacity", None)
    if named is not None and request.problem is None:
        problem = find_problem(str(named))
    elif usual or request.problem or data.keys() - {"name", "format"} == {"items"}:
        problem = choose_problem(request, data, usual, _shape_of(data.get("items")))
    else:
        raise InputError(
            "the key 'problem' is missing; add it, or give --problem, with one of "
            + ", ".join(problems())
        )
    data |= in_units(problem, parse_settings(problem, request.fields), units=())
    legend = Legend()
    if request.stock is not None:
        from ordcover.files.stock import read_stock

        bins, legend = read_stock(problem, request).fields_for((), (), data.get("items"))
        data |= bins
    if data.get("name") is None:
        data["name"] = name
    return build_instance(problem, data, legend)


def _shape_of(items: Any) -> ItemShape:
    rows = items if isinstance(items, list | tuple) else ()
    keys = {key for row in rows if isinstance(row, dict) for key in row}
    size = next((row.get("size") if isinstance(row, dict) else row for row in rows), None)
    return ItemShape(keys.__contains__, isinstance(size, list | tuple))
