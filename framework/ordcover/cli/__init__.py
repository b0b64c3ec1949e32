"""The command line. Command NAME is `command` in the module of that name, imported on first use."""

import sys
from importlib import import_module
from typing import Any

import click

from ordcover.cli.failures import INTERRUPTED, complain, exit_status
from ordcover.cli.terminal import say
from ordcover.engine.native.background import compiling_beside
from ordcover.errors import suggest

COMMANDS = ("solve", "verify", "analyze", "problems", "schema", "check", "new", "compile")


class _Commands(click.Group):
    """Finds the commands, and turns whatever stops one into a message and an exit status."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in COMMANDS:
            command: click.Command = import_module(f"ordcover.cli.{cmd_name}").command
            return command
        if ctx.resilient_parsing:
            return None
        raise click.UsageError(f"unknown command {cmd_name!r}; {suggest(cmd_name, COMMANDS)}", ctx)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (click.ClickException, click.Abort, click.exceptions.Exit):
            raise
        except KeyboardInterrupt:
            say("Interrupted.", err=True)
            ctx.exit(INTERRUPTED)
        except Exception as error:
            complain(error)
            ctx.exit(exit_status(error))


@click.group(
    "ordcover",
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="Exit status: 0 success; 1 no plan, an invalid plan or a failed check; 2 bad input, "
    "bad usage or a faulty plugin; 130 interrupted.",
)
@click.version_option(package_name="ordcover", message="ordcover %(version)s")
@click.pass_context
def main(context: click.Context) -> None:
    """Say what fits in a bin; get a near-optimal plan and a proof of how near."""
    # One compiler serves all the orders of a command.
    context.with_resource(compiling_beside(on_start=_announce_compiling))


def _announce_compiling() -> None:
    if sys.stderr.isatty():
        say("\rSlower until its kernels are compiled; `ordcover compile` does them all.", err=True)
