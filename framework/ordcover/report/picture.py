"""The geometry of a bin's picture. All bins of a plan share one scale."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from unicodedata import east_asian_width

from ordcover.model.numbers import Exact
from ordcover.report.layout import Pattern, Piece
from ordcover.report.wording import number_text, percent, sizes_text

WIDTH = 860
_BAR_HEIGHT = 38
_TRACK_HEIGHT = 18
_TRACK_PITCH = 22
_TRACK_WIDTH = 690
"""Tracks leave room for their load in figures."""
_MOST_TRACKS = 12
_PROFILE_HEIGHT = 60
_THINNEST_BLOCK = 4
_LETTER_WIDTH = 6.4
# Light enough for black text, on paper too.
_COLOURS = (
    "#9ecae9", "#ffc98b", "#a8dba2", "#f6b0ac", "#cdbbe9", "#f3e08a",
    "#96d8d1", "#f3bcdb", "#d9c1a5", "#b7c3f5", "#cfe396", "#c3ced6",
)  # fmt: skip


@dataclass(frozen=True)
class Block:
    """A piece, a run of pieces too thin to tell apart, or the offcut, which has no colour."""

    x: float
    width: float
    colour: str | None
    lines: Sequence[str]
    tooltip: str


@dataclass
class Track:
    """One dimension of a bin."""

    y: int
    height: int
    width: float = 0
    """That of the capacity; 0 if it is unknown."""
    blocks: list[Block] = field(default_factory=list)
    kerfs: list[tuple[float, float]] = field(default_factory=list)
    """The left edge and the width of each."""
    caption: str = ""


@dataclass(frozen=True)
class Picture:
    """Tracks; or, for too many dimensions, a profile with a column for each."""

    pattern: Pattern
    height: int
    legend: Sequence[tuple[str, str]]
    """The colour and the text of each piece, since a block may be too small for its label."""
    tracks: Sequence[Track] = ()
    profile: Sequence[float] = ()
    """The share of each dimension that is full."""

    @property
    def remarks(self) -> list[str]:
        pattern = self.pattern
        known = pattern.kind.limits or pattern.kind.name
        remarks = [
            f"stock {pattern.kind.label}" if known else "",
            f"kerf {number_text(pattern.kind.kerf)}" if pattern.kind.kerf else "",
            f"offcut {number_text(pattern.offcut)}" if pattern.offcut else "",
            f"overhang {number_text(pattern.overhang)}" if pattern.overhang else "",
            f"load {sizes_text(pattern.loads)}" if pattern.loads and not self.measured else "",
            f"cost {number_text(pattern.cost)} each" if pattern.cost != 1 else "",
            pattern.note,
        ]
        return list(filter(None, remarks))

    @property
    def measured(self) -> bool:
        return bool(self.pattern.kind.limits and self.tracks)


def pictures(patterns: Sequence[Pattern]) -> list[Picture]:
    """A picture of each pattern. An item has the same colour in all of them."""
    colours: dict[int, str] = {}
    longest: dict[tuple[int, int], Exact] = {}
    for pattern in patterns:
        for piece in pattern.pieces:
            colours.setdefault(piece.row, _COLOURS[len(colours) % len(_COLOURS)])
        for dimension, span in enumerate(_spans(pattern)):
            axis = len(pattern.loads), dimension
            longest[axis] = max(longest.get(axis, 0), span)
    return [_picture(pattern, colours, longest) for pattern in patterns]


def text_width(text: str) -> float:
    """A generous guess, since the font is the viewer's."""
    wide = sum(1 if east_asian_width(c) in "WF" else 0.3 * c.isupper() for c in text)
    return _LETTER_WIDTH * (len(text) + wide)


def _spans(pattern: Pattern) -> Sequence[Exact]:
    """The length to draw in each dimension. Without sizes, every piece counts as 1."""
    if pattern.offcut is not None:
        return [pattern.kind.limits[0] + pattern.overhang]
    if pattern.kind.limits:
        return list(map(max, pattern.kind.limits, pattern.loads))
    return pattern.loads or [pattern.copies]


