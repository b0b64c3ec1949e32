"""Chain decompositions against Dilworth's theorem."""

import random
from itertools import combinations, pairwise

import pytest

import ordcover as oc


class Opaque(oc.ReplacementOrder):
    def __init__(self, order):
        self.order = order

    def replaces(self, j, i):
        return self.order.replaces(j, i)


def widest_antichain(order, items):
    def apart(group):
        return not any(
            order.replaces(i, j) or order.replaces(j, i) for i, j in combinations(group, 2)
        )

    return max(size for size in range(len(items) + 1) if any(map(apart, combinations(items, size))))


@pytest.mark.parametrize("opaque", [False, True])
@pytest.mark.parametrize("keys", [1, 2, 3, 4])
def test_the_chains_are_as_few_as_the_widest_antichain_is_wide(keys, opaque):
    for seed in range(25):
        rng, items = random.Random(seed), list(range(9))
        rows = [[rng.randrange(4) for _ in range(keys)] for _ in items]
        groups = [rng.randrange(1 + seed % 2) for _ in items]
        order = oc.ProductOrder(rows, groups=groups)
        order = Opaque(order) if opaque else order
        chains = order.chains(items)
        assert sorted(item for chain in chains for item in chain) == items
        assert all(order.replaces(j, i) for chain in chains for i, j in pairwise(chain))
        assert len(chains) == widest_antichain(order, items)
        ties = {
            frozenset(j for j in items if (rows[j], groups[j]) == (rows[i], groups[i]))
            for i in items
        }
        assert set(map(frozenset, order._ties(items))) == ties


def test_ties_replace_each_other_and_groups_never_do():
    order = oc.ProductOrder([(1, 2), (1, 2), (0, 0)], groups="aab")
    assert order.replaces(0, 1) and order.replaces(1, 0)
    assert not order.replaces(2, 0)


def test_a_subclass_keeps_its_own_relation():
    class SameParity(oc.TotalOrder):
        def replaces(self, j, i):
            return super().replaces(j, i) and (i - j) % 2 == 0

    assert sorted(SameParity(range(4)).chains(range(4))) == [[2, 0], [3, 1]]


def test_bare_numbers_point_to_the_total_order():
    with pytest.raises(oc.PluginError, match="TotalOrder"):
        oc.ProductOrder([3, 1])
