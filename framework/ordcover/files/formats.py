"""Text in the formats that plugins bring."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from ordcover.errors import InputError, OrdcoverError, PluginError
from ordcover.files.request import Request
from ordcover.model.file_format import FileFormat
from ordcover.registry.problems import Problem, problems


class Reading(NamedTuple):
    """The instances that one format found in a text."""

    problem: Problem
    format: FileFormat
    documents: list[Mapping[str, Any]]


def read_in_format(text: str, suffix: str, request: Request) -> Reading | None:
    """The one reading of the text among the formats for its suffix, if there is any."""
    readings, faults = [], []
    for problem, file_format in _formats_for(suffix, request.problem):
        try:
            if documents := list(file_format.read(text)):
                readings.append(Reading(problem, file_format, documents))
        except (ValueError, InputError) as error:
            faults.append(f"as {file_format.name}: {error}")
        except (OrdcoverError, MemoryError):
            raise
        except Exception as error:
            raise PluginError(f"the format {file_format.name!r} raised {error!r}") from error
    readings = [one for one in readings if one.problem.name == request.problem] or readings
    if len(readings) > 1:
        ways = (f"{one.format.name} (--problem {one.problem.name})" for one in readings)
        raise InputError(f"could be read as {' or as '.join(ways)}")
    if faults and not readings:
        raise InputError("\n".join(faults))
    return readings[0] if readings else None


def _formats_for(suffix: str, asked: str | None) -> Iterator[tuple[Problem, FileFormat]]:
    for problem in problems().values():
        try:
            offered = _offered(problem)
        except PluginError:
            # A faulty plugin must not keep other problems' files from being read.
            if problem.name == asked:
                raise
            continue
        yield from ((problem, one) for one in offered if suffix in one.suffixes)


def _offered(problem: Problem) -> Sequence[FileFormat]:
    offered = problem.call("ordcover_file_formats") or []
    if not isinstance(offered, Sequence) or not all(isinstance(one, FileFormat) for one in offered):
        raise PluginError(f"ordcover_file_formats of {problem.name!r} must list FileFormat objects")
    return offered
