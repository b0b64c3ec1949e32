"""The way back from a reduction."""

from ordcover.engine.reductions.packing import covered, substitute


def test_substituting_never_expands_a_count():
    packing = {(0, ((0, 3),)): 10**12}
    filled = substitute(packing, {0: [(7, 10**12 + 1), (8, 10**12)]})
    assert covered(filled, 9)[7:] == [10**12 + 1, 10**12]
    assert len(filled) == 3
    assert all(sum(n for _, n in pattern) <= 3 for _, pattern in filled)
