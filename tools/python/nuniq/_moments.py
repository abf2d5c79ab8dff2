"""Frequency moments: F_k is the sum of each distinct value's count to the power k."""

from collections.abc import Iterable
from typing import Any

from . import _core
from ._results import Estimate
from ._values import pieces


def moments(
    values: Any,
    k: Iterable[int] = (0, 1, 2),
    *,
    exact: bool = False,
    variables: int = 100000,
    seed: int = 0,
    confidence: float = 0.95,
) -> dict[int, Estimate]:
    """The moments of the values for each order in `k`, in one pass.

    Order 0 is as `count` has it, 1 is exact, 2 comes from an `F2` sketch, and the higher ones from
    a sample of `variables` positions. With `exact`, each `value` is an int with every digit.
    """
    orders = list(k)
    if exact:
        keys = _core.ExactMoments(0)
        for piece in pieces(values):
            keys.update([piece], 0)
        numbers = {order: int(keys.digits(order)) for order in orders}
        return {order: Estimate(number, number, number, True) for order, number in numbers.items()}

    sampler = _core.FkSampler(variables if max(orders, default=0) > 2 else 1, seed)
    counter = _core.Counter({"kind": "hll", "seed": seed})
    signs = _core.Sketch({"kind": "f2", "seed": seed}, 0)
    sketches: dict[int, _core.Counter | _core.Sketch] = {0: counter, 2: signs}

    def estimate(order: int) -> Estimate:
        if order in sketches:
            return Estimate(*sketches[order].estimate(confidence, "standard", 0))
        return Estimate(*sampler.estimate(order, confidence))

    for order in orders:
        estimate(order)  # An order out of range is refused before any value is read.
    for piece in pieces(values):
        for consumer in {sketches.get(order, sampler) for order in orders}:
            consumer.update([piece], 0)
    return {order: estimate(order) for order in orders}
