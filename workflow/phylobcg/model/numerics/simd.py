"""Eight doubles as one value in compiled code, and eight of those as a tile.

The sampler's rows are too short for LLVM to vectorise their loops well, so its kernels say what
is a vector. LLVM maps each operation onto whatever registers the CPU has: nothing here needs
AVX-512. Loads and stores check no bounds, so they are for arrays made by `padded`.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from phylobcg.arrays import Floats

LANES = 8
"""The doubles in a vector: one cache line of 64 bytes, and one register of AVX-512."""
_HUGE_PAGE = 2**18
"""The doubles in one of Linux's huge pages of 2 MB."""

# For annotations: these values exist only inside compiled code.
Vector = Any
Tile = Any


def padded_size(size: int) -> int:
    """Round a size up to whole vectors."""
    return -(-size // LANES) * LANES


def padded(*shape: int) -> Floats:
    """Return zeros whose rows are whole vectors and start on cache lines."""
    shape = (*shape[:-1], padded_size(shape[-1]))
    size = math.prod(shape)
    # NumPy asks for huge pages from 4 MB on. They spare a walk down a column a page for each row.
    boundary = _HUGE_PAGE if size >= _HUGE_PAGE // 2 else LANES
    memory = np.zeros(size + 2 * boundary)
    start = -memory.ctypes.data // memory.itemsize % boundary
    return memory[start : start + size].reshape(shape)


def padded_copy(matrix: np.ndarray) -> Floats:
    copy = padded(*matrix.shape)
    copy[..., : matrix.shape[-1]] = matrix
    return copy


DOUBLES = ir.VectorType(ir.DoubleType(), LANES)
INTEGERS = ir.VectorType(ir.IntType(64), LANES)
_FLAGS = ir.VectorType(ir.IntType(1), LANES)
_FUSE = ("contract", "nsz")
"""LLVM may fuse operations, but not reorder them, which would undo the rounding in exp and log."""


class _LanesType(types.Type):
    """Numba's type for a vector of doubles, or for the mask that a comparison gives."""


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _LanesType) -> None:
        super().__init__(manager, kind, DOUBLES if kind == _vector else _FLAGS)


_vector = _LanesType("phylobcg.Vector")
_mask = _LanesType("phylobcg.Mask")
_tile = types.UniTuple(_vector, LANES)
_RESULTS = {"vector": _vector, "tile": _tile, "float": types.float64, "bool": types.boolean}


class Emitter:
    """LLVM's builder, with shorthands for vectors and arrays."""

    def __init__(self, context: Any, builder: ir.IRBuilder) -> None:
        self.context, self.builder = context, builder

    def __getattr__(self, name: str) -> Any:
        return getattr(self.builder, name)

    def argument(self, value: Any, kind: Any) -> Any:
        """Return an array's fields, a tuple's members, or the value itself."""
        if isinstance(kind, types.Array):
            return self.context.make_array(kind)(self.context, self.builder, value)
        if isinstance(kind, types.BaseTuple):
            return cgutils.unpack_tuple(self.builder, value)
        return value

    def pick(self, first: Any, second: Any, lanes: list[int]) -> Any:
        """Return the vector of these lanes, where those of `second` are numbered from 8."""
        order = ir.Constant(ir.VectorType(ir.IntType(32), LANES), lanes)
        return self.shuffle_vector(first, second, order)

    def broadcast(self, value: Any) -> Any:
        """Return a number in every lane. A vector stays as it is."""
        if isinstance(value, float):
            return ir.Constant(DOUBLES, [value] * LANES)
        if value.type == DOUBLES:
            return value
        if isinstance(value.type, ir.IntType):
            value = self.sitofp(value, ir.DoubleType())
        first = self.insert_element(self.broadcast(0.0), value, ir.IntType(32)(0))
        return self.pick(first, first, [0] * LANES)

    def multiply_add(self, a: Any, b: Any, c: Any) -> Any:
        return self.function("fmuladd", a, b, c)

    def function(self, name: str, *vectors: Any) -> Any:
        kind = ir.FunctionType(DOUBLES, [DOUBLES] * len(vectors))
        callee = cgutils.get_or_insert_function(self.module, kind, f"llvm.{name}.v{LANES}f64")
        return self.call(callee, [self.broadcast(vector) for vector in vectors])

    def address(self, array: Any, index: Any, down: int = 0, right: int = 0) -> Any:
        """Return the address `down` rows below and `right` columns beyond `index` of a C array."""
        if isinstance(index, list):
            width = self.extract_value(array.shape, 1)
            index = self.add(self.mul(self.add(index[0], width.type(down)), width), index[1])
        return self.gep(array.data, [self.add(index, index.type(right))], inbounds=True)

    def read(self, address: Any) -> Any:
        return self.load(self.bitcast(address, DOUBLES.as_pointer()), align=8)

    def write(self, address: Any, vector: Any) -> None:
        self.store(self.broadcast(vector), self.bitcast(address, DOUBLES.as_pointer()), align=8)


