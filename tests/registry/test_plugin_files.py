import pickle
import subprocess
import sys

import pytest

import ordcover as oc
from ordcover.registry.plugin_files import load_plugin_file, load_plugin_files, load_plugin_source
from ordcover.registry.problems import find_problem
from tests.support.registry import ORDER, PLUGIN, cost_of


def written(folder, source, name="stack.py"):
    (folder / name).write_bytes(source.encode())
    return folder / name


@pytest.mark.parametrize(
    "source",
    [
        PLUGIN,
        "\ufeff" + PLUGIN.replace("\n", "\r\n"),
        "from __future__ import annotations\n" + PLUGIN,
        PLUGIN + "oc.register(globals())",
        PLUGIN + "if __name__ == '__main__': raise SystemExit",
        PLUGIN + "hooks = dict(globals()); oc.register(hooks)\n"
        "del ordcover_problem, ordcover_replacement_order, ordcover_feasibility_oracle",
    ],
    ids=["plain", "windows", "annotations", "registers", "script", "registers only"],
)
def test_a_file_states_its_problem(tmp_path, source):
    load_plugin_file(written(tmp_path, source))
    assert cost_of(ORDER) == 3


def test_a_file_imports_its_neighbours_and_leaves_the_path_alone(tmp_path, monkeypatch):
    written(tmp_path, "PRICE = 4", "stack_prices.py")
    source = "from stack_prices import PRICE\n" + PLUGIN.replace("return 1 if", "return PRICE if")
    before = list(sys.path)
    load_plugin_file(written(tmp_path, source))
    del sys.modules["stack_prices"]
    assert sys.path == before
    assert cost_of(ORDER) == 12


def test_the_same_source_twice_is_one_plugin():
    load_plugin_source(PLUGIN, "a.py")
    first = find_problem("stack").instance_class
    load_plugin_source(PLUGIN + "# changed", "a.py")
    assert find_problem("stack").instance_class is not first
    load_plugin_source(PLUGIN, "b.py")
    assert find_problem("stack").instance_class is first


def test_instances_unpickle_in_a_process_that_loads_the_source(tmp_path):
    load_plugin_file(written(tmp_path, PLUGIN))
    worker = (
        "import pickle, sys\nfrom ordcover.registry.plugin_files import load_plugin_source\n"
        f"load_plugin_source({PLUGIN!r}, 'elsewhere.py')\n"
        "print(pickle.load(sys.stdin.buffer).items[1].name)"
    )
    sent = pickle.dumps(oc.load(ORDER))
    assert subprocess.check_output([sys.executable, "-c", worker], input=sent).strip() == b"vase"


@pytest.mark.parametrize(
    ("source", "cause"),
    [("\n1 / 0", r"stack\.py, line 2"), ("def (", "SyntaxError"), ("x = 1", "needs hooks")],
)
def test_a_faulty_file_is_a_plugin_error(tmp_path, source, cause):
    with pytest.raises(oc.PluginError, match=cause):
        load_plugin_file(written(tmp_path, source))


def test_an_unreadable_file_is_bad_input(tmp_path):
    (tmp_path / "binary.py").write_bytes(b"\xff\xfe\x00")
    for name in ("missing.py", "binary.py", "."):
        with pytest.raises(oc.InputError):
            load_plugin_file(tmp_path / name)


def test_two_files_given_together_may_not_share_a_name(tmp_path):
    first, second = written(tmp_path, PLUGIN), written(tmp_path, PLUGIN + "# other", "other.py")
    load_plugin_files([first, first])
    with pytest.raises(oc.PluginError, match=r"other\.py.*'stack' is in use"):
        load_plugin_files([first, second])
