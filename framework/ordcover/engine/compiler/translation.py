"""Numba translates a kernel and its helpers to LLVM's language; LLVM then optimises them as one."""

from pkgutil import resolve_name
from typing import Any

import numba
import numpy as np
from llvmlite import binding
from numba import types
from numba.core.compiler_lock import global_compiler_lock
from numba.core.runtime import rtsys

from ordcover.engine import jit
from ordcover.engine.compiler import intrinsics
from ordcover.engine.compiler.entry import kernel_entry, routine_entry
from ordcover.engine.compiler.helpers import UNWRAPPED, teach_helper
from ordcover.engine.compiler.memory import MEMORY
from ordcover.engine.compiler.shortcuts import Untouched
from ordcover.engine.native.loader import ENTRY, target_machine
from ordcover.engine.native.signature import Array, Fields, Signature

_SCALARS = {"bool": types.boolean, "int": types.int64, "float": types.float64}
_LINKED_BY_NUMBA = ("numba", "NRT", "_ZN", "PyExc_")
_taught: set[object] = set()

intrinsics.teach(jit.call_back, jit.call_on, jit.by_reference, jit.look_up)
intrinsics.teach_atomics(jit.peek, jit.swap_if)


def object_code(kernel: jit.Compilable, signature: Signature) -> bytes:
    """It needs nothing but Python's and C's libraries."""
    assert isinstance(signature, Fields)
    is_routine, arguments = isinstance(kernel, jit.Routine), tuple(map(_type, signature.members))
    with global_compiler_lock:
        for called, body, options in jit.HELPERS:
            if called not in _taught:
                _taught.add(called)
                teach_helper(called, body, options)
        dispatcher = numba.njit(**kernel.options, **UNWRAPPED)(kernel.interpreted)
        dispatcher.compile(tuple(map(intrinsics.Reference, arguments)) if is_routine else arguments)
        (function,) = dispatcher.overloads.values()
        entry = routine_entry(function) if is_routine else kernel_entry(function)
        module = _linked(binding.parse_assembly(str(entry)), function.library)
        return _assemble(module, kernel.vectorises)


def _type(signature: Signature) -> Any:
    if isinstance(signature, Array):
        layout, item = "C" if signature.contiguous else "A", np.dtype(signature.dtype)
        return types.Array(
            numba.from_dtype(item), signature.dimensions, layout, not signature.writable
        )
    if isinstance(signature, Fields):
        members = list(map(_type, signature.members))
        return types.BaseTuple.from_types(members, resolve_name(signature.home))
    return _SCALARS[signature]


def _linked(module: Any, library: Any) -> Any:
    module.link_in(binding.parse_assembly(MEMORY))
    libraries = [library]
    for part in libraries:
        if isinstance(part, Untouched):
            module.link_in(part._final_module, preserve=True)
            libraries += dict.fromkeys(p for p in part._linking_libraries if p not in libraries)
        elif part is not rtsys.library:
            module.link_in(part._get_module_for_linking(), preserve=True)
    for symbol in (*module.functions, *module.global_variables):
        if not symbol.is_declaration and symbol.name != ENTRY:
            symbol.linkage = "internal"
    return module


def _assemble(module: Any, vectorises: bool) -> bytes:
    machine = target_machine()
    tuning = binding.create_pipeline_tuning_options(speed_level=2)
    # Level 3 and unrolled loops take longer to compile, and run no faster.
    tuning.loop_unrolling = tuning.slp_vectorization = False
    tuning.loop_vectorization = vectorises
    builder = binding.create_pass_builder(machine, tuning)
    module.verify()
    builder.getModulePassManager().run(module, builder)
    for symbol in (*module.functions, *module.global_variables):
        if symbol.is_declaration and symbol.name.startswith(_LINKED_BY_NUMBA):
            raise TypeError(f"it needs {symbol.name}, from numba's own library")
    return bytes(machine.emit_object(module))
