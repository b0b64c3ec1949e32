import sys
from types import ModuleType

import pytest

import ordcover as oc
from ordcover.registry.assembly import set_system_of
from ordcover.registry.problems import broken_plugins, find_problem
from ordcover_plugins import bin_packing
from tests.support.registry import ORDER, PLUGIN, cost_of, install, plugin_named

REGISTER = "\noc.register(globals())"
DEARER = PLUGIN.replace("return 1 if", "return 2 if")


@pytest.fixture
def notebook(monkeypatch):
    module = ModuleType("notebook")
    monkeypatch.setitem(sys.modules, "notebook", module)
    return module


def run(notebook, cell):
    exec(cell, vars(notebook))


@pytest.mark.parametrize("form", ["module", "namespace", "static", "class", "object", "bare"])
def test_each_form_of_plugin_registers(notebook, form):
    run(notebook, PLUGIN)
    problem, oracle = notebook.ordcover_problem, notebook.ordcover_feasibility_oracle

    class Methods:
        @oc.hookimpl
        def ordcover_problem(self):
            return problem()

        @oc.hookimpl
        def ordcover_feasibility_oracle(self, instance):
            return oracle(instance)

    class Static:
        ordcover_problem = staticmethod(problem)
        ordcover_feasibility_oracle = staticmethod(oracle)

    class Bare:
        ordcover_problem = problem
        ordcover_feasibility_oracle = oracle

    forms = {"module": notebook, "namespace": vars(notebook), "static": Static, "bare": Bare}
    oc.register((forms | {"class": Methods, "object": Methods()})[form])
    assert cost_of(ORDER) == 3


@pytest.mark.parametrize("ending", [REGISTER, ""], ids=["registered", "never registered"])
def test_a_cell_that_is_run_again_takes_effect(notebook, ending):
    run(notebook, PLUGIN + ending)
    old = notebook.Stack(**ORDER)
    assert cost_of(old) == 3
    run(notebook, DEARER + ending)
    assert cost_of(notebook.Stack(**ORDER)) == cost_of(old) == 6


def test_a_plugin_in_a_notebook_is_solved_to_optimality(notebook):
    run(notebook, PLUGIN + REGISTER)
    plan = oc.solve(oc.load(ORDER))
    assert (plan.status, plan.cost) == ("optimal", 3)


def test_two_problems_in_one_notebook_keep_their_own_hooks(notebook):
    run(notebook, PLUGIN + REGISTER)
    unordered = DEARER.replace("@oc.hookimpl\ndef ordcover_replacement_order", "def unused")
    second = unordered.replace("Stack", "Heap").replace("Weakest", "Dear").replace("stack", "heap")
    run(notebook, second + REGISTER)
    stack, heap = oc.load(ORDER), oc.load(ORDER | {"problem": "heap"})
    assert (cost_of(stack), cost_of(heap)) == (3, 6)
    assert set_system_of(stack).order().replaces(2, 0)
    assert not set_system_of(heap).order().replaces(2, 0)


def test_a_mended_misspelling_is_forgotten(notebook):
    with pytest.raises(oc.PluginError, match="did you mean"):
        run(notebook, PLUGIN.replace("replacement_order", "replacment_order") + REGISTER)
    run(notebook, PLUGIN + REGISTER)
    assert cost_of(ORDER) == 3


def test_a_failed_registration_keeps_the_one_before(notebook):
    run(notebook, PLUGIN + REGISTER)
    with pytest.raises(oc.PluginError, match="instanse"):
        run(notebook, PLUGIN.replace("order(instance)", "order(instanse)") + REGISTER)
    assert cost_of(ORDER) == 3


def test_an_instance_without_hooks_in_sight_says_what_to_do(notebook):
    run(notebook, PLUGIN + "del ordcover_problem")
    with pytest.raises(oc.PluginError, match=r"ordcover\.register\(globals\(\)\)"):
        oc.solve(notebook.Stack(**ORDER))


def test_a_built_in_name_cannot_be_taken(notebook):
    with pytest.raises(oc.PluginError, match="'bin-packing' is in use by ordcover"):
        run(notebook, plugin_named("bin-packing") + REGISTER)
    with pytest.raises(oc.PluginError, match="in use"):
        oc.solve(notebook.Stack(items=ORDER["items"]))
    oc.register(bin_packing)
    assert find_problem("bin-packing").distribution == "ordcover"


def test_registering_by_hand_goes_before_an_installed_plugin(site, notebook):
    install(site, "acme-stack", "stack", PLUGIN)
    run(notebook, DEARER + REGISTER)
    assert cost_of(ORDER) == 6
    assert any("in use by notebook" in plugin.cause for plugin in broken_plugins())


def test_registering_a_name_or_the_instance_class_says_what_to_give(notebook):
    run(notebook, PLUGIN)
    for wrong in ("stack.py", notebook.Stack):
        with pytest.raises(oc.PluginError, match=r"give it globals\(\)"):
            oc.register(wrong)
