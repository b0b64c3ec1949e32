import ordcover as oc


class Piece(oc.Item):
    size: oc.Quantity
    strength: oc.Quantity


class Fragile(oc.Instance):
    problem: str = "fragile"
    items: list[Piece]


@oc.hookimpl
def ordcover_problem():
    return Fragile


@oc.hookimpl
def ordcover_feasibility_oracle(instance):
    load = oc.total(piece.size for piece in instance.items)
    return oc.RuleOracle(load <= oc.smallest(piece.strength for piece in instance.items))
