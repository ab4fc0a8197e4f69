"""Eight numbers at once, inside kernels. LLVM turns each operation into the widest instructions that the processor has.

Lanes take arithmetic, comparisons and bit operators as a NumPy array of eight would, and a plain number stands for
eight of itself. What works on each lane by itself takes plain numbers too, so a formula is written once for both.
No index is checked: an array needs LANES spare elements after its last.
"""

import operator
from collections import namedtuple
from collections.abc import Callable
from functools import cache
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typeconv import Conversion
from numba.extending import intrinsic, lower_builtin, lower_cast, models, register_model, type_callable

LANES = 8
Lanes = Any  # in annotations: eight numbers, or one
_Code = Any  # Numba's and LLVM's objects, which have no annotations
_INT32 = ir.IntType(32)


class _Vector(types.Type):
    def __init__(self, dtype: _Code) -> None:
        self.dtype = dtype
        super().__init__(f"lanes({dtype})")

    def unify(self, context: _Code, other: _Code) -> _Code:
        return _common(self, other)

    def can_convert_from(self, context: _Code, other: _Code) -> _Code:
        return Conversion.safe if _common(self, other) == self else None


@register_model(_Vector)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: _Code, kind: _Vector) -> None:
        super().__init__(manager, kind, ir.VectorType(manager.lookup(kind.dtype).get_value_type(), LANES))


def _element(kind: _Code) -> _Code:
    return kind.dtype if isinstance(kind, _Vector) else types.unliteral(kind)


def _like(kind: _Code, dtype: _Code) -> _Code:
    return _Vector(dtype) if isinstance(kind, _Vector) else dtype


def _common(*kinds: _Code) -> _Code:
    """The type in which operands meet: that of the lanes among them. Plain numbers meet as floats."""
    if not all(isinstance(each, _Vector | types.Number | types.Boolean) for each in kinds):
        return None
    vectors = {each for each in kinds if isinstance(each, _Vector)}
    if not vectors:
        return types.float32 if set(kinds) == {types.float32} else types.float64
    vector, *others = vectors
    truncates = not isinstance(vector.dtype, types.Float) and any(isinstance(each, types.Float) for each in kinds)
    return None if others or truncates else vector


def _joined(builder: _Code, values: list[_Code]) -> _Code:
    vector = ir.VectorType(values[0].type, len(values))(ir.Undefined)
    for lane, value in enumerate(values):
        vector = builder.insert_element(vector, value, _INT32(lane))
    return vector


def _picked(builder: _Code, vector: _Code, lanes: list[int]) -> _Code:
    return builder.shuffle_vector(vector, vector, ir.VectorType(_INT32, len(lanes))(lanes))


@lower_cast(types.Number, _Vector)
@lower_cast(types.Boolean, _Vector)
def _spread(context: _Code, builder: _Code, source: _Code, target: _Vector, value: _Code) -> _Code:
    return _picked(builder, _joined(builder, [context.cast(builder, value, source, target.dtype)]), [0] * LANES)


def _define_operator(function: _Code, on_floats: str | None, on_integers: str | None) -> None:
    """The instructions are methods of LLVM's builder, or the symbol of a comparison."""
    compares = not str(on_floats).isalpha()

    def typer(first: _Code, second: _Code) -> _Code:
        kind = _common(first, second)
        if isinstance(kind, _Vector) and (on_floats if isinstance(kind.dtype, types.Float) else on_integers):
            return (_Vector(types.boolean) if compares else kind)(kind, kind)
        return None

    def lower(context: _Code, builder: _Code, signature: _Code, values: _Code) -> _Code:
        floats = isinstance(signature.args[0].dtype, types.Float)
        if compares:
            on_numbers = builder.fcmp_unordered if on_floats == "!=" else builder.fcmp_ordered
            return (on_numbers if floats else builder.icmp_signed)(on_floats, *values)
        return getattr(builder, str(on_floats if floats else on_integers))(*values)

    type_callable(function)(lambda context: typer)
    lower_builtin(function, _Vector, _Vector)(lower)


for _name, _instructions in {
    "add": ("fadd", "add"),
    "sub": ("fsub", "sub"),
    "mul": ("fmul", "mul"),
    "truediv": ("fdiv", None),
    "and": (None, "and_"),
    "or": (None, "or_"),
    "lshift": (None, "shl"),
    "rshift": (None, "ashr"),
}.items():
    _define_operator(getattr(operator, f"__{_name}__"), *_instructions)
    _define_operator(getattr(operator, f"__i{_name}__"), *_instructions)
for _name, _symbol in {"lt": "<", "le": "<=", "eq": "==", "ne": "!=", "ge": ">=", "gt": ">"}.items():
    _define_operator(getattr(operator, _name), _symbol, _symbol)


def _primitive(define: Callable[..., _Code]) -> Callable[..., Lanes]:
    """`define` takes the types of the arguments, and gives a signature and a function that writes the code."""
    compiled: Callable[..., Lanes] = intrinsic(define)
    return compiled


