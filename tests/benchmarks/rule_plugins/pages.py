import ordcover as oc


class Piece(oc.Item):
    symbols: list[int]


class Pages(oc.Instance):
    problem: str = "pages"
    capacity: oc.Count
    items: list[Piece]


@oc.hookimpl
def ordcover_problem():
    return Pages


@oc.hookimpl
def ordcover_feasibility_oracle(instance):
    return oc.RuleOracle(oc.distinct(p.symbols for p in instance.items) <= instance.capacity)
