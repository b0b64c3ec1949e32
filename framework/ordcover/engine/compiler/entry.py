"""The way into a kernel's machine code. Numba's own would need numba at run time."""

import sys
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.np.arrayobj import populate_array
from numba.np.numpy_support import as_dtype

from ordcover.engine.native.loader import ENTRY
from ordcover.engine.native.signature import CLASSES

_BYTE, _INT, _WORD = ir.IntType(8), ir.IntType(32), ir.IntType(64)
_POINTER = _BYTE.as_pointer()
_HEAD = ir.ArrayType(_BYTE, object.__basicsize__ - 8)
# As in numpy's C interface since version 2. Each starts with an object's head and its class.
_OBJECT = ir.LiteralStructType([_HEAD, _POINTER])
_DTYPE = ir.LiteralStructType(
    [_HEAD, _POINTER, _POINTER, _BYTE, _BYTE, _BYTE, _BYTE, _INT, _WORD, _WORD]
)
_KIND, _BYTE_ORDER, _ITEM_SIZE = 3, 5, 9
_ARRAY = ir.LiteralStructType(
    [_HEAD, _POINTER, _POINTER, _INT, *[_WORD.as_pointer()] * 2, _POINTER, _POINTER, _INT]
)
_DATA, _DIMENSIONS, _SHAPE, _STRIDES, _DESCRIPTION, _FLAGS = 2, 3, 4, 5, 7, 8
_CONTIGUOUS, _ALIGNED, _WRITABLE = 0x1, 0x100, 0x400
_SWAPPED = ">" if sys.byteorder == "little" else "<"


def routine_entry(function: Any) -> Any:
    """A module with `double entry(fields *)`."""
    builder = _begin(function, ir.FunctionType(ir.DoubleType(), [_POINTER]))
    builder.ret(_call(builder, function, builder.function.args)[1])
    return builder.module


def kernel_entry(function: Any) -> Any:
    """A module with `entry(arguments, CLASSES)`, which gives NotImplemented for other types."""
    builder = _begin(function, ir.FunctionType(_POINTER, [_POINTER, _POINTER]))
    context, signature = function.target_context, function.signature
    border = _Border(context, builder)
    python = border.python
    values = border.read_members(builder.function.args[0], signature.args)
    border.require(cgutils.is_null(builder, python.err_occurred()))  # An int may be too large.
    thread = python.save_thread()
    status, result = _call(builder, function, values)
    python.restore_thread(thread)
    with builder.if_then(status.is_error, likely=False):
        python.err_set_string(border.classes[MemoryError], "a kernel could not make an array")
        builder.ret(python.get_null_object())
    boxed = border.write(result, signature.return_type)
    context.nrt.decref(builder, signature.return_type, result)
    builder.ret(boxed)
    return builder.module


def _begin(function: Any, kind: Any) -> Any:
    module = function.target_context.create_module("entry")
    return ir.IRBuilder(ir.Function(module, kind, ENTRY).append_basic_block())


def _call(builder: Any, function: Any, values: Any) -> Any:
    context, signature = function.target_context, function.signature
    callee = context.declare_function(builder.module, function.fndesc)
    return context.call_conv.call_function(
        builder, callee, signature.return_type, signature.args, values, attrs=("noinline",)
    )


