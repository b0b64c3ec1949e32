"""One plugin: a problem that works, or the reason why it does not."""

from dataclasses import dataclass
from types import ModuleType
from typing import Any

import pluggy

from ordcover.errors import PluginError
from ordcover.instance import Instance
from ordcover.registry import hookspecs
from ordcover.registry.blame import blaming
from ordcover.registry.hooks import SPECIFYING_MODULES, Hooks, check_form, hook_name


@dataclass(frozen=True)
class Problem:
    """A working plugin. It has a manager of its own, so its hooks see no other's instances."""

    name: str
    instance_class: type[Instance]
    origin: str
    """Where it came from, in words."""
    manager: pluggy.PluginManager
    distribution: str | None = None

    def call(self, hook: str, **arguments: Any) -> Any:
        """The hook's answer, or None if the plugin leaves it out."""
        with blaming(f"{hook} of {self.name!r}"):
            return getattr(self.manager.hook, hook)(**arguments)


@dataclass(frozen=True)
class BrokenPlugin:
    """An installed plugin that is not in use."""

    name: str
    """Its problem's name where that is known, else its entry point's."""
    origin: str
    distribution: str | None
    cause: str
    error: BaseException | None = None

    def __str__(self) -> str:
        return f"the plugin {self.name!r} from {self.origin} cannot be used: {self.cause}"


def problem_from(hooks: Hooks, origin: str, distribution: str | None = None) -> Problem:
    """The problem that the hooks state. Raises PluginError with the first fault."""
    for name, hook in hooks.items():
        check_form(name, hook)
    instance_class = instance_class_of(hooks)
    implemented = {hook_name(name, hook) for name, hook in hooks.items()}
    if not implemented & {"ordcover_feasibility_oracle", "ordcover_set_system"}:
        raise PluginError("it needs the hook ordcover_feasibility_oracle or ordcover_set_system")
    manager = pluggy.PluginManager(hookspecs.PROJECT)
    for specifications in SPECIFYING_MODULES:
        manager.add_hookspecs(specifications)
    # A copy, since a notebook goes on to give the same names to other functions.
    snapshot = ModuleType(instance_class.__name__)
    vars(snapshot).update(hooks)
    with blaming("registering its hooks"):
        manager.register(snapshot)
    return Problem(name_of(instance_class), instance_class, origin, manager, distribution)


def instance_class_of(hooks: Hooks) -> type[Instance]:
    """What `ordcover_problem` returns, checked."""
    given = [hook for name, hook in hooks.items() if hook_name(name, hook) == "ordcover_problem"]
    if not given:
        lack = "the hook ordcover_problem" if hooks else "hooks, marked with @ordcover.hookimpl"
        raise PluginError(f"it needs {lack}")
    with blaming("ordcover_problem"):
        answer = given[-1]()
    if not (isinstance(answer, type) and issubclass(answer, Instance)):
        raise PluginError(
            f"ordcover_problem must return a subclass of ordcover.Instance, not {answer!r}"
        )
    return answer


def name_of(instance_class: type[Instance]) -> str:
    """The name of the problem that an instance class states."""
    name = instance_class.model_fields["problem"].default
    if not isinstance(name, str) or not name:
        raise PluginError(
            f"{instance_class.__name__} must name its problem with a field such as "
            '`problem: Literal["my-problem"] = "my-problem"`'
        )
    return name
