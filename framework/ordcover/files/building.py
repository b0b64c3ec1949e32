"""From plain values to a validated instance."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from pydantic import BaseModel, ValidationError

from ordcover.errors import InputError, OrdcoverError, PluginError
from ordcover.headers.field_kinds import field_kinds
from ordcover.instance import MAX_ROWS, Instance
from ordcover.model.legend import Legend
from ordcover.model.record import input_error
from ordcover.registry.problems import Problem

_MANY_ROWS = 1000


def build_instance(
    problem: Problem, fields: Mapping[str, Any], legend: Legend | None = None
) -> Instance:
    """The instance with these fields."""
    data = {**fields, "problem": problem.name}
    items, model = data.get("items", ()), field_kinds(problem.instance_class)["items"].record
    try:
        is_long = isinstance(items, list) and _MANY_ROWS < len(items) <= MAX_ROWS
        if model and is_long and not isinstance(items[0], model):
            # All at once, pydantic would gather a million faults before it reports the first.
            data["items"] = build_records(model, items, lambda row: ("", f"items[{row}]"))
        instance = problem.instance_class.model_validate(data)
    except ValidationError as error:
        raise input_error(error) from None
    except (OrdcoverError, MemoryError):
        raise
    except Exception as error:
        raise PluginError(f"the instance class of {problem.name!r} raised {error!r}") from error
    instance._legend = legend or Legend()
    return instance


def build_records(
    model: type[BaseModel], rows: Iterable[Any], place: Callable[[int], tuple[str, str]]
) -> list[BaseModel]:
    """A record for each row. `place` gives a row's source and its place within that."""
    records: list[BaseModel] = []
    given: set[str] = set()
    try:
        for row in rows:
            record = model.model_validate(row)
            if record.model_fields_set == given and model.model_config.get("frozen"):
                # A set of its own would be nearly half of each record's memory.
                object.__setattr__(record, "__pydantic_fields_set__", given)
            given = record.model_fields_set
            records.append(record)
    except ValidationError as error:
        raise input_error(error, *place(len(records))) from None
    return records


def item_model(problem: Problem) -> type[BaseModel]:
    """The model of the problem's items."""
    model = field_kinds(problem.instance_class)["items"].record
    if model is None:
        raise InputError(f"the items of {problem.name!r} are of several kinds; give them as JSON")
    return model


def default_name(file: str | None, part: object = None) -> str | None:
    """An instance is named after its file, and its group or place in that."""
    # A file's name may be any bytes, but a plan's must be text that every JSON reader takes.
    file = file and file.encode(errors="surrogateescape").decode(errors="backslashreplace")
    if part is None:
        return file or None
    return f"{file} ({part})" if file else str(part)
