"""Helpers as numba meets them: each translated once for the types that it gets.

Numba's `overload` would translate one again for each set of options among its callers.
"""

from functools import cache
from typing import Any

import numba
from numba import types
from numba.core.targetconfig import ConfigStack
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

UNWRAPPED = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def teach_helper(called: Any, body: Any, options: dict[str, bool]) -> None:
    """Make calls of `called` run `body`."""

    @cache
    def translated(arguments: tuple[Any, ...], fastmath: frozenset[str]) -> Any:
        own = {"forceinline": False, "fastmath": set(fastmath), "error_model": "numpy"}
        dispatcher = numba.njit(**own | options | UNWRAPPED)(body)
        dispatcher.compile(arguments)
        return dispatcher.overloads[arguments]

    def for_this_caller(arguments: Any) -> Any:
        fastmath = ConfigStack().top().fastmath
        plain = tuple(map(types.unliteral, arguments))
        return translated(plain, frozenset(fastmath.flags if fastmath else ()))

    class Template(AbstractTemplate):  # type: ignore[misc]
        def generic(self, arguments: Any, keywords: Any) -> Any:
            return None if keywords else for_this_caller(arguments).signature

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        function = for_this_caller(signature.args)
        context.add_linking_libs([function.library])
        return context.call_internal(builder, function.fndesc, signature, values)

    infer_global(called)(Template)
    lower_builtin(called, types.VarArg(types.Any))(lower)
