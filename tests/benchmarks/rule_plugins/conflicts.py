import ordcover as oc


class Piece(oc.Item):
    size: oc.Quantity
    avoids: list[int]


class Conflicts(oc.Instance):
    problem: str = "conflicts"
    capacity: oc.Quantity
    items: list[Piece]


@oc.hookimpl
def ordcover_problem():
    return Conflicts


@oc.hookimpl
def ordcover_feasibility_oracle(instance):
    apart = oc.Conflicts((i, j) for i, piece in enumerate(instance.items) for j in piece.avoids)
    return oc.RuleOracle(oc.total(p.size for p in instance.items) <= instance.capacity, apart)