def _by_builder(write: Callable[..., _Code]) -> Callable[..., _Code]:
    return lambda context, builder, signature, values: write(builder, *values)


def _called(builder: _Code, name: str, value: _Code) -> _Code:
    suffix = f"v{LANES}f64" if isinstance(value.type, ir.VectorType) else "f64"
    shape = ir.FunctionType(value.type, [value.type])
    return builder.call(cgutils.get_or_insert_function(builder.module, shape, f"llvm.{name}.{suffix}"), [value])


def _greater(builder: _Code, first: _Code, second: _Code) -> _Code:
    return builder.select(builder.fcmp_ordered(">", second, first), second, first)


def _lesser(builder: _Code, first: _Code, second: _Code) -> _Code:
    return builder.select(builder.fcmp_ordered("<", second, first), second, first)


@_primitive
def where(typing: _Code, mask: _Code, chosen: _Code, other: _Code) -> _Code:
    kind = _common(chosen, other)
    kind = _like(mask, _element(kind)) if isinstance(mask, _Vector) else kind
    return kind(mask, kind, kind), _by_builder(ir.IRBuilder.select)


@_primitive
def maximum(typing: _Code, first: _Code, second: _Code) -> _Code:
    """Of floats. As with Python's `max`, a NaN is kept only if it comes first."""
    kind = _common(first, second)
    return kind(kind, kind), _by_builder(_greater)


@_primitive
def minimum(typing: _Code, first: _Code, second: _Code) -> _Code:
    kind = _common(first, second)
    return kind(kind, kind), _by_builder(_lesser)


@_primitive
def sqrt(typing: _Code, value: _Code) -> _Code:
    kind = _like(value, types.float64)
    return kind(kind), _by_builder(lambda builder, each: _called(builder, "sqrt", each))


@_primitive
def absolute(typing: _Code, value: _Code) -> _Code:
    kind = _like(value, types.float64)
    return kind(kind), _by_builder(lambda builder, each: _called(builder, "fabs", each))


@_primitive
def floor(typing: _Code, value: _Code) -> _Code:
    kind = _like(value, types.float64)
    return kind(kind), _by_builder(lambda builder, each: _called(builder, "floor", each))


@_primitive
def as_type(typing: _Code, value: _Code, dtype: _Code) -> _Code:
    """Between np.int64, np.float32 and np.float64. A float loses its fraction, and must not be NaN."""
    source, kind = _element(value), _like(value, dtype.instance_type)
    names = {types.int64: "fptosi", types.float32: "fptrunc", types.float64: "fpext"}
    convert = getattr(ir.IRBuilder, names[dtype.instance_type] if isinstance(source, types.Float) else "sitofp")
    return kind(value, dtype), lambda context, builder, _, each: convert(builder, each[0], context.get_value_type(kind))


@_primitive
def lane(typing: _Code, lanes: _Code, index: _Code) -> _Code:
    """One of them, as a plain number."""
    return lanes.dtype(lanes, types.int64), _by_builder(ir.IRBuilder.extract_element)


@_primitive
def view(typing: _Code, value: _Code, dtype: _Code) -> _Code:
    """The same bits, as another type of the same size."""
    kind = _like(value, dtype.instance_type)
    value = types.int32 if kind == types.float32 else value  # Numba widens a plain integer in every operation
    return kind(value, dtype), lambda context, builder, _, each: builder.bitcast(each[0], context.get_value_type(kind))


@_primitive
def repeated(typing: _Code, value: _Code) -> _Code:
    """A number as a float in every lane."""
    kind = _Vector(types.float64)
    return kind(kind), _by_builder(lambda builder, each: each)


@_primitive
def count_from(typing: _Code, first: _Code) -> _Code:
    """`first`, `first` + 1 and so on: floats if it is one."""
    floats = isinstance(first, types.Float)
    kind = _Vector(types.float64 if floats else types.int64)

    def write(builder: _Code, start: _Code) -> _Code:
        return (builder.fadd if floats else builder.add)(start, start.type(list(range(LANES))))

    return kind(kind), _by_builder(write)


@_primitive
def marked(typing: _Code, mask: _Code) -> _Code:
    """An integer with a bit for each lane that is true, so zero if none is."""

    def write(builder: _Code, value: _Code) -> _Code:
        bits = builder.bitcast(value, ir.IntType(LANES)) if isinstance(mask, _Vector) else value
        return builder.zext(bits, ir.IntType(64))

    return types.int64(mask), _by_builder(write)


@_primitive
def first_marked(typing: _Code, bits: _Code) -> _Code:
    """The first lane in what `marked` gave. `bits &= bits - 1` strikes it out."""
    return types.int64(types.int64), _by_builder(lambda builder, each: builder.cttz(each, cgutils.false_bit))


