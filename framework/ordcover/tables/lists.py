"""A cell that holds several labels or numbers: `ssd; gpu`, `3 7 12` or `["ssd", "gpu"]`."""

import re

_ENTRY = re.compile(r"""\s*(?:"([^"]*)"|'([^']*)'|([^,;|\n，；、]*?))\s*(?:[,;|\n，；、]|\Z)""")


def entries_of(cell: str, numeric: bool) -> list[str]:
    """The cell's entries. Only numbers may be set apart by blanks alone."""
    if cell[:1] + cell[-1:] in ("[]", "{}", "()"):
        cell = cell[1:-1]
    if numeric:
        return re.findall(r"[^\s,;|'\"]+", cell)
    return [text for parts in _ENTRY.findall(cell) if (text := "".join(parts))]