class _Border:
    """Writes the code that turns Python's objects into numba's values, and back."""

    def __init__(self, context: Any, builder: Any) -> None:
        self._context, self._builder = context, builder
        self.python = python = context.get_python_api(builder)
        classes = builder.function.args[1]
        self.classes = {c: python.tuple_getitem(classes, n) for n, c in enumerate(CLASSES)}
        self._refusal = builder.append_basic_block()
        with builder.goto_block(self._refusal):
            python.err_clear()
            refusal = python.get_c_object("_Py_NotImplementedStruct")
            python.incref(refusal)
            builder.ret(refusal)

    def require(self, condition: Any) -> None:
        onward = self._builder.append_basic_block()
        self._builder.cbranch(condition, onward, self._refusal)
        self._builder.position_at_end(onward)

    def read_members(self, held: Any, kinds: Any) -> list[Any]:
        self._require_equal(self.python.tuple_size(held), len(kinds))
        return [self._read(self.python.tuple_getitem(held, n), k) for n, k in enumerate(kinds)]

    def write(self, value: Any, kind: Any) -> Any:
        builder, python = self._builder, self.python
        kind = types.unliteral(kind)
        if isinstance(kind, types.Tuple | types.UniTuple):
            members = zip(cgutils.unpack_tuple(builder, value), kind, strict=True)
            return self._tuple([self.write(*member) for member in members])
        if isinstance(kind, types.Array) and kind.layout == "C":
            return self._write_array(value, kind)
        if kind == types.none:
            return python.make_none()
        if kind == types.boolean:
            return python.bool_from_bool(value)
        if kind == types.int64:
            return python.long_from_longlong(value)
        if kind == types.float64:
            return python.float_from_double(value)
        raise TypeError(f"a kernel cannot return {kind}")

    def _read(self, held: Any, kind: Any) -> Any:
        builder, python = self._builder, self.python
        if isinstance(kind, types.BaseTuple):
            return self._context.make_tuple(builder, kind, self.read_members(held, kind))
        if isinstance(kind, types.Array):
            return self._read_array(held, kind)
        if kind == types.boolean:
            self._require_class(held, bool, np.bool_)
            return cgutils.is_not_null(builder, python.object_istrue(held))
        if kind == types.int64:
            self._require_class(held, int, np.int64)
            return python.long_as_longlong(held)
        self._require_class(held, float, np.float64)
        return python.float_as_double(held)

    def _read_array(self, held: Any, kind: Any) -> Any:
        builder, dtype = self._builder, as_dtype(kind.dtype)
        self._require_class(held, np.ndarray)
        description = self._field(held, _ARRAY, _DESCRIPTION)
        order = self._field(description, _DTYPE, _BYTE_ORDER)
        self.require(builder.icmp_unsigned("!=", order, _BYTE(ord(_SWAPPED))))
        self._require_equal(self._field(description, _DTYPE, _KIND), ord(dtype.kind))
        self._require_equal(self._field(description, _DTYPE, _ITEM_SIZE), dtype.itemsize)
        self._require_equal(self._field(held, _ARRAY, _DIMENSIONS), kind.ndim)
        flags = _ALIGNED | _CONTIGUOUS * (kind.layout == "C") | _WRITABLE * kind.mutable
        self._require_equal(builder.and_(self._field(held, _ARRAY, _FLAGS), _INT(flags)), flags)
        shape, strides = (
            [builder.load(builder.gep(numbers, [_INT(axis)])) for axis in range(kind.ndim)]
            for numbers in (self._field(held, _ARRAY, _SHAPE), self._field(held, _ARRAY, _STRIDES))
        )
        array = self._context.make_array(kind)(self._context, builder)
        data = builder.bitcast(self._field(held, _ARRAY, _DATA), array.data.type)
        populate_array(array, data, shape, strides, dtype.itemsize, meminfo=None)
        return array._getvalue()

    def _write_array(self, value: Any, kind: Any) -> Any:
        builder, python = self._builder, self.python
        array = self._context.make_array(kind)(self._context, builder, value)
        copy = cgutils.get_or_insert_function(
            builder.module,
            ir.FunctionType(_POINTER, [_POINTER, _WORD]),
            "PyByteArray_FromStringAndSize",
        )
        size = builder.mul(array.nitems, array.itemsize)
        dtype = self._context.insert_const_string(builder.module, as_dtype(kind.dtype).str)
        arguments = self._tuple(
            [
                self.write(array.shape, types.UniTuple(types.int64, kind.ndim)),
                python.string_from_string(dtype),
                builder.call(copy, [builder.bitcast(array.data, _POINTER), size]),
            ]
        )
        made = python.call(self.classes[np.ndarray], arguments)
        python.decref(arguments)
        return made

    def _tuple(self, members: list[Any]) -> Any:
        """It takes their references. If memory runs out, the entry returns the error."""
        whole = self.python.tuple_new(len(members))
        for made in (whole, *members):
            with self._builder.if_then(cgutils.is_null(self._builder, made), likely=False):
                self._builder.ret(made)
        for place, member in enumerate(members):
            self.python.tuple_setitem(whole, place, member)
        return whole

    def _field(self, held: Any, layout: Any, place: int) -> Any:
        fields = self._builder.bitcast(held, layout.as_pointer())
        return self._builder.load(cgutils.gep_inbounds(self._builder, fields, 0, place))

    def _require_equal(self, value: Any, number: int) -> None:
        self.require(self._builder.icmp_signed("==", value, value.type(number)))

    def _require_class(self, held: Any, *allowed: type) -> None:
        builder, own = self._builder, self._field(held, _OBJECT, 1)
        matches = [builder.icmp_unsigned("==", own, self.classes[c]) for c in allowed]
        self.require(builder.or_(matches[0], matches[-1]))
