"""Plans to files, in the format that the extension names. A file is written whole or not at all."""

import errno
import os
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias

from ordcover.errors import InputError
from ordcover.plan import Plan, Result

AnyPath: TypeAlias = str | os.PathLike[str]

EXTENSIONS = (".json", ".jsonl", ".csv", ".xlsx", ".svg", ".html", ".htm")


def save(plans: Plan | Iterable[Plan], path: AnyPath) -> None:
    """Write one plan, or several together, as JSON, JSON Lines, CSV, XLSX, SVG or HTML."""
    listed = [plans] if isinstance(plans, Plan) else list(plans)
    for index, plan in enumerate(listed):
        if not isinstance(plan, Plan):
            raise InputError(f"plans[{index}] is no plan, but {plan!r}")
    check_output(path)
    write_results(listed, path)


def check_output(
    path: AnyPath, inputs: Iterable[AnyPath] = (), extensions: Sequence[str] = EXTENSIONS
) -> None:
    """Raise InputError unless plans can be written there without harm to an input."""
    with _naming(path):
        target = Path(os.path.realpath(path))
        if target.is_dir() or os.fspath(path).endswith(("/", os.sep)):
            raise OSError("it names a folder, not a file")
        if target.exists():
            if any(os.path.exists(source) and target.samefile(source) for source in inputs):
                raise OSError("it is an input, and would be overwritten")
            if not target.is_file():
                raise OSError("it is not a regular file")
            if not os.access(target, os.W_OK):
                raise OSError(os.strerror(errno.EACCES))
        if Path(path).suffix.lower() not in extensions:
            raise OSError(f"its extension must be one of {', '.join(extensions)}")
        if not target.parent.is_dir():
            raise OSError(f"the folder {Path(path).parent} does not exist")
        with _draft_beside(target) as draft:
            draft.touch()


def write_results(results: Sequence[Result], path: AnyPath) -> None:
    """Write plans, and the reasons why orders have none."""
    with _naming(path):
        content = _rendered(results, Path(path).suffix.lower())
    write_whole(content, path)


def write_whole(content: bytes, path: AnyPath) -> None:
    """Replace the file in one step."""
    with _naming(path):
        target = Path(os.path.realpath(path))
        with _draft_beside(target) as draft:
            with draft.open("xb") as file:
                if target.exists():
                    shutil.copymode(target, draft)
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)


def _rendered(results: Sequence[Result], extension: str) -> bytes:
    if extension in (".json", ".jsonl"):
        lines = [result.to_json() for result in results]
        if len(lines) != 1 and extension == ".json":
            lines = ["[", ",\n".join(lines), "]"]
        return "".join(f"{line}\n" for line in lines).encode()

    from ordcover.plan import lay_out_all

    orders = lay_out_all(results)
    if extension in (".csv", ".xlsx"):
        from ordcover.report.sheets import csv_text, workbook

        # Without the byte-order mark, Excel takes UTF-8 for a Windows code page.
        return workbook(orders) if extension == ".xlsx" else csv_text(orders).encode("utf-8-sig")

    from ordcover.report.page import drawing, page

    return (drawing(orders) if extension == ".svg" else page(orders)).encode()


@contextmanager
def _draft_beside(target: Path) -> Iterator[Path]:
    draft = target.with_name(f".ordcover-{os.urandom(6).hex()}.part")
    try:
        yield draft
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def _naming(path: AnyPath) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {os.fspath(path)}: {error.strerror or error}") from None
