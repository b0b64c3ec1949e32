import json
from pathlib import Path

from ordcover_colours import Colours

import ordcover as oc
from ordcover.testing import parametrize_with_checks

EXAMPLE = Colours(**json.loads((Path(__file__).parents[1] / "example.json").read_text()))


@parametrize_with_checks([EXAMPLE])
def test_the_plugin_keeps_its_promises(instance, check):
    check(instance)


def test_the_third_colour_needs_a_third_bin():
    assert oc.solve(EXAMPLE).cost == 3
