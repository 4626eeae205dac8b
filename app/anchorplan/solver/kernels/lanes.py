"""Eight doubles as one value inside kernels, so that a formula runs on eight cells at once.

The compiler maps it to whatever vector registers the processor has. Arithmetic mixes lanes and
numbers; a comparison gives a mask for `where`. Nothing here checks bounds.
An array of singles loads as 32 singles, which have arithmetic but no masks.
"""

import operator
from collections.abc import Callable, Iterable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

WIDTH, SINGLE_WIDTH = 8, 32
_FLOATS = ir.VectorType(ir.FloatType(), SINGLE_WIDTH)
_DOUBLES = ir.VectorType(ir.DoubleType(), WIDTH)
_INTEGERS = ir.VectorType(ir.IntType(64), WIDTH)
_BITS = ir.VectorType(ir.IntType(1), WIDTH)
_INT32 = ir.IntType(32)


class LanesType(types.Type):
    def __init__(self, name: str) -> None:
        super().__init__(name)


_LANES, _SINGLES, _MASK = map(LanesType, ("lanes", "single lanes", "lane mask"))
_VECTORS = {_LANES: _DOUBLES, _SINGLES: _FLOATS, _MASK: _BITS}


@register_model(LanesType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTORS[kind])


def _repeated(builder: Any, value: Any) -> Any:
    width = SINGLE_WIDTH if value.type == ir.FloatType() else WIDTH
    empty = ir.Constant(ir.VectorType(value.type, width), None)
    first = builder.insert_element(empty, value, _INT32(0))
    return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(_INT32, width), None))


def _operation(result: Any, kinds: tuple[Any, ...], emit: Callable[..., Any]) -> tuple[Any, Any]:
    """A signature and its code. `emit` gets numbers as lanes, and arrays as their data pointers."""
    number = types.float32 if _SINGLES in kinds else types.float64

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        def prepared(kind: Any, value: Any) -> Any:
            if isinstance(kind, types.Array):
                return context.make_array(kind)(context, builder, value).data
            if isinstance(kind, types.Float):
                return _repeated(builder, context.cast(builder, value, kind, number))
            return value

        value = emit(builder, *map(prepared, kinds, arguments))
        return context.get_dummy_value() if result == types.void else value

    return result(*kinds), generate


def _call(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    signature = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), arguments)


def _binary(result: Any, emit: Callable[..., Any], *operators: Any) -> Any:
    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        kinds = tuple(
            kind if isinstance(kind, LanesType | types.Float) else types.float64
            for kind in (left, right)
        )
        return _operation(_SINGLES if _SINGLES in kinds else result, kinds, emit)

    def choose(left, right):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202 (numba compares the signatures)
        if isinstance(left, LanesType) or isinstance(right, LanesType):
            return lambda left, right: apply(left, right)
        return None

    for each in operators:
        overload(each, jit_options={"forceinline": True})(choose)
    return apply


def _unary(result: Any, emit: Callable[..., Any]) -> Any:
    """Without a `result`, it is of the argument's kind."""

    @intrinsic
    def apply(_: Any, value: Any) -> Any:
        kind = value if isinstance(value, LanesType) else types.float64
        return _operation(result or (_SINGLES if kind == _SINGLES else _LANES), (kind,), emit)

    return apply


def _arithmetic(name: str, *operators: Any) -> None:
    _binary(
        _LANES, lambda b, left, right: getattr(b, name)(left, right, flags=["contract"]), *operators
    )


def _builtin(name: str) -> Any:
    def emit(builder: Any, value: Any) -> Any:
        shape = f"v{value.type.count}{value.type.element.intrinsic_name}"
        return _call(builder, f"llvm.{name}.{shape}", value.type, value)

    return _unary(None, emit)


_arithmetic("fadd", operator.add, operator.iadd)
_arithmetic("fsub", operator.sub, operator.isub)
_arithmetic("fmul", operator.mul, operator.imul)
_arithmetic("fdiv", operator.truediv)
_binary(_MASK, lambda b, left, right: b.fcmp_ordered("<", left, right), operator.lt)
_binary(_MASK, lambda b, left, right: b.fcmp_ordered(">", left, right), operator.gt)
_binary(_MASK, lambda b, left, right: b.fcmp_ordered(">=", left, right), operator.ge)
_binary(_MASK, lambda b, left, right: b.and_(left, right), operator.and_)

# With a NaN on the left, these give the right.
smaller = _binary(_LANES, lambda b, x, y: b.select(b.fcmp_ordered("<", x, y), x, y))
larger = _binary(_LANES, lambda b, x, y: b.select(b.fcmp_ordered(">", x, y), x, y))
root, magnitude, rounded, whole = map(_builtin, ("sqrt", "fabs", "rint", "floor"))
spread = _unary(_LANES, lambda _, value: value)
counted_from = _unary(
    _LANES, lambda b, first: b.fadd(first, ir.Constant(_DOUBLES, [float(n) for n in range(WIDTH)]))
)
sum_of_lanes = _unary(types.float64, lambda b, value: _summed(b, value))
any_lane = _unary(
    types.boolean,
    lambda b, mask: b.icmp_unsigned("!=", b.bitcast(mask, ir.IntType(WIDTH)), ir.IntType(WIDTH)(0)),
)


