"""Work that numba may skip in a process where it only translates."""

# Numba has no type annotations.
# mypy: disable-error-code="misc"

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Flags
from numba.core.registry import cpu_target
from numba.core.targetconfig import ConfigStack


class Untouched(JITCodeLibrary):
    """Holds a function as it was translated.

    Numba would optimise and assemble each helper, and again within each of its callers.
    """

    def _optimize_functions(self, module: object) -> None:
        pass

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0


def take_shortcuts() -> None:
    """Afterwards nothing that numba compiles in this process can be run by it."""
    cpu_target.target_context.refresh()
    generator = cpu_target.target_context.codegen()
    generator._library_class, generator.set_env = Untouched, lambda *_: None
    # Flags are compared, option by option, for every candidate of every operator.
    defaults = Flags().values()
    Flags.values = lambda flags: defaults | flags._values
    _remember_calls(cpu_target.typing_context)


def _remember_calls(context: Any) -> None:
    """Type inference asks about each operation in every round."""
    resolve, known = context.resolve_function_type, {}

    def remembering(function: Any, arguments: Any, keywords: Any) -> Any:
        flags = ConfigStack.top_or_none()
        if keywords or flags is None:
            return resolve(function, arguments, keywords)
        key = function, tuple(arguments), flags.nrt, str(flags.fastmath)
        if key not in known:
            known[key] = resolve(function, arguments, keywords)
        return known[key]

    context.resolve_function_type = remembering
