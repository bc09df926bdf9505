"""A number for compiled code that holds one float for each of `LANES` separate problems.

Loops over such numbers read as if they solved one problem. Each lane rounds as a float would and sees no other lane, so
a result depends neither on its companions nor on the width of the processor's vectors. Loops over the lanes, left for
the compiler to vectorise, could not keep their sums in registers.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias, cast

import numba
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import register_pass
from numba.core.imputils import impl_ret_borrowed
from numba.core.lowering import Lower
from numba.core.typeconv import Conversion
from numba.core.typed_passes import NativeLowering
from numba.extending import lower_builtin, lower_cast, models, register_model, type_callable
from numba.np.arrayobj import populate_array

from tsanalysis.kernels.compiled import Function

LANES = 8
# These exist only in compiled code.
Lanes: TypeAlias = Any
Matrix: TypeAlias = Any

# Numba's annotation would have callers pass the first argument, which the compiler supplies.
intrinsic: Callable[[Callable[..., Any]], Any] = numba.extending.intrinsic

_BYTES = 8 * LANES
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


class _LanesType(types.Type):
    """A plain number that meets one is copied to every lane."""

    def __init__(self) -> None:
        super().__init__("Lanes")

    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.safe if isinstance(other, types.Float | types.Integer) else None

    def unify(self, context: Any, other: Any) -> Any:
        return self if self.can_convert_from(context, other) else None


_LANES = _LanesType()
# Of any layout, so that a routine is compiled once for a matrix and its transpose.
_MATRIX = types.Array(_LANES, 2, "A")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Any) -> None:
        super().__init__(manager, lanes, _VECTOR)


class _SmallLowering(Lower):
    """Neither unrolled nor inlined, which halves the time to compile. The lanes already fill the processor."""

    def pre_lower(self) -> None:
        super().pre_lower()
        for attribute in ("noinline", "optsize"):
            self.function.attributes.add(attribute)


@register_pass(mutates_CFG=True, analysis_only=False)
class _SmallCode(NativeLowering):
    _name = "lanes_small_code"
    lowering_class = _SmallLowering


class _SmallCompiler(CompilerBase):
    def define_pipelines(self) -> list[Any]:
        pipeline = DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [(_SmallCode if step is NativeLowering else step, what) for step, what in pipeline.passes]
        pipeline.finalize()
        return [pipeline]


def routine(function: Function) -> Function:
    """Compile for kernels to call. Python cannot, which saves compiling a way in."""
    options: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return cast(Function, numba.njit(error_model="numpy", pipeline_class=_SmallCompiler, **options)(function))


@intrinsic
def matrix(typing: Any, rows: Any, columns: Any) -> Matrix:
    """An unfilled matrix in every lane."""

    def emit(context: Any, builder: Any, _: Any, shape: Any) -> Any:
        size = context.get_constant(types.intp, _BYTES)
        strides = [builder.mul(shape[1], size), size]
        memory = context.nrt.meminfo_alloc_aligned(builder, builder.mul(shape[0], strides[0]), _BYTES)
        array = context.make_array(_MATRIX)(context, builder)
        data = builder.bitcast(context.nrt.meminfo_data(builder, memory), array.data.type)
        populate_array(array, data, list(shape), strides, size, memory)
        return array._getvalue()  # noqa: SLF001

    return _MATRIX(types.intp, types.intp), emit


@intrinsic
def floats(typing: Any, lanes: Matrix) -> Any:
    """The memory of a `matrix`, not of its transpose, as floats shaped (row, column, lane)."""
    result = types.Array(types.float64, 3, "C")

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        source, view = context.make_array(_MATRIX)(context, builder, arguments[0]), context.make_array(result)
        view = view(context, builder)
        count, size = (context.get_constant(types.intp, value) for value in (LANES, 8))
        shape, strides = (cgutils.unpack_tuple(builder, part) for part in (source.shape, source.strides))
        data = builder.bitcast(source.data, view.data.type)
        populate_array(view, data, [*shape, count], [*strides, size], size, source.meminfo)
        return impl_ret_borrowed(context, builder, result, view._getvalue())  # noqa: SLF001

    return result(_MATRIX), emit


@intrinsic
def run_of(typing: Any, table: Any, row: Any, column: Any) -> Lanes:
    """table[row, column : column + LANES] of a C-ordered table, and zeros past the end of the row."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        array, (row, column) = context.make_array(table)(context, builder, arguments[0]), arguments[1:]
        width = builder.extract_value(array.shape, 1)
        start = builder.gep(array.data, [builder.add(builder.mul(row, width), column)])
        left = _copy_to_lanes(context, builder, types.intp, _LANES, builder.sub(width, column))
        inside = builder.fcmp_ordered("<", _VECTOR(list(range(LANES))), left)
        parts = [builder.bitcast(start, _VECTOR.as_pointer()), ir.IntType(32)(8), inside, _VECTOR(None)]
        return _call(builder, f"llvm.masked.load.v{LANES}f64.p0v{LANES}f64", parts)

    fits = (table.ndim, table.layout, table.dtype) == (2, "C", types.float64)
    return (_LANES(table, types.intp, types.intp), emit) if fits else None


@intrinsic
def sum_of(typing: Any, lanes: Lanes) -> Any:
    """The sum over the lanes, by halves."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        (vector,), index = arguments, ir.IntType(32)
        while (half := vector.type.count // 2) >= 1:
            picks = (ir.VectorType(index, half)(list(range(first, first + half))) for first in (0, half))
            vector = builder.fadd(*(builder.shuffle_vector(vector, vector, pick) for pick in picks))
        return builder.extract_element(vector, index(0))

    return types.float64(_LANES), emit


@intrinsic
def root(typing: Any, square: Lanes) -> Lanes:
    """The square root."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return _call(builder, f"llvm.sqrt.v{LANES}f64", arguments)

    return _LANES(_LANES), emit


@intrinsic
def if_less(typing: Any, left: Lanes, right: Lanes, then: Lanes, otherwise: Lanes) -> Lanes:
    """`then if left < right else otherwise`, lane by lane."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", *arguments[:2]), *arguments[2:])

    return _LANES(_LANES, _LANES, _LANES, _LANES), emit


@intrinsic
def any_less(typing: Any, left: Lanes, right: Lanes) -> Any:
    """Whether `left < right` in some lane."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered("<", *arguments), ir.IntType(LANES))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(_LANES, _LANES), emit


@lower_cast(types.Float, _LanesType)
@lower_cast(types.Integer, _LanesType)
def _copy_to_lanes(context: Any, builder: Any, given: Any, _: Any, value: Any) -> Any:
    value, vector = context.cast(builder, value, given, types.float64), _VECTOR(ir.Undefined)
    for lane in range(LANES):
        vector = builder.insert_element(vector, value, ir.IntType(32)(lane))
    return vector


def _call(builder: Any, name: str, arguments: Any) -> Any:
    kind = ir.FunctionType(_VECTOR, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


def _define(operation: Callable[..., Any], instruction: str) -> None:
    @type_callable(operation)
    def result_type(context: Any) -> Any:
        return lambda left, right: _LANES(_LANES, _LANES) if _LANES in (left, right) else None

    @lower_builtin(operation, _LanesType, _LanesType)
    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return getattr(builder, instruction)(*arguments)


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define(getattr(operator, _name), _instruction)
    _define(getattr(operator, f"i{_name}"), _instruction)