@intrinsic
def where(_: Any, mask: Any, chosen: Any, other: Any) -> Any:
    kinds = (mask, *(kind if kind == _LANES else types.float64 for kind in (chosen, other)))
    return _operation(_LANES, kinds, lambda builder, *values: builder.select(*values))


def _address(builder: Any, data: Any, index: Any, kind: Any) -> Any:
    return builder.bitcast(builder.gep(data, [index]), _VECTORS[kind].as_pointer())


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """The lanes from a flat index of a contiguous array."""
    kind = _SINGLES if array.dtype == types.float32 else _LANES
    return _operation(
        kind, (array, types.int64), lambda b, data, at: b.load(_address(b, data, at, kind), align=4)
    )


@intrinsic
def zero_lanes(_: Any, array: Any) -> Any:
    """Of the kind that the array loads as."""
    kind = _SINGLES if array.dtype == types.float32 else _LANES
    return _operation(kind, (array,), lambda *_: ir.Constant(_VECTORS[kind], None))


@intrinsic
def lane_count(_: Any, array: Any) -> Any:
    count = SINGLE_WIDTH if array.dtype == types.float32 else WIDTH
    return _operation(types.int64, (array,), lambda *_: ir.IntType(64)(count))


@intrinsic
def store(_: Any, array: Any, index: Any, value: Any) -> Any:
    kind = _SINGLES if array.dtype == types.float32 else _LANES
    kinds = (array, types.int64, value if value == kind else types.float64)
    return _operation(
        types.void,
        kinds,
        lambda b, data, at, lanes: b.store(lanes, _address(b, data, at, kind), align=4),
    )


def _gathered(builder: Any, data: Any, indices: Any) -> Any:
    base = _repeated(builder, builder.ptrtoint(data, ir.IntType(64)))
    offsets = builder.shl(indices, ir.Constant(_INTEGERS, [3] * WIDTH))
    pointers = builder.inttoptr(builder.add(base, offsets), ir.VectorType(data.type, WIDTH))
    everywhere, unused = ir.Constant(_BITS, [1] * WIDTH), ir.Constant(_DOUBLES, None)
    name = f"llvm.masked.gather.v{WIDTH}f64.v{WIDTH}p0"
    return _call(builder, name, _DOUBLES, pointers, _INT32(8), everywhere, unused)


@intrinsic
def gather(_: Any, array: Any, indices: Any, offset: Any) -> Any:
    """The elements at the flat, whole `indices` plus `offset`."""

    def emit(builder: Any, data: Any, lanes: Any, shift: Any) -> Any:
        narrow = builder.fptosi(lanes, ir.VectorType(_INT32, WIDTH))
        return _gathered(builder, builder.gep(data, [shift]), builder.sext(narrow, _INTEGERS))

    return _operation(_LANES, (array, _LANES, types.int64), emit)


def _picked(builder: Any, first: Any, second: Any, places: Iterable[int]) -> Any:
    chosen = list(places)
    return builder.shuffle_vector(first, second, ir.VectorType(_INT32, len(chosen))(chosen))


def _summed(builder: Any, value: Any) -> Any:
    while value.type.count > 1:
        half = value.type.count // 2
        value = builder.fadd(
            *(_picked(builder, value, value, range(n, n + half)) for n in (0, half))
        )
    return builder.fpext(builder.extract_element(value, _INT32(0)), ir.DoubleType())


def _runs(builder: Any, data: Any, indices: Any, length: int) -> list[Any]:
    """For each lane, the `length` elements from its index on."""
    narrow = builder.fptosi(indices, ir.VectorType(_INT32, WIDTH))
    run = ir.VectorType(ir.DoubleType(), length).as_pointer()
    starts = (builder.gep(data, [builder.extract_element(narrow, _INT32(n))]) for n in range(WIDTH))
    return [builder.load(builder.bitcast(start, run), align=8) for start in starts]


def _gathering(length: int) -> Any:
    """Like `gather` at `length` offsets in a row, but faster: plain loads, then a transposition."""

    @intrinsic
    def apply(_: Any, array: Any, indices: Any, offset: Any) -> Any:
        result = types.UniTuple(_LANES, length)

        def emit(builder: Any, data: Any, lanes: Any, shift: Any) -> Any:
            parts = _runs(builder, builder.gep(data, [shift]), lanes, length)
            while len(parts) > length:
                width = parts[0].type.count
                pairs = zip(parts[::2], parts[1::2], strict=True)
                parts = [_picked(builder, *pair, range(2 * width)) for pair in pairs]
            for _ in range(length.bit_length() - 1):
                pairs_ = list(zip(parts[::2], parts[1::2], strict=True))
                parts = [
                    _picked(builder, *pair, range(odd, 2 * WIDTH, 2))
                    for odd in (0, 1)
                    for pair in pairs_
                ]
            return cgutils.pack_array(builder, parts)

        return _operation(result, (array, _LANES, types.int64), emit)

    return apply


gather_two, gather_four = _gathering(2), _gathering(4)


@intrinsic
def leading_bits(_: Any, value: Any, dropped: Any) -> Any:
    """A positive double's bit pattern without its last bits: a cheap, piecewise logarithm."""

    def emit(builder: Any, lanes: Any, count: Any) -> Any:
        kept = builder.lshr(builder.bitcast(lanes, _INTEGERS), _repeated(builder, count))
        return builder.sitofp(builder.trunc(kept, ir.VectorType(_INT32, WIDTH)), _DOUBLES)

    return _operation(_LANES, (_LANES, types.int64), emit)
