import ordcover as oc


class Piece(oc.Item):
    size: oc.Quantity
    start: oc.Quantity
    end: oc.Quantity


class Temporal(oc.Instance):
    problem: str = "temporal"
    capacity: oc.Quantity
    items: list[Piece]


@oc.hookimpl
def ordcover_problem():
    return Temporal


@oc.hookimpl
def ordcover_feasibility_oracle(instance):
    columns = ([getattr(p, name) for p in instance.items] for name in ("size", "start", "end"))
    return oc.RuleOracle(oc.peak(*columns) <= instance.capacity)
