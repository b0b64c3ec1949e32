"""The way back from a reduction."""

from ordcover.engine.reductions.packing import covered, handed_down, substitute


def test_substituting_never_expands_a_count():
    packing = {(0, ((0, 3),)): 10**12}
    filled = substitute(packing, {0: [(7, 10**12 + 1), (8, 10**12)]})
    assert covered(filled, 9)[7:] == [10**12 + 1, 10**12]
    assert len(filled) == 3
    assert all(sum(n for _, n in pattern) <= 3 for _, pattern in filled)


def test_a_slot_goes_down_its_chain_and_never_up():
    packing = {(0, ((1, 1),)): 3, (0, ((2, 1),)): 1}
    filled = handed_down(packing, [1, 1, 1, 5], [[0, 1, 2, 3]])
    assert covered(filled, 4) == [0, 1, 1, 2]
