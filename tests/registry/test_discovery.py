import json
import sys

import pytest
from click.testing import CliRunner

import ordcover as oc
from ordcover.cli import main
from ordcover.registry.problems import broken_plugins, find_problem, problems
from tests.support.registry import ORDER, PLUGIN, cost_of, install, plugin_named

FAULTS = {
    "import": ("import no_such_module\n" + PLUGIN, "No module named 'no_such_module'"),
    "syntax": (PLUGIN + "def (", "SyntaxError"),
    "exit": ("raise SystemExit(3)", "SystemExit: 3"),
    "hook": (
        PLUGIN.replace("replacement_order", "replacment_order"),
        "did you mean 'ordcover_replacement_order'?",
    ),
    "argument": (PLUGIN.replace("order(instance)", "order(instanse)"), "did you mean 'instance'?"),
    "default": (PLUGIN.replace("order(instance)", "order(instance=None)"), "without a default"),
    "unmarked": (
        PLUGIN.replace("@oc.hookimpl\ndef ordcover_repl", "def ordcover_repl"),
        "needs @ordcover.hookimpl",
    ),
    "no problem": (
        PLUGIN.replace("@oc.hookimpl\ndef ordcover_problem", "def other"),
        "needs the hook ordcover_problem",
    ),
    "no oracle": (
        PLUGIN.replace("@oc.hookimpl\ndef ordcover_feasibility_oracle", "def other"),
        "needs the hook ordcover_feasibility_oracle",
    ),
    "no hooks": ("", "needs hooks"),
    "no class": (PLUGIN.replace("return Stack", "return Parcel"), "subclass of ordcover.Instance"),
    "no name": (PLUGIN.replace(' = "stack"', ""), "must name its problem"),
    "raising": (PLUGIN.replace("return Stack", "return 1 / 0"), "ZeroDivisionError"),
}


def broken_from(distribution):
    return [plugin for plugin in broken_plugins() if plugin.distribution == distribution]


@pytest.mark.parametrize(("source", "cause"), FAULTS.values(), ids=FAULTS)
def test_a_broken_plugin_is_named_and_the_others_work(site, source, cause):
    install(site, "acme-bad", "stack", source)
    install(site, "acme-good", "good", plugin_named("good"))
    (broken,) = broken_from("acme-bad")
    assert cause in broken.cause
    assert {"good", "bin-packing"} <= problems().keys()
    assert cost_of(ORDER | {"problem": "good"}) == 3
    with pytest.raises(oc.PluginError, match=r"acme-bad 1\.0") as caught:
        oc.load(ORDER)
    assert cause in str(caught.value)


def test_the_cause_of_a_failed_import_is_chained_and_placed(site):
    install(site, "acme-bad", "stack", "x = 1\nimport no_such_module")
    with pytest.raises(oc.PluginError, match=r"acme_bad\.py, line 2") as caught:
        find_problem("stack")
    assert isinstance(caught.value.__cause__, ModuleNotFoundError)


def test_a_broken_plugin_answers_to_its_problems_name_where_that_is_known(site):
    install(site, "acme-bad", "main", FAULTS["hook"][0])
    with pytest.raises(oc.PluginError, match="acme-bad"):
        find_problem("stack")


def test_an_unknown_name_mentions_the_plugins_that_failed(site):
    install(site, "acme-bad", "main", "import no_such_module")
    with pytest.raises(oc.InputError, match=r"(?s)unknown problem 'stack'.*acme-bad"):
        find_problem("stack")


def test_a_built_in_keeps_its_name(site):
    install(site, "aaa-thief", "bin-packing", plugin_named("bin-packing"))
    assert problems()["bin-packing"].distribution == "ordcover"
    assert "in use by ordcover" in broken_from("aaa-thief")[0].cause


@pytest.mark.parametrize("order", [("acme-a", "acme-b"), ("acme-b", "acme-a")])
def test_the_first_distribution_in_the_alphabet_keeps_a_name(site, order):
    for distribution in order:
        install(site, distribution, "stack", PLUGIN)
    assert find_problem("stack").distribution == "acme-a"
    assert "in use by acme-a" in broken_from("acme-b")[0].cause


def test_a_built_in_problem_imports_no_other_plugin(site):
    install(site, "acme-slow", "stack", PLUGIN)
    oc.solve(oc.load({"problem": "bin-packing", "capacity": 2, "items": [1]}))
    assert "acme_slow" not in sys.modules


def test_damaged_metadata_loses_no_other_plugin(site):
    install(site, "acme-bad", "bad", PLUGIN)
    install(site, "acme-good", "stack", PLUGIN)
    (site / "acme_bad-1.0.dist-info" / "entry_points.txt").write_text("[ordcover]\nnonsense\n")
    assert problems()["stack"].distribution == "acme-good"


def test_an_installed_plugin_may_also_register_itself(site):
    install(site, "acme-twice", "stack", PLUGIN + "oc.register(globals())")
    assert "stack" in problems()
    assert broken_from("acme-twice") == []


def test_the_listing_shows_origins_and_causes(site):
    install(site, "acme-bad", "bad", "print('noise')\nimport no_such_module")
    install(site, "acme-good", "stack", PLUGIN)
    listed = CliRunner().invoke(main, ["problems", "--json"])
    entries = {entry["name"]: entry for entry in json.loads(listed.stdout)}
    assert entries["stack"] == {
        "name": "stack",
        "summary": "No parcel bears more than its strength.",
        "distribution": "acme-good",
        "origin": "acme-good 1.0 (acme_good)",
        "error": None,
    }
    assert "no_such_module" in entries["bad"]["error"]
    shown = CliRunner().invoke(main, ["problems"])
    assert (listed.exit_code, shown.exit_code) == (0, 0)
    assert "from acme-good 1.0" in shown.stdout
    assert "acme-bad" in shown.stderr
