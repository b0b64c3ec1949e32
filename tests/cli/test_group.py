import json
from importlib.metadata import version

from ordcover.cli import COMMANDS
from tests.support.solving_commands import MOODY, run


def test_version():
    assert run("--version").stdout == f"ordcover {version('ordcover')}\n"


def test_help_lists_every_command():
    listed = run("--help").stdout.partition("Commands:")[2]
    assert all(f"\n  {name} " in listed for name in COMMANDS)


def test_a_misspelt_command_gets_the_nearest_one():
    result = run("slove")
    assert result.exit_code == 2
    assert "did you mean 'solve'" in result.stderr


def test_schema_describes_a_problem():
    schema = json.loads(run("schema", "cardinality").stdout)
    assert set(schema["required"]) == {"capacity", "max_items", "items"}
    assert schema["additionalProperties"] is False


def test_schema_knows_plugin_files():
    assert "mood" in json.loads(run("schema", "moody", "--plugin", MOODY).stdout)["properties"]


def test_schema_of_an_unknown_problem_exits_2():
    result = run("schema", "vektor")
    assert result.exit_code == 2
    assert "did you mean 'vector'" in result.stderr
