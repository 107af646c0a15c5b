"""Four numbers that the processor handles at once.

The kernel's rows are too short for a compiler's own vector loops, which spend longer on getting ready than
on the work. Each function here is plain Python for debugging, followed by what compiled code does instead.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types

from henmodel.refine.kernel.arrays import LANES, Floats

Lanes = Floats
_numba: Any = extending
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_FUSABLE = ("contract", "nsz")


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


_TYPE = _LanesType()
_numba.register_model(_LanesType)(
    lambda models, kind: _numba.models.PrimitiveModel(models, kind, _VECTOR),
)


def lanes(first: float, second: float, third: float, fourth: float) -> Lanes:
    return np.array([first, second, third, fourth])


def load(table: Floats, row: int, column: int) -> Lanes:
    """Indices here don't count from the end."""
    return table[row, column : column + LANES].copy()


def store(table: Floats, row: int, column: int, values: Lanes) -> None:
    table[row, column : column + LANES] = values


def total(values: Lanes) -> float:
    return float(values.sum())


_numba.type_callable(lanes)(lambda context: lambda first, second, third, fourth: _TYPE)
_numba.type_callable(load)(lambda context: lambda table, row, column: _TYPE)
_numba.type_callable(store)(lambda context: lambda table, row, column, values: types.none)
_numba.type_callable(total)(lambda context: lambda values: types.float64)


def _gather(builder: Any, numbers: list[Any]) -> Any:
    vector = ir.Constant(_VECTOR, ir.Undefined)
    for lane, number in enumerate(numbers):
        vector = builder.insert_element(vector, number, ir.IntType(32)(lane))
    return vector


def _place(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    table = context.make_array(signature.args[0])(context, builder, args[0])
    offset = builder.add(builder.mul(args[1], builder.extract_value(table.shape, 1)), args[2])
    return builder.bitcast(builder.gep(table.data, [offset], inbounds=True), _VECTOR.as_pointer())


def _lanes(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return _gather(builder, list(args))


def _load(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.load(_place(context, builder, signature, args), align=8)


def _store(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    builder.store(args[3], _place(context, builder, signature, args), align=8)
    return context.get_dummy_value()


def _total(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    a, b, c, d = (builder.extract_element(args[0], ir.IntType(32)(lane)) for lane in range(LANES))
    return builder.fadd(builder.fadd(a, c), builder.fadd(b, d))


_numba.lower_builtin(lanes, *[types.float64] * LANES)(_lanes)
_numba.lower_builtin(load, types.Array, types.Integer, types.Integer)(_load)
_numba.lower_builtin(store, types.Array, types.Integer, types.Integer, _LanesType)(_store)
_numba.lower_builtin(total, _LanesType)(_total)


def _define(operation: Any, instruction: str) -> None:
    """Between two sets of lanes, or a number and one set."""

    def typer(left: Any, right: Any) -> Any:
        return _TYPE if right == _TYPE and left in (_TYPE, types.float64) else None

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        left = args[0] if signature.args[0] == _TYPE else _gather(builder, [args[0]] * LANES)
        return getattr(builder, instruction)(left, args[1], flags=_FUSABLE)

    _numba.type_callable(operation)(lambda context: typer)
    for left in (_LanesType, types.float64):
        _numba.lower_builtin(operation, left, _LanesType)(lower)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
