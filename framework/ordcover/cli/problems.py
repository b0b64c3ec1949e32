"""`ordcover problems`."""

import inspect
import json

import click

from ordcover.cli.options import plugin_option
from ordcover.cli.terminal import say
from ordcover.registry.plugin import BrokenPlugin, Problem
from ordcover.registry.problems import broken_plugins, problems


@click.command("problems")
@click.option("--json", "as_json", is_flag=True, help="Print a JSON list, broken plugins included.")
@plugin_option
def command(as_json: bool) -> None:
    """List the problems, and where each came from."""
    working = [problem for _, problem in sorted(problems().items())]
    if as_json:
        say(json.dumps([*map(_entry, working), *map(_entry, broken_plugins())]))
    else:
        width = max((len(problem.name) for problem in working), default=0)
        for problem in working:
            lines = filter(None, (_summary(problem), f"from {problem.origin}"))
            say(f"{problem.name:{width}}  " + f"\n{'':{width}}  ".join(lines))
    for plugin in broken_plugins():
        say(f"Warning: {plugin}", err=True)


def _entry(plugin: Problem | BrokenPlugin) -> dict[str, str | None]:
    return {
        "name": plugin.name,
        "summary": _summary(plugin) if isinstance(plugin, Problem) else None,
        "distribution": plugin.distribution,
        "origin": plugin.origin,
        "error": plugin.cause if isinstance(plugin, BrokenPlugin) else None,
    }


def _summary(problem: Problem) -> str:
    """The first paragraph of the instance class's own docstring."""
    return " ".join(inspect.cleandoc(problem.instance_class.__doc__ or "").split("\n\n")[0].split())
