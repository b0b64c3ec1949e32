"""What kernels need that numba lacks: calls through an address, tuples by reference, atomics."""

# Numba has no type annotations.
# mypy: disable-error-code="misc, untyped-decorator"

from typing import Any

from llvmlite import ir
from numba import types
from numba.core.cgutils import alloca_once_value
from numba.core.imputils import impl_ret_borrowed
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    lower_builtin,
    lower_getattr_generic,
    models,
    register_model,
    type_callable,
)

_POINTER = ir.IntType(8).as_pointer()


def teach(call_back: Any, call_on: Any, by_reference: Any, look_up: Any) -> None:
    """Make these functions of `jit` known to numba."""
    type_callable(look_up)(lambda _: lambda: types.none)
    lower_builtin(look_up)(lambda context, *_: context.get_dummy_value())
    type_callable(call_back)(lambda _: lambda address: types.float64)
    lower_builtin(call_back, types.Integer)(_call)
    type_callable(call_on)(lambda _: lambda address, fields: types.float64)
    lower_builtin(call_on, types.Integer, Reference)(_call)
    type_callable(by_reference)(lambda _: lambda fields: Reference(fields))
    lower_builtin(by_reference, types.BaseNamedTuple)(_refer)


def teach_atomics(peek: Any, swap_if: Any) -> None:
    """Make these known too, for arrays of 64-bit integers."""
    type_callable(peek)(lambda _: lambda numbers, index: types.int64)
    lower_builtin(peek, types.Array, types.int64)(_peek)
    type_callable(swap_if)(lambda _: lambda numbers, index, expected, new: types.boolean)
    lower_builtin(swap_if, types.Array, *[types.int64] * 3)(_swap_if)


def _peek(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.load_atomic(_element(context, builder, signature, values), "acquire", 8)


def _swap_if(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    element = _element(context, builder, signature, values)
    return builder.extract_value(builder.cmpxchg(element, *values[2:], "acq_rel", "acquire"), 1)


def _element(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, values[0])
    return builder.gep(array.data, [values[1]])


def _call(_: Any, builder: Any, __: Any, values: Any) -> Any:
    """An address that arrives as a number leaves the kernel fit for the cache."""
    function = ir.FunctionType(ir.DoubleType(), [value.type for value in values[1:]]).as_pointer()
    return builder.call(builder.inttoptr(values[0], function), values[1:])


class Reference(types.Type):
    """A pointer to a named tuple, whose fields are read as the tuple's."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"Reference({target})")

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return f"Reference{self.target.instance_class.__name__}", ()


register_model(Reference)(models.OpaqueModel)


def _refer(_: Any, builder: Any, __: Any, values: Any) -> Any:
    """The tuple goes on the kernel's stack."""
    slot = alloca_once_value(builder, values[0])
    # An empty instruction hides the pointer's origin, so no read is moved before that write.
    hide = ir.FunctionType(_POINTER, [_POINTER])
    return builder.asm(hide, "", "=r,0,~{memory}", [builder.bitcast(slot, _POINTER)], True)


@infer_getattr
class _Fields(AttributeTemplate):
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:
        return reference.target[reference.target.fields.index(name)]


@lower_getattr_generic(Reference)
def _read_field(context: Any, builder: Any, reference: Reference, pointer: Any, name: str) -> Any:
    target, place = reference.target, reference.target.fields.index(name)
    whole = builder.bitcast(pointer, context.get_value_type(target).as_pointer())
    field = builder.load(builder.gep(whole, [ir.IntType(32)(0), ir.IntType(32)(place)]))
    field.set_metadata("invariant.load", builder.module.add_metadata([]))
    return impl_ret_borrowed(context, builder, target[place], field)
