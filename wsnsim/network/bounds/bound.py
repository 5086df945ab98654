"""A bound, whom it binds, and what sets it."""

import math
from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple, Self

import numpy as np

MOST_ELEMENTS_NAMED = 3
MOST_SENSORS_NAMED = 8
# Batteries count as empty within 1e-10 of their charge, and sums of prices are rounded.
FLOAT_SLACK = 1e-9


class Routing(StrEnum):
    """Whom a bound binds."""

    ANY = "any protocol"
    LOSSLESS = "any protocol on lossless links"
    AGGREGATING = "any aggregating protocol"
    UNFUSED = "protocols that do not fuse"
    DIRECT = "direct sending"
    LEACH = "LEACH"


class Bound(NamedTuple):
    rounds: int
    binds: Routing
    elements: list[int]  # those that limit it, the worst first
    sensors: list[int]  # whose batteries limit it, the worst first
    more_sensors: int  # how many others do

    @classmethod
    def of(cls, rounds: int, binds: Routing, elements: Iterable[int], sensor_worth: np.ndarray) -> Self:
        """`sensor_worth` is each battery's part in setting the bound."""
        limiting = np.flatnonzero(sensor_worth > 0.01 * sensor_worth.max())
        named = limiting[np.argsort(-sensor_worth[limiting], kind="stable")[:MOST_SENSORS_NAMED]]
        worst = list(map(int, list(elements)[:MOST_ELEMENTS_NAMED]))
        return cls(rounds, binds, worst, named.tolist(), len(limiting) - len(named))


def whole_rounds(rounds: float) -> int:
    return math.floor(rounds * (1 + FLOAT_SLACK))


def tightest(first: Bound, *others: Bound | None) -> Bound:
    """The earliest wins a tie, so list the most general first."""
    return min([first, *filter(None, others)], key=lambda bound: bound.rounds)
