"""Orders in which a person would try first fit: by what the items carry."""

from collections.abc import Iterator, Sequence, Sized
from itertools import islice
from numbers import Real
from typing import Any

import numpy as np

from ordcover.engine.reductions.covering import Covering
from ordcover.engine.reductions.shape import Ints
from ordcover.rules.atoms.atom import Atom
from ordcover.rules.atoms.distinct import Distinct
from ordcover.rules.atoms.peak import Peak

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
            yield from (_sorted(largest_first, keys, way) for way in (-1, 1))


def term_orders(covering: Covering, largest_first: Ints) -> Iterator[Ints]:
    """The types by each extreme, label or window that a formula has, so that like meets like."""
    rows = [covering.rows[index] for index in largest_first.tolist()]
    wholes: list[Atom] = []
    for shape in filter(None, covering.shapes):
        wholes += [formula.atom for formula in shape.unsaid]
        wholes += [shape.unsaid_cost] if shape.unsaid_cost else []
    atoms = dict.fromkeys(atom for whole in wholes for atom in whole.walk())
    for keys in islice(filter(None, map(_keys, atoms)), _MOST_FIELDS):
        yield _sorted(largest_first, [keys[row] for row in rows], -1)


def _keys(atom: Atom) -> Sequence[Any]:
    if isinstance(atom, Distinct):
        return [tuple(sorted(labels)) for labels in atom.labels]
    if isinstance(atom, Peak):
        return atom.stop
    return lead.keys if (lead := atom.lead()) else ()


def _sorted(types: Ints, keys: Sequence[Any], way: int) -> Ints:
    rank_of = {key: way * rank for rank, key in enumerate(sorted(set(keys)))}
    return types[np.argsort([rank_of[key] for key in keys], kind="stable")]
