"""Eight doubles side by side, as one number within a compiled loop. Importing this loads Numba.

Each operation rounds every lane just as it would round a lone double. The processor takes as many at once as it can.
Left to find such loops itself, the compiler uses half of the widest registers, and gives up on some loops altogether.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from .arrays import LANES

_DOUBLES, _WORDS = ir.VectorType(ir.DoubleType(), LANES), ir.VectorType(ir.IntType(64), LANES)
_MANTISSA_BITS, _BIAS = 52, 1023
# Such a function is called without its first argument.
_intrinsic: Callable[[Callable[..., Any]], Callable[..., Any]] = intrinsic


class _LanesType(types.Type):  # type: ignore[misc]
    pass


_lanes = _LanesType("Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _DOUBLES)


def _lanewise(function: Any, operands: int, build: Callable[..., Any]) -> None:
    """Within a compiled loop, that function is then what `build` writes from a builder and the operands."""

    def result(*given: Any) -> Any:
        return _lanes if all(each == _lanes for each in given) else None

    typers = {1: lambda a: result(a), 2: lambda a, b: result(a, b), 3: lambda a, b, c: result(a, b, c)}
    type_callable(function)(lambda context: typers[operands])
    lower_builtin(function, *[_LanesType] * operands)(lambda context, builder, signature, given: build(builder, *given))


def _llvm(name: str) -> Callable[..., Any]:
    def call(builder: Any, *given: Any) -> Any:
        kind = ir.FunctionType(_DOUBLES, [_DOUBLES] * len(given))
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f64"), given)

    return call


def _larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


def _power_of_two(builder: Any, exponent: Any) -> Any:
    least, most, shifter = (_DOUBLES([float(x)] * LANES) for x in (-_BIAS, _BIAS + 1, 2**_MANTISSA_BITS + _BIAS))
    raised = _larger(builder, exponent, least)
    clipped = builder.select(builder.fcmp_ordered("<", raised, most), raised, most)
    biased = builder.bitcast(builder.fadd(clipped, shifter), _WORDS)  # in the last bits
    return builder.bitcast(builder.shl(biased, _WORDS([_MANTISSA_BITS] * LANES)), _DOUBLES)


def _operation(operands: int, build: Callable[..., Any]) -> Any:
    def only_when_compiled(*given: Any) -> Any:
        raise NotImplementedError("lanes exist only within a compiled loop")

    _lanewise(only_when_compiled, operands, build)
    return only_when_compiled


_lanewise(operator.add, 2, ir.IRBuilder.fadd)
_lanewise(operator.sub, 2, ir.IRBuilder.fsub)
_lanewise(operator.mul, 2, ir.IRBuilder.fmul)
_lanewise(operator.neg, 1, ir.IRBuilder.fneg)
#: a * b + c with one rounding. Nothing else is fused or reordered.
fused = _operation(3, _llvm("fma"))
ceil, larger = _operation(1, _llvm("ceil")), _operation(2, _larger)
#: Of whole numbers. It is 0 or infinite where that is no normal double.
power_of_two = _operation(1, _power_of_two)


@_intrinsic
def each(typing: Any, number: Any) -> Any:
    """That number in every lane."""

    def build(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        first = builder.insert_element(_DOUBLES(None), given[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))

    return _lanes(types.float64), build


def _address(context: Any, builder: Any, signature: Any, given: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, given[0]).data
    return builder.bitcast(builder.gep(data, [given[1]]), _DOUBLES.as_pointer())


@_intrinsic
def load(typing: Any, array: Any, index: Any) -> Any:
    """From that index on. The array is read as if it were flat, and the index is not checked."""
    assert array.layout == "C" and array.dtype == types.float64
    return _lanes(array, types.intp), lambda *place: place[1].load(_address(*place), align=8)


@_intrinsic
def store(typing: Any, array: Any, index: Any, lanes: Any) -> Any:
    assert array.layout == "C" and array.dtype == types.float64

    def build(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        builder.store(given[2], _address(context, builder, signature, given), align=8)
        return context.get_dummy_value()

    return types.none(array, types.intp, _lanes), build
