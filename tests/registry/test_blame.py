import functools

import numpy as np
import pluggy

import ordcover
from ordcover.registry.blame import is_machinery


def test_only_ordcover_pluggy_and_pythons_library_are_machinery():
    ours = [ordcover.__file__, pluggy.__file__, functools.__file__, "<frozen abc>"]
    theirs = [__file__, np.__file__, "fragile.py"]
    assert list(filter(is_machinery, ours + theirs)) == ours
