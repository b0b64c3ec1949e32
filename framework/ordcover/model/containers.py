"""Arrays and data frames as lists of items, without importing the libraries they come from."""

from typing import Any


def as_rows(items: Any) -> Any:
    """A list for an array, series or data frame; anything else unchanged."""
    if hasattr(items, "columns") and hasattr(items, "to_dict"):
        columns = {name: as_rows(items[name]) for name in items.columns}
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    if hasattr(items, "to_numpy"):
        items = items.to_numpy()
    if hasattr(items, "dtype"):
        # Widening a float32 would turn its 0.1 into 0.10000000149.
        narrow_float = items.dtype.kind == "f" and items.dtype.itemsize < 8
        return (items.astype(str) if narrow_float else items).tolist()
    return items
