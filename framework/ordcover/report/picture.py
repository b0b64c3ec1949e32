"""The geometry of a bin's picture. Bars share one scale; each machine fills the width."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, TypeAlias
from unicodedata import east_asian_width

from ordcover.model.numbers import Exact
from ordcover.report.layout import Pattern, Piece
from ordcover.report.wording import number_text, percent, sizes_text

Role: TypeAlias = Literal["piece", "offcut", "reusable", "trim"]

WIDTH = 860
_BAR_HEIGHT = 38
_TRACK_HEIGHT = 18
_TRACK_PITCH = 22
_CAPTION_GAP = 10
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
    """A piece, a run of pieces too thin to tell apart, or a spare part, which has no colour."""

    x: float
    width: float
    colour: str | None
    lines: Sequence[str]
    tooltip: str
    role: Role = "piece"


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
        if pattern.kind.balanced:
            return list(filter(None, [f"load {number_text(pattern.span)}", pattern.note]))
        known = pattern.kind.limits or pattern.kind.name
        remarks = [
            f"stock {pattern.kind.label}" if known else "",
            f"from {', '.join(pattern.sources)}" if pattern.sources else "",
            f"trim {number_text(pattern.kind.trim)}" if pattern.kind.trim else "",
            f"kerf {number_text(pattern.kind.kerf)}" if pattern.kind.kerf else "",
            f"{_offcut_name(pattern)} {number_text(pattern.offcut)}" if pattern.offcut else "",
            f"overhang {number_text(pattern.overhang)}" if pattern.overhang else "",
            f"load {sizes_text(pattern.loads)}" if pattern.loads and not self.measured else "",
            f"cost {number_text(pattern.cost)} each" if pattern.price not in (None, 1) else "",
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
    captions = (text for p in patterns if 1 < len(p.loads) <= _MOST_TRACKS for text in _captions(p))
    width = max(WIDTH / 2, WIDTH - max(map(text_width, captions), default=0) - _CAPTION_GAP)
    return [_picture(pattern, colours, longest, int(width)) for pattern in patterns]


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
    pattern: Pattern, colours: dict[int, str], longest: dict[tuple[int, int], Exact], width: int
) -> Picture:
    legend = [(colours[p.row], f"{p.copies} × {p.label}") for p in pattern.pieces]
    dimensions = len(pattern.loads)
    spans = [longest[dimensions, dimension] or 1 for dimension in range(max(1, dimensions))]
    wholes = _spans(pattern) if pattern.kind.limits else spans
    if dimensions > _MOST_TRACKS:
        shares = [float(a / b) if b else 0.0 for a, b in zip(pattern.loads, wholes, strict=True)]
        return Picture(pattern, _PROFILE_HEIGHT, legend, profile=shares)
    if dimensions <= 1:
        return Picture(pattern, _BAR_HEIGHT, legend, [_bar(pattern, colours, spans[0])])
    tracks = [
        _track(pattern, colours, dimension, float(Fraction(width) / (whole or 1)), caption)
        for dimension, (whole, caption) in enumerate(zip(wholes, _captions(pattern), strict=True))
    ]
    return Picture(pattern, tracks[-1].y + _TRACK_HEIGHT, legend, tracks)


def _bar(pattern: Pattern, colours: dict[int, str], span: Exact) -> Track:
    """The only dimension: the trim, each piece with the kerf after it, and the offcut."""
    scale, kerf = float(Fraction(WIDTH) / span), pattern.kind.kerf
    bar = Track(0, _BAR_HEIGHT, float(max(pattern.kind.limits, default=0)) * scale)
    end = max(bar.width, float(_spans(pattern)[0]) * scale)
    if x := float(pattern.kind.trim) * scale:
        bar.blocks.append(_spare(0, x, "trim", "trim", pattern.kind.trim))
    for piece, copies, width in _runs(pattern, 0, scale):
        texts = [piece.name, sizes_text(piece.sizes)]
        bar.blocks.append(_block(x, width, colours[piece.row], piece, copies, texts))
        x += width
        if (cut := min(float(kerf) * scale, end - x)) > 1e-9:
            bar.kerfs.append((x, cut))
            x += cut
    if pattern.offcut and not pattern.kind.balanced:
        role: Role = "reusable" if pattern.is_reusable else "offcut"
        width = float(pattern.offcut) * scale
        bar.blocks.append(_spare(x, width, role, _offcut_name(pattern), pattern.offcut))
    return bar


def _offcut_name(pattern: Pattern) -> str:
    if pattern.kind.min_offcut is None:
        return "offcut"
    return "reusable" if pattern.is_reusable else "scrap"


def _spare(x: float, width: float, role: Role, name: str, length: Exact) -> Block:
    size = number_text(length)
    return Block(x, width, None, _fitted([name, size], width), f"{name} {size}", role)


def _captions(pattern: Pattern) -> list[str]:
    """The load in each of several dimensions, in figures."""
    scales, loads, limits = pattern.kind.scales, pattern.loads, pattern.kind.limits
    named = zip(scales.names(len(loads)), scales.amounts(loads), strict=True)
    captions = [f"{name} {load}".strip() for name, load in named]
    for place, limit in enumerate(scales.amounts(limits)):
        captions[place] += f" of {limit} ({percent(loads[place], limits[place])})"
    return captions


def _track(
    pattern: Pattern, colours: dict[int, str], dimension: int, scale: float, caption: str
) -> Track:
    """One of several dimensions."""
    track = Track(dimension * _TRACK_PITCH, _TRACK_HEIGHT, caption=caption)
    if pattern.kind.limits:
        track.width = float(pattern.kind.limits[dimension]) * scale
    x = 0.0
    for piece, copies, width in _runs(pattern, dimension, scale):
        texts = [piece.name or piece.scales.amounts(piece.sizes)[dimension]]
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
