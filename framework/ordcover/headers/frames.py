"""Arrays and data frames as lists of items, without importing the libraries they come from."""

from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any

from pydantic import BaseModel

from ordcover.headers.field_kinds import FieldKind, field_kinds
from ordcover.headers.vocabulary import Match, is_known, match


def as_rows(items: Any, model: type[BaseModel] | None = None) -> Any:
    """A list for an array, series or data frame; anything else unchanged.

    A frame's columns go to the fields of `model` that they name, and the rest are left out.
    """
    columns = frame_columns(items)
    if columns is None:
        return _as_list(items)
    kinds = field_kinds(model) if model else {}
    fields = _by_field(columns, kinds) if kinds else columns
    # A missing count must not become 1, so it stays in the row for the model to refuse.
    return [
        {key: cell for key, cell in zip(fields, row, strict=True) if _is_kept(key, cell)}
        for row in zip(*fields.values(), strict=True)
    ]


def _is_kept(field: str, cell: Any) -> bool:
    return cell is not None or field in ("size", "count")


def frame_columns(frame: Any) -> dict[str, list[Any]] | None:
    """The columns of a data frame or structured array, with None for each missing cell."""
    is_frame = hasattr(frame, "columns") and hasattr(frame, "to_dict")
    labels = list(frame.columns) if is_frame else getattr(getattr(frame, "dtype", 0), "names", None)
    if labels is None:
        return None
    if len(set(map(str, labels))) < len(labels):
        raise ValueError(f"two columns have the same name, among {labels}")
    return {str(label): [_cell(cell) for cell in _as_list(frame[label])] for label in labels}


def _as_list(values: Any) -> Any:
    if hasattr(values, "to_numpy"):
        values = values.to_numpy()
    if not hasattr(values, "dtype"):
        return values
    if values.dtype.kind == "f" and values.dtype.itemsize < 8:
        # Widening a float32 directly would turn its 0.1 into 0.10000000149.
        values = values.astype(str).astype(float)
    return (values.astype(str) if values.dtype.kind in "mM" else values).tolist()


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        # One missing cell turns a column of whole numbers into floats.
        whole = value.is_integer() and abs(value) < 2**53
        return None if value != value else int(value) if whole else value
    return None if type(value).__name__ in ("NAType", "NaTType") else value


def _by_field(
    columns: Mapping[str, list[Any]], kinds: Mapping[str, FieldKind]
) -> dict[str, list[Any]]:
    fields = {name: columns[name] for name in kinds if name in columns}
    spare = {label: cells for label, cells in columns.items() if label not in kinds}
    for name, kind in kinds.items():
        if name not in fields and (label := _label_for(kind, list(spare))) is not None:
            fields[name] = spare.pop(label)
    size = kinds.get("size")
    if size and "size" not in fields:
        numeric = [cells for cells in spare.values() if not any(type(c) is str for c in cells)]
        if size.multiple and not size.single and numeric:
            fields["size"] = [list(row) for row in zip(*numeric, strict=True)]
        elif len(columns) == len(numeric) == 1 and not is_known(next(iter(spare))):
            fields["size"] = numeric[0]
    if missing := [name for name, kind in kinds.items() if kind.required and name not in fields]:
        raise ValueError(f"no column for {missing[0]!r} among {list(columns)}")
    return fields


def _label_for(kind: FieldKind, labels: list[str]) -> str | None:
    """The one column that names the field in other words."""
    if kind.multiple and not kind.single:
        return None
    best = max((match(kind.name, label) for label in labels), default=Match.NONE)
    found = [label for label in labels if best and match(kind.name, label) == best]
    if len(found) > 1 and kind.name != "name":
        raise ValueError(f"{found[0]!r} or {found[1]!r} could be {kind.name!r}; rename one to it")
    if not found and (near := get_close_matches(kind.name, labels, n=1, cutoff=0.8)):
        raise ValueError(f"unknown column {near[0]!r}; did you mean {kind.name!r}?")
    return found[0] if found else None
