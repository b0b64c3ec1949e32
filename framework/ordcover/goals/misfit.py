"""Why a piece fits no bin at all, in the user's names and units."""

from collections.abc import Sequence

from ordcover.engine.reductions.covering import Covering
from ordcover.goals.measures import Measures
from ordcover.instance import Instance
from ordcover.model.numbers import exact_text
from ordcover.report.layout import kinds_of
from ordcover.report.wording import counted

_KINDS_LISTED = 10


def why_it_fits_nowhere(instance: Instance, covering: Covering) -> str:
    """The end of a sentence about the first such piece; empty if the rules declare no sizes."""
    measures, kinds = Measures(covering), kinds_of(instance)
    stocked = [
        costs for costs, bins in zip(covering.alone, covering.stock, strict=True) if bins != 0
    ]
    row = next(r for t, r in enumerate(covering.rows) if all(c[t] is None for c in stocked))
    sizes = [column[row] for column in measures.columns]
    rooms = {kinds[k]: room for k, room in measures.limits.items() if covering.stock[k] != 0}
    if not (sizes and rooms):
        return ""
    roomy = [
        kind.label
        for kind, room in rooms.items()
        if all(size <= limit for size, limit in zip(sizes, room, strict=True))
    ]
    if roomy:
        return f": it is small enough for {some_kinds(roomy)}, but another rule keeps it out"
    lead = f": it measures {kinds[0].scales.text(sizes)}"
    if len(sizes) > 1:
        return f"{lead}, which is too much for {some_kinds([kind.label for kind in rooms])}"
    kind = max(rooms, key=rooms.__getitem__)
    if kind.trim and not rooms[kind][0]:
        return f": a trim of {exact_text(kind.trim)} leaves nothing of any"
    trim = f" with a trim of {exact_text(kind.trim)}" if kind.trim else ""
    excess = sizes[0] + kind.trim - kind.limits[0]
    largest = kind.label if kind.name else f"a bin of {kind.label}"
    return f"{lead}, which is {exact_text(excess)} too much for {largest}{trim}"


def some_kinds(labels: Sequence[str]) -> str:
    """A list that stays short."""
    more = len(labels) - _KINDS_LISTED
    return ", ".join([*labels[:_KINDS_LISTED], *[f"and {counted(more, 'more kind')}"] * (more > 0)])
