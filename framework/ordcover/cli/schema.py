"""`ordcover schema`."""

import json

import click

from ordcover.cli.options import plugin_option
from ordcover.cli.terminal import say
from ordcover.registry.problems import find_problem


@click.command("schema")
@click.argument("name")
@plugin_option
def command(name: str) -> None:
    """Print the JSON Schema of a problem's instances."""
    say(json.dumps(find_problem(name).instance_class.model_json_schema(), indent=2))
