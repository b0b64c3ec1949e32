"""The rules of the layout, read from the imports."""

import ast
from pathlib import Path

import ordcover

ROOT = Path(__file__).parents[1]
LAYERS = ["model", "reductions", "pricing", "lp", "heuristics", "branching", "methods", "cli"]


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_the_framework_imports_no_plugin():
    for path in (ROOT / "framework").rglob("*.py"):
        assert not [name for name in imports_of(path) if name.startswith("ordcover_plugins")], path


def test_built_in_plugins_use_only_the_public_api():
    public = {f"ordcover.{name}" for name in ordcover.__all__}
    for path in (ROOT / "plugins").rglob("*.py"):
        assert {name for name in imports_of(path) if name.startswith("ordcover.")} <= public, path


def test_the_engine_imports_only_downwards():
    for height, layer in enumerate(LAYERS):
        above = tuple(f"ordcover.{higher}." for higher in LAYERS[height + 1 :])
        for path in (ROOT / "framework" / "ordcover" / layer).rglob("*.py"):
            assert not [name for name in imports_of(path) if name.startswith(above)], path


def test_kernels_import_no_constant_that_their_cache_would_freeze():
    for path in (ROOT / "framework").rglob("*.py"):
        if "Kernel\ndef " in path.read_text(encoding="utf-8"):
            assert not [name for name in imports_of(path) if name.split(".")[-1].isupper()], path
