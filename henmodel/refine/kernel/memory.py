"""Arrays without numba's runtime, so that the machine code needs nothing but the maths library.

They are cut one after another from a room that the caller lends for one call. As in `lanes`, each function
is plain Python for debugging, followed by what compiled code does instead.
"""

import ctypes
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.np.arrayobj import populate_array

_numba: Any = extending
_cgutils: Any = cgutils
_populate: Any = populate_array
_WORD = ir.IntType(64)
_ALIGNMENT = 64
Shape = int | tuple[int, int]


def use_room(address: int, size: int) -> None:
    """Once it is full, `zeros` fails the call, which the caller repeats with a larger one."""


def zeros(shape: Shape, dtype: Any) -> Any:
    return np.zeros(shape, dtype)


def view(address: int, shape: Shape, dtype: Any) -> Any:
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    return np.frombuffer((ctypes.c_char * size).from_address(int(address)), dtype).reshape(shape)


def _array_type(shape: Any, dtype: Any) -> Any:
    array: Any = types.Array
    return array(dtype.dtype, len(shape) if isinstance(shape, types.BaseTuple) else 1, "C")


_numba.type_callable(use_room)(lambda context: lambda address, size: types.none)
_numba.type_callable(zeros)(lambda context: _array_type)
_numba.type_callable(view)(lambda context: lambda address, shape, dtype: _array_type(shape, dtype))


def _variable(builder: Any, name: str) -> Any:
    if name not in builder.module.globals:
        variable = ir.GlobalVariable(builder.module, _WORD, name)
        variable.linkage, variable.initializer = "common", _WORD(0)
    return builder.module.globals[name]


def _use_room(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    builder.store(args[0], _variable(builder, "room_next"))
    builder.store(builder.add(*args), _variable(builder, "room_end"))
    return context.get_dummy_value()


def _array(context: Any, builder: Any, kind: Any, address: Any, shape: Any) -> tuple[Any, Any]:
    """With its size in bytes."""
    element, array = context.get_data_type(kind.dtype), context.make_array(kind)(context, builder)
    lengths = _cgutils.unpack_tuple(builder, shape, kind.ndim) if kind.ndim > 1 else [shape]
    strides = [_WORD(context.get_abi_sizeof(element))]
    for length in reversed(lengths):
        strides.insert(0, builder.mul(strides[0], length))
    data = builder.inttoptr(address, element.as_pointer())
    _populate(array, data, lengths, strides[1:], strides[-1], None)
    return array, strides[0]


def _zeros(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    unused = _variable(builder, "room_next")
    address = builder.and_(builder.add(builder.load(unused), _WORD(_ALIGNMENT - 1)), _WORD(-_ALIGNMENT))
    array, size = _array(context, builder, signature.return_type, address, args[0])
    after = builder.add(address, size)
    is_full = builder.icmp_unsigned(">", after, builder.load(_variable(builder, "room_end")))
    with builder.if_then(is_full, likely=False):
        context.call_conv.return_exc(builder)
    builder.store(after, unused)
    _cgutils.memset(builder, array.data, size, 0)
    return array._getvalue()


def _view(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return _array(context, builder, signature.return_type, *args[:2])[0]._getvalue()


_numba.lower_builtin(use_room, types.Integer, types.Integer)(_use_room)
_numba.lower_builtin(zeros, types.Any, types.Any)(_zeros)
_numba.lower_builtin(view, types.Integer, types.Any, types.Any)(_view)
