import pytest

import ordcover as oc
from ordcover.registry.assembly import set_system_of
from tests.support.registry import register_parts

ITEMS = [{"name": "rail", "size": 3}, {"name": "post", "size": 2}]


def fail(*_):
    raise KeyError("boom")


def subclass(base, **members):
    return type("Mine", (base,), members)()


def oracle(**members):
    return subclass(oc.FeasibilityOracle, **{"cost": lambda *_: 1} | members)


def system(**members):
    usual = {"counts": lambda _: [1, 1], "oracles": lambda _: [oracle()]}
    return subclass(oc.SetSystem, **usual | members)


def use_everything(**parts):
    parts = {"feasibility_oracle": oracle()} | parts
    hooks = {key: (lambda held: lambda instance: held)(part) for key, part in parts.items()}
    assembled = set_system_of(register_parts(**hooks)(items=ITEMS))
    assembled.order().replaces(0, 1)
    assembled.order().chains([0, 1])
    assembled.pseudo_size().size(1)


RAISING = {
    "counts": {"set_system": system(counts=fail)},
    "oracles": {"set_system": system(oracles=fail)},
    "own order": {"set_system": system(order=fail)},
    "own sizes": {"set_system": system(pseudo_size=fail)},
    "replaces": {"replacement_order": subclass(oc.ReplacementOrder, replaces=fail)},
    "chains": {"replacement_order": subclass(oc.ReplacementOrder, replaces=min, chains=fail)},
    "size": {"pseudo_size": subclass(oc.PseudoSize, size=fail)},
    "alpha": {"pseudo_size": subclass(oc.PseudoSize, size=abs, alpha=property(fail))},
    "capacities": {"feasibility_oracle": oracle(capacities=fail)},
    "count": {"feasibility_oracle": oracle(count=property(fail))},
    "default size": {"feasibility_oracle": oracle(cost=fail)},
}
MALFORMED = {
    "must be a FeasibilityOracle, not NoneType": {"feasibility_oracle": None},
    "not the class TotalOrder": {"replacement_order": oc.TotalOrder},
    "keys for 1 items": {"replacement_order": oc.TotalOrder([1])},
    "asked whether 'rail'.*TypeError": {"replacement_order": oc.TotalOrder([None, 1])},
    "3 counts for 2 rows": {"set_system": system(counts=lambda _: [1, 1, 1])},
    "the count -1": {"set_system": system(counts=lambda _: [1, -1])},
    "'post'.*expected a number": {"pseudo_size": subclass(oc.PseudoSize, size=lambda *_: "big")},
    "a list of rules": {"feasibility_oracle": oracle(capacities=lambda _: oc.MaxPieces(1))},
    "Capacity lists 1 items": {"feasibility_oracle": oc.RuleOracle(oc.Capacity([1], 2))},
}


@pytest.mark.parametrize("parts", RAISING.values(), ids=RAISING)
def test_an_exception_becomes_a_plugin_error_with_its_cause(parts):
    with pytest.raises(oc.PluginError, match="boom") as caught:
        use_everything(**parts)
    assert isinstance(caught.value.__cause__, KeyError)


@pytest.mark.parametrize(("message", "parts"), MALFORMED.items(), ids=MALFORMED)
def test_a_malformed_part_is_named(message, parts):
    with pytest.raises(oc.PluginError, match=message):
        use_everything(**parts)


def test_a_hook_may_refuse_an_instance():
    def refuse(instance):
        raise oc.InputError("too few parcels")

    with pytest.raises(oc.InputError, match=r"^too few parcels$"):
        oc.solve(register_parts(feasibility_oracle=refuse)(items=ITEMS))
