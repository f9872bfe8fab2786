"""Four numbers that a kernel works on at once, in one of the processor's vector registers.

Numba vectorises only simple loops over arrays, which would keep a recursion's state in memory.
Interpreted, lanes are a NumPy array.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeAlias

from sil.numerics.kernels import Array, kernel, kernel_chosen_by

LANES = 4
Lanes: TypeAlias = Any
"""They add, subtract and multiply with each other by the usual operators."""


@cache
def _instructions() -> dict[str, Any]:
    import operator

    from llvmlite import ir
    from numba import types
    from numba.core import cgutils
    from numba.extending import intrinsic, models, overload, register_model

    vector = ir.VectorType(ir.DoubleType(), LANES)
    kind = type("LanesType", (types.Type,), {})("stationkeep.lanes")
    register_model(type(kind))(lambda manager, own: models.PrimitiveModel(manager, own, vector))

    def pack(_: Any, values: Any) -> Any:
        def generate(_: Any, builder: Any, __: Any, given: Any) -> Any:
            packed = vector(None)
            for lane in range(LANES):
                value = builder.extract_value(given[0], lane)
                packed = builder.insert_element(packed, value, ir.IntType(32)(lane))
            return packed

        return kind(types.UniTuple(types.float64, LANES)), generate

    def load(_: Any, table: Any, row: Any, column: Any) -> Any:
        def generate(context: Any, builder: Any, _: Any, given: Any) -> Any:
            array = context.make_array(table)(context, builder, given[0])
            place = [*given[1:], ir.IntType(64)(0)]
            first = cgutils.get_item_pointer(context, builder, table, array, place)
            return builder.load(builder.bitcast(first, vector.as_pointer()), align=8)

        return (kind(table, types.int64, types.int64), generate) if table.layout == "C" else None

    def pick(_: Any, lanes: Any, lane: Any) -> Any:
        return types.float64(kind, types.int64), lambda _, b, __, given: b.extract_element(*given)

    def teach(operation: Callable[..., Any], name: str) -> None:
        def generate(_: Any, builder: Any, __: Any, given: Any) -> Any:
            return getattr(builder, name)(*given, flags=("contract",))

        apply = intrinsic(lambda _, first, second: (kind(kind, kind), generate))
        overload(operation, jit_options={"forceinline": True, "_nrt": False})(
            lambda a, b: (lambda a, b: apply(a, b)) if a == b == kind else None
        )

    for operation in (operator.add, operator.sub, operator.mul):
        teach(operation, f"f{operation.__name__}")
    return {function.__name__: intrinsic(function) for function in (pack, load, pick)}


def _packer(values: Any) -> Callable[..., Lanes]:
    pack = _instructions()["pack"]
    return lambda values: pack(values)


def _loader(table: Any, row: Any, column: Any) -> Callable[..., Lanes]:
    load = _instructions()["load"]
    return lambda table, row, column: load(table, row, column)


def _adder(lanes: Any) -> Callable[..., float]:
    pick = _instructions()["pick"]
    return lambda lanes: (pick(lanes, 0) + pick(lanes, 1)) + (pick(lanes, 2) + pick(lanes, 3))


@kernel_chosen_by(_packer)
def lanes_of(values: tuple[float, float, float, float]) -> Lanes:
    import numpy as np

    return np.array(values)


@kernel_chosen_by(_loader)
def lanes_at(table: Array, row: int, column: int) -> Lanes:
    """Loads lanes from a contiguous table whose third axis is the lanes."""
    return table[row, column]


@kernel_chosen_by(_adder)
def lane_sum(lanes: Lanes) -> float:
    return float(lanes.sum())


@kernel
def in_every_lane(value: float) -> Lanes:
    return lanes_of((value, value, value, value))
