"""Object code into memory. It takes only LLVM, which loads in a tenth of numba's time."""

import os
import sys
from contextlib import suppress
from functools import cache

import llvmlite
from llvmlite import binding

ENTRY = "ordcover_entry"
"""The one symbol that a kernel's object code exports."""
_engines: list[object] = []
"""Code lives as long as its engine."""


@cache
def processor() -> tuple[str, str]:
    """The name and the features to compile for. Numba's variables override them."""
    name, features = os.environ.get("NUMBA_CPU_NAME"), os.environ.get("NUMBA_CPU_FEATURES")
    if features is None and name != "generic":
        with suppress(RuntimeError):
            features = binding.get_host_cpu_features().flatten()
    return name or binding.get_host_cpu_name(), features or ""


def platform() -> str:
    """All that object code depends on, beside its source."""
    python = sys.implementation.cache_tag, object.__basicsize__
    return repr((binding.get_process_triple(), processor(), llvmlite.__version__, python))


def target_machine() -> binding.TargetMachine:
    """Set up as numba's is."""
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    target, (name, features) = binding.Target.from_triple(binding.get_process_triple()), processor()
    relocation = {"x86": "static", "ppc": "pic"}.get(target.name[:3], "default")
    return target.create_target_machine(name, features, 3, relocation, "jitdefault", jit=True)


def load(code: bytes) -> int:
    """The address of its entry."""
    module = binding.parse_assembly("")
    module.triple = binding.get_process_triple()
    engine = binding.create_mcjit_compiler(module, target_machine())
    engine.add_object_file(binding.ObjectFileRef.from_data(code))
    engine.finalize_object()
    _engines.append(engine)
    return int(engine.get_function_address(ENTRY))
