"""The errors that ordcover raises on purpose."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class OrdcoverError(Exception):
    """The base of every ordcover error."""


class InputError(OrdcoverError):
    """An instance, file or argument is malformed. The message names the place and the cause."""


class InfeasibleError(OrdcoverError):
    """It is proved that no plan exists. The message names the item or the stock at fault."""


class NoPlanError(OrdcoverError):
    """No plan was found, though one may exist."""


class PluginError(OrdcoverError):
    """A plugin failed, or broke one of its promises."""


class InvalidPlanError(OrdcoverError):
    """A plan does not serve its instance, or claims more than it proves."""


def suggest(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown word: the nearest known one, else all of them."""
    choices = sorted(known)
    if nearest := get_close_matches(word.lower(), choices, n=1, cutoff=0.7):
        return f"did you mean {nearest[0]!r}?"
    return f"choose from {', '.join(choices)}"


@contextmanager
def naming(place: object) -> Iterator[None]:
    """Put the place before each line of an InputError raised within."""
    try:
        yield
    except InputError as error:
        if not place:
            raise
        raise InputError("\n".join(f"{place}: {line}" for line in str(error).split("\n"))) from None