def _reduction(combine: Callable[..., _Code]) -> Callable[..., Lanes]:
    def write(builder: _Code, vector: _Code) -> _Code:
        while half := vector.type.count // 2:
            vector = combine(builder, *(_picked(builder, vector, list(range(at, at + half))) for at in (0, half)))
        return builder.extract_element(vector, _INT32(0))

    return _primitive(lambda typing, lanes: (lanes.dtype(lanes), _by_builder(write)))


greatest, least, total = _reduction(_greater), _reduction(_lesser), _reduction(ir.IRBuilder.fadd)


def _address(context: _Code, builder: _Code, signature: _Code, values: _Code, content: _Code) -> _Code:
    """Of the element that the second argument, an integer or a tuple, names in the first."""
    kind, index = signature.args[:2]
    assert kind.layout == "C"
    indices = cgutils.unpack_tuple(builder, values[1]) if isinstance(index, types.BaseTuple) else [values[1]]
    array = context.make_array(kind)(context, builder, values[0])
    return builder.bitcast(cgutils.get_item_pointer(context, builder, kind, array, indices), content.as_pointer())


@_primitive
def load(typing: _Code, array: _Code, index: _Code) -> _Code:
    """The element at an index, and those after it."""
    kind = _Vector(array.dtype)

    def write(context: _Code, builder: _Code, signature: _Code, values: _Code) -> _Code:
        return builder.load(_address(context, builder, signature, values, context.get_value_type(kind)), align=1)

    return kind(array, index), write


@_primitive
def store(typing: _Code, array: _Code, index: _Code, lanes: _Code) -> _Code:
    def write(context: _Code, builder: _Code, signature: _Code, values: _Code) -> None:
        builder.store(values[2], _address(context, builder, signature, values, values[2].type), align=1)

    return types.none(array, index, _Vector(array.dtype)), write


@_primitive
def load_each(typing: _Code, array: _Code, index: _Code) -> _Code:
    """As `load`, but one by one: quicker for indices, which are then used one by one."""

    def write(context: _Code, builder: _Code, signature: _Code, values: _Code) -> _Code:
        first = _address(context, builder, signature, values, context.get_value_type(array.dtype))
        return _joined(builder, [builder.load(builder.gep(first, [_INT32(each)])) for each in range(LANES)])

    return _Vector(array.dtype)(array, index), write


def _fetched(context: _Code, builder: _Code, signature: _Code, values: _Code, content: _Code) -> list[_Code]:
    """What is at each index, plus any offset. Plain loads are quicker than most processors' own gathering."""
    array, index, *offset = values
    indices = [index]
    if isinstance(index.type, ir.VectorType):
        indices = [builder.extract_element(index, _INT32(lane)) for lane in range(LANES)]
    indices = [builder.add(each, *offset) for each in indices] if offset else indices
    return [builder.load(_address(context, builder, signature, (array, each), content), align=1) for each in indices]


@_primitive
def gather(typing: _Code, array: _Code, index: _Code) -> _Code:
    """The elements at lanes of indices."""

    def write(context: _Code, builder: _Code, signature: _Code, values: _Code) -> _Code:
        return _joined(builder, _fetched(context, builder, signature, values, context.get_value_type(array.dtype)))

    return _Vector(array.dtype)(array, index), write


@_primitive
def gather_pairs(typing: _Code, array: _Code, index: _Code, offset: _Code) -> _Code:
    """Of an array of np.float32, the elements at `index` + `offset` and those that follow them, in one load each."""
    assert array.dtype == types.float32
    kind = types.UniTuple(_like(index, array.dtype), 2)

    def write(context: _Code, builder: _Code, signature: _Code, values: _Code) -> _Code:
        pairs = _fetched(context, builder, signature, values, ir.DoubleType())
        both = builder.bitcast(_joined(builder, pairs), ir.VectorType(ir.FloatType(), 2 * len(pairs)))
        if len(pairs) == 1:
            return context.make_tuple(builder, kind, [builder.extract_element(both, _INT32(at)) for at in (0, 1)])
        return context.make_tuple(builder, kind, [_picked(builder, both, [*range(at, 2 * LANES, 2)]) for at in (0, 1)])

    return kind(array, index, types.int64), write


@cache
def _record_lanes(names: tuple[str, ...]) -> _Code:
    return types.NamedUniTuple(_Vector(types.float64), len(names), namedtuple("Records", names))


@_primitive
def gather_records(typing: _Code, array: _Code, index: _Code) -> _Code:
    """Records of floats at lanes of indices, as one record whose fields are lanes."""
    kind = _record_lanes(tuple(name for name, _ in array.dtype.members))

    def write(context: _Code, builder: _Code, signature: _Code, values: _Code) -> _Code:
        records = _fetched(context, builder, signature, values, ir.ArrayType(ir.DoubleType(), kind.count))
        fields = [[builder.extract_value(each, field) for each in records] for field in range(kind.count)]
        return context.make_tuple(builder, kind, [_joined(builder, each) for each in fields])

    return kind(array, index), write
