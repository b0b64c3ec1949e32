"""The words of a header or label, and the lists of words.toml in the same form."""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

_MARKS = re.compile("[\u0300-\u036f\u3099\u309a]")
_STROKED = str.maketrans("ıł", "il")
_UNSPACED = "\u3040-\u30ff\u3400-\u9fff"
"""The letters of scripts that put no space between words."""
_WORD = re.compile(rf"[{_UNSPACED}]+|[^\W\d_{_UNSPACED}]+|\d+")
_SIGNS = (
    (re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z])|(?i:(?<=total)(?=len\b))"), " "),
    (re.compile(r"(?<=\b[qQ])['’.](?=[tT])"), ""),
    (re.compile(rf"(?<=\b[{_UNSPACED}])\s+(?=[{_UNSPACED}]\b)"), ""),
    (re.compile(r"\b[кК]-[вВ][оО]\b"), "кол"),
    (re.compile(r"[#№]|\b[nN]\.?[°º]"), " no "),
    (re.compile("[€$£¥₽₺]"), " price "),
)


@cache
def languages() -> dict[str, dict[str, Any]]:
    """The content of words.toml."""
    return tomllib.loads(Path(__file__).with_name("words.toml").read_text(encoding="utf-8"))


def folded(text: str) -> str:
    """Without case and accents."""
    return _MARKS.sub("", unicodedata.normalize("NFKD", text).casefold()).translate(_STROKED)


@cache
def listed(*lists: str) -> frozenset[str]:
    """The words of these lists, in every language."""
    texts = (language.get(name, "") for language in languages().values() for name in lists)
    return frozenset(folded(" ".join(texts)).split())


@cache
def phrases(name: str) -> frozenset[frozenset[str]]:
    """The words of each phrase in a list that has commas between them."""
    texts = ",".join(language[name] for language in languages().values() if name in language)
    return frozenset(frozenset(words_of(phrase)) for phrase in texts.split(","))


@cache
def words_in(language: str) -> frozenset[str]:
    """All the words of one language."""
    lists = {
        **languages()[language],
        "code_pages": "",
        "settings": "",
        "ditto": "",
        "unlimited": "",
    }
    units = lists.pop("units", {})
    return frozenset(folded(" ".join([*lists.values(), *units.values()])).split())


@lru_cache(maxsize=20_000)
def words_of(header: str) -> tuple[str, ...]:
    """The words of a header, without case and accents, and with compounds taken apart."""
    for sign, meaning in _SIGNS:
        header = sign.sub(meaning, header)
    words: list[str] = []
    for word in _WORD.findall(folded(header)):
        if not word.isascii() and re.match(f"[{_UNSPACED}]", word):
            words += filter(None, _unspaced_words().split(word))
        else:
            compound = _compounds().fullmatch(word)
            words += compound.groups() if compound else [word]
    return tuple(words)


@cache
def _compounds() -> re.Pattern[str]:
    return re.compile(rf"([a-z]{{3,}}?)({'|'.join(sorted(listed('tails')))})")


@cache
def _unspaced_words() -> re.Pattern[str]:
    known = {word for language in languages() for word in words_in(language)}
    unspaced = sorted(filter(re.compile(f"[{_UNSPACED}]").match, known))
    return re.compile(f"({'|'.join(sorted(unspaced, key=len, reverse=True))})")
