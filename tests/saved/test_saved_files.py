"""Files saved by earlier releases open whole. The samples beside this file never change."""

import json
from fractions import Fraction
from pathlib import Path

import ordcover as oc

FOLDER = Path(__file__).parent


def test_an_instance_of_format_1():
    instance = oc.load(FOLDER / "instance-1.json")
    assert (instance.name, instance.kerf) == ("fence", Fraction(1, 8))
    assert [(kind.cost, kind.count) for kind in instance.bin_types] == [(4.5, None), (1, 2)]
    assert [(item.size, item.count) for item in instance.items] == [(46, 5), (13.375, 9), (30, 1)]


def test_a_plan_of_format_1_keeps_every_field_and_still_verifies():
    text = (FOLDER / "plan-1.json").read_text()
    plan = oc.Plan.model_validate_json(text)
    assert plan.model_dump(mode="json", exclude_unset=True) == json.loads(text)
    oc.verify(oc.load(FOLDER / "instance-1.json"), plan)
