"""`ordcover compile`."""

import click

from ordcover.cli.terminal import say
from ordcover.engine.jit import NotCompiledError
from ordcover.engine.native.cache import writable_folder
from ordcover.engine.samples import compile_kernels


@click.command("compile")
def command() -> None:
    """Compile and cache every kernel, as for a container image."""
    if (folder := writable_folder()) is None:
        raise click.ClickException("no folder for the cache is writable; set NUMBA_CACHE_DIR")
    try:
        compile_kernels()
    except NotCompiledError as error:
        raise click.ClickException(f"cannot compile {error}") from None
    say(f"All kernels are compiled. The cache is {folder}")