def operation(result: str | None) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Turn `emit(emitter, *arguments)` into a function that compiled code can call."""

    def define(emit: Callable[..., Any]) -> Callable[..., Any]:
        kind = _RESULTS[result] if result else types.none

        def generate(context: Any, builder: Any, signature: Any, packed: Any) -> Any:
            emitter = Emitter(context, builder)
            values = cgutils.unpack_tuple(builder, packed[0])
            value = emit(emitter, *map(emitter.argument, values, signature.args[0]))
            if result == "tile":
                return context.make_tuple(builder, _tile, value)
            return value if result else context.get_dummy_value()

        def typed(context: Any, *arguments: Any) -> Any:
            return kind(types.StarArgTuple.from_types(arguments)), generate

        typed.__name__ = typed.__qualname__ = emit.__name__
        typed.__doc__ = emit.__doc__
        return intrinsic(typed)

    return define


def _define_operator(symbols: tuple, result: _LanesType, emit: Callable[..., Any]) -> None:
    """Let an operator take two vectors, or a vector and a number."""

    def typer(left: Any, right: Any) -> Any:
        allowed = all(k == _vector or isinstance(k, types.Number) for k in (left, right))
        return result if allowed and _vector in (left, right) else None

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return emit(builder, *map(Emitter(context, builder).broadcast, values))

    for symbol in symbols:
        type_callable(symbol)(lambda context: typer)
        for pair in (
            (_LanesType, _LanesType),
            (_LanesType, types.Number),
            (types.Number, _LanesType),
        ):
            lower_builtin(symbol, *pair)(generate)


_define_operator((operator.add, operator.iadd), _vector, lambda b, x, y: b.fadd(x, y, flags=_FUSE))
_define_operator((operator.sub, operator.isub), _vector, lambda b, x, y: b.fsub(x, y, flags=_FUSE))
_define_operator((operator.mul, operator.imul), _vector, lambda b, x, y: b.fmul(x, y, flags=_FUSE))
_define_operator((operator.truediv,), _vector, lambda b, x, y: b.fdiv(x, y))
_define_operator((operator.lt,), _mask, lambda b, x, y: b.fcmp_ordered("<", x, y))
_define_operator((operator.gt,), _mask, lambda b, x, y: b.fcmp_ordered(">", x, y))
_define_operator((operator.eq,), _mask, lambda b, x, y: b.fcmp_ordered("==", x, y))


@operation("vector")
def load(e: Emitter, array: Any, index: Any) -> Vector:
    """Return the eight entries from `index` on, which is a position or a (row, column)."""
    return e.read(e.address(array, index))


@operation(None)
def store(e: Emitter, array: Any, index: Any, vector: Vector) -> None:
    e.write(e.address(array, index), vector)


@operation("vector")
def broadcast(e: Emitter, number: Any) -> Vector:
    return e.broadcast(number)


@operation("vector")
def lane_indices(e: Emitter, first: Any) -> Vector:
    """Return first, first + 1, …, first + 7."""
    return e.fadd(e.broadcast(first), ir.Constant(DOUBLES, [float(i) for i in range(LANES)]))


@operation("float")
def lane(e: Emitter, vector: Vector, index: Any) -> Any:
    return e.extract_element(vector, index)


@operation("float")
def lane_sum(e: Emitter, vector: Vector) -> Any:
    for distance in (4, 2, 1):
        vector = e.fadd(vector, e.pick(vector, vector, [i ^ distance for i in range(LANES)]))
    return e.extract_element(vector, ir.IntType(32)(0))


@operation("vector")
def where(e: Emitter, mask: Any, chosen: Vector, otherwise: Vector) -> Vector:
    return e.select(mask, e.broadcast(chosen), e.broadcast(otherwise))


@operation("bool")
def any_lane(e: Emitter, mask: Any) -> Any:
    bits = e.bitcast(mask, ir.IntType(LANES))
    return e.icmp_unsigned("!=", bits, bits.type(0))


@operation("vector")
def sqrt(e: Emitter, vector: Vector) -> Vector:
    return e.function("sqrt", vector)


@operation("vector")
def absolute(e: Emitter, vector: Vector) -> Vector:
    return e.function("fabs", vector)


@operation("vector")
def polynomial(e: Emitter, x: Vector, terms: list) -> Vector:
    """Return Σ terms[i] xⁱ by Estrin's scheme, whose steps wait less on each other than
    Horner's."""
    while len(terms) > 1:
        pairs = [e.multiply_add(terms[i + 1], x, terms[i]) for i in range(0, len(terms) - 1, 2)]
        terms, x = pairs + terms[2 * len(pairs) :], e.fmul(x, x)
    return terms[0]


@operation("vector")
def shift_bits(e: Emitter, vector: Vector, places: Any) -> Vector:
    """Shift each double's 64 bits to the left, or for negative `places` to the right."""
    bits = e.bitcast(vector, INTEGERS)
    by = e.fptosi(e.function("fabs", places), INTEGERS)
    left = e.icmp_signed(">", places, places.type(0))
    return e.bitcast(e.select(left, e.shl(bits, by), e.lshr(bits, by)), DOUBLES)


@operation("vector")
def splice_bits(e: Emitter, exponent: Vector, fraction: Vector) -> Vector:
    """Return the doubles with the sign and exponent of one argument and the fraction of the
    other."""
    low = ir.Constant(INTEGERS, [2**52 - 1] * LANES)
    high, rest = (e.bitcast(e.broadcast(part), INTEGERS) for part in (exponent, fraction))
    return e.bitcast(e.or_(e.and_(high, e.not_(low)), e.and_(rest, low)), DOUBLES)
