"""Orders in which a person would try first fit: by each number that the items carry."""

from collections.abc import Iterator, Sized
from numbers import Real

import numpy as np

from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.shape import Ints

_MOST_FIELDS = 6


def field_orders(covering: Covering, largest_first: Ints) -> Iterator[Ints]:
    """The types by each field, both ways, and among ties the largest first.

    An oracle does not say what it reads, but it is likely to be one of these. A list counts as its
    length.
    """
    items = [covering.items[covering.rows[index]] for index in largest_first.tolist()]
    fields = [name for name in type(items[0]).model_fields if name not in ("name", "count")]
    for field in fields[:_MOST_FIELDS]:
        values = [getattr(item, field, None) for item in items]
        keys = [len(v) if isinstance(v, Sized) and not isinstance(v, str) else v for v in values]
        if all(isinstance(key, Real) for key in keys) and len(set(keys)) > 1:
            ranks = np.unique(np.array(keys, object), return_inverse=True)[1]
            for way in -1, 1:
                yield largest_first[np.argsort(way * ranks, kind="stable")]
