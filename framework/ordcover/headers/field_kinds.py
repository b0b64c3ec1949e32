"""What each field of a model holds, as far as a reader of tables needs to know."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel

_NUMBER_TYPES = (int, Fraction, float, Decimal)


@dataclass(frozen=True)
class FieldKind:
    """A field's annotation, boiled down."""

    name: str
    required: bool
    optional: bool
    """None is its default."""
    single: bool
    """It takes one value."""
    multiple: bool
    """It takes a list of values."""
    numeric: bool
    whole: bool
    collects_whole: bool
    """It takes a list of whole numbers, at any depth, or a mapping from them."""
    exact: bool
    """It takes a Fraction."""
    record: type[BaseModel] | None
    """The model of its entries, if it is a list of records."""


@cache
def field_kinds(model: type[BaseModel]) -> dict[str, FieldKind]:
    """The fields of a model, by the keys under which it takes them."""
    kinds = {}
    for attribute, field in model.model_fields.items():
        leaves = list(_leaves(field.annotation, in_list=False))
        types = [leaf for leaf, _ in leaves]
        records = [leaf for leaf, in_list in leaves if in_list and _is_a(leaf, BaseModel)]
        name = field.alias or attribute
        kinds[name] = FieldKind(
            name=name,
            required=field.is_required(),
            optional=field.default is None,
            single=any(not in_list for _, in_list in leaves),
            multiple=any(in_list for _, in_list in leaves),
            numeric=all(leaf in _NUMBER_TYPES for leaf in types),
            whole=all(leaf is int for leaf in types),
            collects_whole=any(
                (leaf is int and in_list) or get_args(leaf)[:1] == (int,)
                for leaf, in_list in leaves
            )
            and Fraction not in types,
            exact=Fraction in types,
            record=records[0] if len(records) == len(leaves) == 1 else None,
        )
    return kinds


def _leaves(annotation: Any, in_list: bool) -> Iterator[tuple[Any, bool]]:
    """Each plain type within an annotation, and whether it stands in a list."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        yield from _leaves(arguments[0], in_list)
    elif origin is Literal:
        yield from ((type(choice), in_list) for choice in arguments)
    elif origin in (Union, UnionType):
        for argument in arguments:
            yield from _leaves(argument, in_list)
    elif _is_a(origin, Collection) and not _is_a(origin, Mapping):
        for argument in arguments or (Any,):
            yield from _leaves(argument, in_list=True)
    elif annotation not in (NoneType, ...):
        yield annotation, in_list


def _is_a(candidate: object, base: type) -> bool:
    return isinstance(candidate, type) and issubclass(candidate, base)
