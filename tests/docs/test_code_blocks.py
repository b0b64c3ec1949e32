"""Every Python block of the README and the docs runs, page by page."""

import re
import shlex
import shutil
import tomllib

import pytest

import ordcover as oc
from ordcover.testing import check_plugin
from tests.support.doc_blocks import ROOT, blocks_of, script_namespace
from tests.support.registry import install, site  # noqa: F401
from tests.support.solving_commands import run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PROJECT = ROOT / "docs" / "examples" / "colours"


@pytest.mark.parametrize("page", [p for p in PAGES if any(blocks_of(p))], ids=lambda p: p.name)
def test_the_blocks_of_a_page_run_in_order(page, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(ROOT / "docs", tmp_path / "docs"))
    with script_namespace() as namespace:
        for block in blocks_of(page):
            exec(block, namespace)


@pytest.mark.parametrize("page", ["README.md", "docs/balancing.md"])
def test_the_commands_on_the_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "docs", tmp_path / "docs")
    monkeypatch.chdir(tmp_path)
    text = (ROOT / page).read_text(encoding="utf-8").replace("\\\n", "")
    commands = re.findall(r"^ordcover (solve docs/examples/.*)", text, re.MULTILINE)
    assert commands
    for command in commands:
        result = run(*shlex.split(command), "--time-limit", 1)
        assert result.exit_code == 0 and "Lower bound" in result.stdout, result.output


def test_a_failing_block_is_reported_at_its_line(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("```sh\nls\n```\n\n```python\nx = 1\n```\n\n```python\nassert x == 2\n```\n")
    with pytest.raises(AssertionError) as failure, script_namespace() as namespace:
        for block in blocks_of(page):
            exec(block, namespace)
    assert failure.traceback[-1].lineno + 1 == 10


def test_the_tutorials_project_is_found_and_keeps_its_promises(site):  # noqa: F811
    project = tomllib.loads((PROJECT / "pyproject.toml").read_text())["project"]
    ((name, module),) = project["entry-points"]["ordcover"].items()
    source = (PROJECT / f"{module}.py").read_text()
    assert len(source.splitlines()) <= 30
    install(site, project["name"], name, source)
    example = oc.load(PROJECT / "example.json")
    assert oc.solve(example).cost == 3
    check_plugin(example)
