"""`ordcover new`."""

import shlex
from pathlib import Path

import click

from ordcover.cli.terminal import say
from ordcover.scaffold import write_project


@click.command("new")
@click.argument("name")
@click.option("--dir", "folder", metavar="DIR", help="The project's folder. By default ./NAME.")
def command(name: str, folder: str | None) -> None:
    """Write an installable plugin project for the problem NAME. Nothing is overwritten."""
    root = Path(folder or name)
    written = write_project(name, root)
    say("\n".join(["Wrote", *(f"  {path}" for path in written)]))
    say(f"Next:\n  cd {shlex.quote(str(root))}\n  pip install -e .\n  ordcover solve example.json")
