import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from ordcover.cli import main
from tests.support.registry import install


def ordcover(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)))


def files_in(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def test_the_project_installs_and_works_beside_a_broken_plugin(tmp_path, site):
    project = tmp_path / "project"
    assert ordcover("new", "gift-boxes", "--dir", project).exit_code == 0
    offline = ["--no-build-isolation", "--no-deps", "--no-index", "--disable-pip-version-check"]
    subprocess.run(
        [sys.executable, "-m", "pip", "install", "-q", *offline, "--target", site, project],
        check=True,
    )
    install(site, "acme-broken", "broken", "import no_such_module")

    listed = {entry["name"]: entry for entry in json.loads(ordcover("problems", "--json").stdout)}
    assert listed["gift-boxes"]["distribution"] == "ordcover-gift-boxes"
    assert listed["gift-boxes"]["error"] is None
    assert listed["broken"]["distribution"] == "acme-broken"
    assert "no_such_module" in listed["broken"]["error"]
    assert json.loads(ordcover("solve", project / "example.json", "--json").stdout)["cost"] == 5
    assert ordcover("check", project / "example.json").exit_code == 0
    own_tests = subprocess.run(
        [sys.executable, "-m", "pytest", "-q"],
        cwd=project,
        env=os.environ | {"PYTHONPATH": str(site), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"},
        capture_output=True,
        text=True,
    )
    assert own_tests.returncode == 0, own_tests.stdout


@pytest.mark.parametrize("name", ["class", "Piece", "my_bins2"])
def test_the_folder_is_named_after_the_problem(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    assert ordcover("new", name).exit_code == 0
    (plugin,) = Path(name).glob("src/*/__init__.py")
    assert ordcover("solve", f"{name}/example.json", "--plugin", plugin).exit_code == 0


@pytest.mark.parametrize("obstacle", ["README.md", "example.json", "tests"])
def test_nothing_is_overwritten_or_left_half_written(tmp_path, obstacle):
    (tmp_path / obstacle).write_text("mine")
    before = files_in(tmp_path)
    result = ordcover("new", "boxes", "--dir", tmp_path)
    assert (result.exit_code, files_in(tmp_path)) == (2, before)
    assert obstacle in result.stderr


@pytest.mark.parametrize("name", ["", "../up", "9lives", 'a"b', "a b", "bin_packing", "plugins"])
def test_an_unusable_name_is_refused(tmp_path, name):
    assert ordcover("new", name, "--dir", tmp_path / "project").exit_code == 2
    assert files_in(tmp_path) == {}
