import ordcover as oc


class Piece(oc.Item):
    mean: oc.Quantity
    variance: oc.Quantity


class Chance(oc.Instance):
    problem: str = "chance"
    capacity: oc.Quantity
    safety: oc.Quantity
    items: list[Piece]


@oc.hookimpl
def ordcover_problem():
    return Chance


@oc.hookimpl
def ordcover_feasibility_oracle(instance):
    margin = instance.safety * oc.sqrt(oc.total(piece.variance for piece in instance.items))
    return oc.RuleOracle(oc.total(p.mean for p in instance.items) + margin <= instance.capacity)
