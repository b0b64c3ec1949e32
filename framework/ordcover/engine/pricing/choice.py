"""The best pricer for each kind of bin."""

from collections.abc import Sequence

from ordcover.engine.pricing.pricer import Priced, Pricer, Request
from ordcover.engine.pricing.quick_pricer import QuickPricer
from ordcover.engine.pricing.shape_pricer import ShapePricer, family_key
from ordcover.engine.reductions.covering import Covering
from ordcover.model.chains import split_by


class _Combined:
    def __init__(self, pricers: Sequence[Pricer]) -> None:
        self._pricers = pricers

    def price(self, request: Request) -> Priced:
        answer = Priced()
        for pricer in self._pricers:
            answer.absorb(pricer.price(request))
        return answer


def pricer_for(covering: Covering, seed: int = 0) -> Pricer:
    """One pricer for all kinds in stock: compiled where rules say it all, else by the oracle."""
    in_stock = [kind for kind, bins in enumerate(covering.stock) if bins != 0]
    shapes = {k: shape for k in in_stock if (shape := covering.shapes[k]) and shape.complete}
    pricers: list[Pricer] = [
        ShapePricer(covering, {kind: shapes[kind] for kind in family})
        for family in split_by(shapes, lambda kind: family_key(shapes[kind]))
    ]
    pricers += [_beyond_shapes(covering, kind, seed) for kind in in_stock if kind not in shapes]
    if covering.ruled and covering.dimensions > 1:
        return QuickPricer(covering, _Combined(pricers), seed)
    return _Combined(pricers)


def _beyond_shapes(covering: Covering, kind: int, seed: int) -> Pricer:
    from ordcover.engine.pricing.formula_pricer import FormulaPricer
    from ordcover.engine.pricing.oracle_pricer import OraclePricer
    from ordcover.engine.pricing.own_pricer import has_own_pricer

    shape = covering.shapes[kind]
    if shape is None or shape.opaque or has_own_pricer(covering.kinds[kind].oracle):
        return OraclePricer(covering, kind, seed)
    return FormulaPricer(covering, kind, seed)