def _picture(
    pattern: Pattern, colours: dict[int, str], longest: dict[tuple[int, int], Exact]
) -> Picture:
    legend = [(colours[p.row], f"{p.copies} × {p.label}") for p in pattern.pieces]
    dimensions = len(pattern.loads)
    spans = [longest[dimensions, dimension] or 1 for dimension in range(max(1, dimensions))]
    if dimensions > _MOST_TRACKS:
        wholes = _spans(pattern) if pattern.kind.limits else spans
        shares = [float(a / b) if b else 0.0 for a, b in zip(pattern.loads, wholes, strict=True)]
        return Picture(pattern, _PROFILE_HEIGHT, legend, profile=shares)
    if dimensions <= 1:
        return Picture(pattern, _BAR_HEIGHT, legend, [_bar(pattern, colours, spans[0])])
    tracks = [_track(pattern, colours, dimension, span) for dimension, span in enumerate(spans)]
    return Picture(pattern, tracks[-1].y + _TRACK_HEIGHT, legend, tracks)


def _bar(pattern: Pattern, colours: dict[int, str], span: Exact) -> Track:
    """The only dimension: each piece, the kerf after it, and the offcut."""
    scale, kerf = float(Fraction(WIDTH) / span), pattern.kind.kerf
    bar = Track(0, _BAR_HEIGHT, float(max(pattern.kind.limits, default=0)) * scale)
    end = max(bar.width, float(_spans(pattern)[0]) * scale)
    x = 0.0
    for piece, copies, width in _runs(pattern, 0, scale):
        texts = [piece.name, sizes_text(piece.sizes)]
        bar.blocks.append(_block(x, width, colours[piece.row], piece, copies, texts))
        x += width
        if (cut := min(float(kerf) * scale, end - x)) > 1e-9:
            bar.kerfs.append((x, cut))
            x += cut
    if pattern.offcut:
        size, width = number_text(pattern.offcut), float(pattern.offcut) * scale
        lines = _fitted(["offcut", size], width) if text_width("offcut") < width - 4 else [size]
        bar.blocks.append(Block(x, width, None, _fitted(lines, width), f"offcut {size}"))
    return bar


def _track(pattern: Pattern, colours: dict[int, str], dimension: int, span: Exact) -> Track:
    """One of several dimensions, with its load in figures."""
    scale, load = float(Fraction(_TRACK_WIDTH) / span), pattern.loads[dimension]
    track = Track(dimension * _TRACK_PITCH, _TRACK_HEIGHT, caption=number_text(load))
    if pattern.kind.limits:
        limit = pattern.kind.limits[dimension]
        track.width = float(limit) * scale
        track.caption += f" of {number_text(limit)} ({percent(load, limit)})"
    x = 0.0
    for piece, copies, width in _runs(pattern, dimension, scale):
        texts = [piece.name or number_text(piece.sizes[dimension])]
        track.blocks.append(_block(x, width, colours[piece.row], piece, copies, texts))
        x += width
    return track


def _runs(pattern: Pattern, dimension: int, scale: float) -> Iterator[tuple[Piece, int, float]]:
    """Each copy with its width; thin copies, which may be billions, as one run."""
    kerf = pattern.kind.kerf
    for piece in pattern.pieces:
        size = piece.sizes[dimension] if pattern.loads else 1
        if float(size + kerf) * scale >= _THINNEST_BLOCK:
            yield from [(piece, 1, float(size) * scale)] * piece.copies
        else:
            yield piece, piece.copies, float((size + kerf) * piece.copies - kerf) * scale


def _block(
    x: float, width: float, colour: str, piece: Piece, copies: int, texts: Sequence[str]
) -> Block:
    *upper, last = [text for text in texts if text]
    times = f"{copies} × " if copies > 1 else ""
    names = [_shortened(name, width) for name in upper]
    last = _shortened(times + last, width) if last == piece.name else times + last
    return Block(x, width, colour, _fitted([*names, last], width), times + piece.label)


def _shortened(name: str, width: float) -> str:
    """A name may lose its end, as a number must not."""
    if text_width(name) <= width - 4:
        return name
    start = name[: int(width / _LETTER_WIDTH)]
    while start and text_width(f"{start}…") > width - 4:
        start = start[:-1]
    return f"{start.rstrip()}…" if len(start) >= 3 else ""


def _fitted(lines: Sequence[str], width: float) -> list[str]:
    return [line for line in lines if line and text_width(line) <= width - 4]
