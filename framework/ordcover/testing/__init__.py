"""The conformance kit: does a plugin keep the promises on which its bounds rest?"""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from ordcover.errors import PluginError
from ordcover.instance import Instance
from ordcover.testing.checks import CHECKS, Check, run_checks
from ordcover.testing.subject import Subject

__all__ = ["check_plugin", "parametrize_with_checks"]


def check_plugin(instance: Instance, seed: int = 0) -> None:
    """Test the plugin behind an instance. Raises PluginError with every promise that it breaks."""
    broken = [outcome.error for outcome in run_checks(Subject(instance, seed)) if outcome.error]
    if broken:
        raise PluginError("\n".join(map(str, broken))) from broken[0].__cause__


def parametrize_with_checks(instances: Iterable[Instance], seed: int = 0) -> Callable[..., Any]:
    """A pytest decorator for `def test_plugin(instance, check): check(instance)`."""
    import pytest

    cases = [
        pytest.param(
            instance,
            partial(_run, check, seed),
            id=f"{instance.name or f'{instance.problem}{number}'}-{check.name}",
        )
        for number, instance in enumerate(instances)
        for check in CHECKS
    ]
    return pytest.mark.parametrize(("instance", "check"), cases)


def _run(check: Check, seed: int, instance: Instance) -> None:
    check.run(Subject(instance, seed))
