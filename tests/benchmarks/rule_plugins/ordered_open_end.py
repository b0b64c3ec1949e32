import ordcover as oc


class Piece(oc.Item):
    size: oc.Quantity
    place: oc.Quantity


class OrderedOpenEnd(oc.Instance):
    problem: str = "ordered-open-end"
    capacity: oc.Quantity
    items: list[Piece]


@oc.hookimpl
def ordcover_problem():
    return OrderedOpenEnd


@oc.hookimpl
def ordcover_feasibility_oracle(instance):
    sizes, places = ([getattr(p, name) for p in instance.items] for name in ("size", "place"))
    return oc.RuleOracle(oc.total(sizes, without_last=places) < instance.capacity)
