"""From a path to text, in whatever encoding it was saved."""

import codecs
import re
from collections.abc import Callable
from pathlib import Path

from ordcover.errors import InputError
from ordcover.headers.words import languages, words_in, words_of
from ordcover.tables.sheet import MAX_BYTES

_CHUNK = 2**20

# UTF-32 comes first, since its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WESTERN_PAGES = ("cp1252", "cp850", "mac_roman")
_OTHER_PAGES = ["cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gb18030", "cp949", "big5"]
_WESTERN_LETTERS = "àáâãäåæçèéêëìíîïñòóôõöøùúûüßœÀÁÂÃÄÅÆÇÈÉÊËÍÎÏÑÓÔÕÖØÚÜŒ"
_WESTERN_SIGNS = "\xa0€£§°ºª²³¼½¾×±µ·–—‘’“”„«»´…•®©™¿¡"
_NOT_WESTERN = re.compile(
    rf"[^\x00-\x7f{_WESTERN_LETTERS}{_WESTERN_SIGNS}]|[^\x00-\x7f\xa0]{{4}}|[A-Za-z][„”][a-z]"
)
_HEAD_LINES, _HEAD_BYTES = 30, 8000
_SAMPLE_LINES = 2000


def read_bytes(path: Path) -> bytes:
    """The content of a file or pipe that is neither empty nor beyond the limit."""
    chunks: list[bytes] = []
    try:
        if path.is_dir():
            raise InputError("is a folder; name the files in it")
        with path.open("rb") as file:
            size = path.stat().st_size
            while max(size, len(chunks) * _CHUNK) <= MAX_BYTES and (chunk := file.read(_CHUNK)):
                chunks.append(chunk)
            if file.read(1):
                raise InputError("a file may hold at most 1 GB")
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', error)}") from None
    if not chunks:
        raise InputError("the file is empty")
    return b"".join(chunks)


def decode(data: bytes, note: Callable[[str], object] | None = None) -> str:
    """The text that the bytes stand for, with plain line ends. `note` hears of any guess."""
    encoding = _wide_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"is not valid {encoding}: {error.reason}; is it cut short?") from None
        text, encoding = _decode_legacy(data)
        if note:
            note(f"read as {encoding}, a guess; if names look wrong, save the file as UTF-8")
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if not text or text.isspace():
        raise InputError("the file is empty")
    if re.search(r"[\x01-\x06]", text[:4096]):
        raise InputError("is not a text file; save the table as CSV or XLSX")
    return text


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:400]
    for zeros, others, encoding in ((1, 0, "utf-16-le"), (0, 1, "utf-16-be")):
        if head[zeros::2].count(0) > len(head) / 4 > head[others::2].count(0):
            return encoding
    return None


def _decode_legacy(data: bytes) -> tuple[str, str]:
    if page := _page_of_language(data):
        return data.decode(page, errors="replace"), page
    lenient = data.decode(errors="surrogateescape")
    strays = len(data) - len(data.decode(errors="ignore").encode())
    if len(data) - len(lenient) >= 2 * strays or data.startswith(codecs.BOM_UTF8):
        mended = {0xDC00 + n: bytes([n]).decode("cp1252", "replace") for n in range(128, 256)}
        return lenient.translate(mended), "UTF-8 with stray cp1252 letters"
    telling = [line for line in data.splitlines() if not line.isascii()]
    encoding = _code_page(b"\n".join(telling[:_SAMPLE_LINES]))
    return data.decode(encoding, errors="replace"), encoding


def _page_of_language(data: bytes) -> str | None:
    """The code page under which the first lines show the most words of a language that uses it."""
    head = b"\n".join(data[:_HEAD_BYTES].splitlines()[:_HEAD_LINES])
    plain = set(words_of(head.decode("ascii", errors="replace")))

    def known_words(page: str, language: str) -> tuple[int, int]:
        """Those that the page had to decode, then those in plain letters."""
        text = head.decode(page, errors="replace")
        if page in _WESTERN_PAGES[1:] and _NOT_WESTERN.search(text):
            return 0, 0
        words = {word for word in words_in(language).intersection(words_of(text)) if word[1:]}
        # Garbled bytes may well spell a word of two Latin letters.
        decoded = {word for word in words - plain if word[2:] or not word.isascii()}
        return len(decoded), len(words & plain)

    best, most = None, (0, 1)
    for language, lists in languages().items():
        for page in lists.get("code_pages", "").split() or _WESTERN_PAGES:
            if (found := known_words(page, language)) > most:
                best, most = page, found
    is_utf8 = any(known_words("utf-8", language) > most for language in languages())
    return None if is_utf8 or best == "cp1252" else best


def _code_page(sample: bytes) -> str:
    # A few accents are too little for statistics, so the likeliest pages get the first try.
    for page in _WESTERN_PAGES:
        if not _NOT_WESTERN.search(sample.decode(page, errors="replace")):
            return page
    from charset_normalizer import from_bytes

    guess = from_bytes(sample, cp_isolation=["cp1252", *_OTHER_PAGES]).best()
    return guess.encoding if guess else "cp1252"
