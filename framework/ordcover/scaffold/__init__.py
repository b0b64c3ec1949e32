"""A new plugin project, from the templates beside this file."""

import re
from contextlib import ExitStack
from importlib.resources import files
from pathlib import Path
from string import Template

from ordcover.errors import InputError
from ordcover.registry.discovery import built_in_entries

_NAME = re.compile(r"[A-Za-z][A-Za-z0-9]*([-_][A-Za-z0-9]+)*")
_LONGEST_NAME = 40
_TEMPLATE_OF = {
    "pyproject.toml": "pyproject.toml",
    "README.md": "README.md",
    "example.json": "example.json",
    "src/$module/__init__.py": "plugin.py",
    "tests/test_$module.py": "test_plugin.py",
}


def write_project(name: str, root: Path) -> list[Path]:
    """Write all of the project's files into `root`, or none of them. Returns their paths."""
    words = _words(name)
    texts = {
        root / Template(path).substitute(words): _template(source).substitute(words)
        for path, source in _TEMPLATE_OF.items()
    }
    try:
        if taken := [str(path) for path in texts if path.exists() or path.is_symlink()]:
            raise InputError(f"refusing to overwrite {', '.join(taken)}; choose another --dir")
        _write_all(texts)
    except OSError as error:
        raise InputError(f"cannot write {error.filename or root}: {error.strerror}") from None
    return list(texts)


def _words(name: str) -> dict[str, str]:
    if not _NAME.fullmatch(name) or len(name) > _LONGEST_NAME:
        raise InputError(
            f"{name!r} cannot name a problem: use up to {_LONGEST_NAME} letters, digits and "
            "hyphens, starting with a letter, as in my-problem"
        )
    parts = re.split("[-_]", name.lower())
    module = "_".join(["ordcover", *parts])
    built_in = built_in_entries()
    packages = {entry.module.partition(".")[0] for entry in built_in.values()}
    if "-".join(parts) in built_in or module in packages:
        raise InputError(f"the name {name!r} is in use by ordcover itself; choose another")
    return {
        "name": name,
        "module": module,
        "distribution": module.replace("_", "-"),
        "Class": "".join(map(str.capitalize, parts)) + "Instance",
    }


def _template(source: str) -> Template:
    return Template((files(__name__) / "templates" / f"{source}.in").read_text(encoding="utf-8"))


def _write_all(texts: dict[Path, str]) -> None:
    with ExitStack() as undo:
        for path, text in texts.items():
            for folder in reversed(path.parents):
                if not folder.is_dir():
                    folder.mkdir()
                    undo.callback(folder.rmdir)
            with path.open("x", encoding="utf-8") as file:
                undo.callback(path.unlink)
                file.write(text)
        undo.pop_all()
