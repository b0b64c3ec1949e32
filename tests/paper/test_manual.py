"""The pages on theory and problems name only what exists."""

import json
import re
from pathlib import Path
from pkgutil import resolve_name

import ordcover as oc

ROOT = Path(__file__).parents[2]


def test_each_result_leads_to_its_code_and_its_test():
    page = (ROOT / "docs/theory.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| [A-Z]\w+ (\d+) \|[^|]*\|([^|]*)\|([^|]*)\|$", page, re.MULTILINE)
    files = [*ROOT.glob("tests/paper/*.py"), *ROOT.glob("tests/plugins/*.py")]
    tests = "".join(path.read_text(encoding="utf-8") for path in files)
    assert [int(number) for number, _, _ in rows[:19]] == list(range(1, 20))
    for _, code, test in rows[:19]:
        for plugin, name in re.findall(r"(plugin )?`(.*?)`", code):
            assert callable(resolve_name(f"{'ordcover_plugins' if plugin else 'ordcover'}.{name}"))
        assert all(f"def {name}(" in tests for name in re.findall(r"`(.*?)`", test))


def test_each_problem_has_an_example_that_solves():
    page = (ROOT / "docs/problems.md").read_text(encoding="utf-8")
    examples = re.findall(r"^## ([a-z-]+)\n.*?```json\n(.*?)```", page, re.MULTILINE | re.DOTALL)
    assert len(examples) == 12
    for heading, text in examples:
        instance = oc.load(json.loads(text))
        assert instance.problem == heading
        assert oc.verify(instance, oc.solve(instance, "greedy")).cost > 0
