"""The latest first node death that aggregation trees allow: the problem of Kalpakis, Dasgupta and Namjoshi.

Give each battery a price. No round costs less than the cheapest tree, so the batteries' worth over that
tree's price bounds the rounds that are paid in full. Prices rise on the batteries that each tree drains most.
"""

import math
from typing import NamedTuple

import numpy as np

from wsnsim.compiled.cache import lean_kernel
from wsnsim.network.bounds.arborescence import Forest, cheapest_tree, empty_forest
from wsnsim.network.bounds.bound import Bound, Routing, tightest
from wsnsim.network.bounds.budget import Budget
from wsnsim.network.bounds.counting import most_rounds_awake

MOST_SENSORS = 400
TREES_A_STAGE = 150
STEPS = 0.2 * 0.65 ** np.arange(24)
# Once steps are this fine, the search ends with a stage whose price is this close to the last one's.
FINE_STEP, SETTLED = 0.01, 3e-4
# How much faster than prices the weights move.
WEIGHT_STEPS = 5.0
LEAST_PRICE = 1e-12


class Drains(NamedTuple):
    """What a round takes, as shares of the payer's battery."""

    sending: np.ndarray  # (sensors, sensors + 1), the sink last: with the upkeep; inf where there is no link
    a_child: np.ndarray  # (sensors): for each sensor that sends to this one
    any_child: np.ndarray  # (sensors): once more if there is any, for aggregating its own reading


class Prices(NamedTuple):
    battery: np.ndarray  # (sensors), adding up to 1
    # (sensors, sensors): `any_child` is no sum over links, so column j splits it among j's possible children
    weights: np.ndarray
    totals: np.ndarray  # (sensors): of those columns


def tree_bound(budget: Budget, known: Bound) -> Bound:
    """`known`, a bound above 0, if the network is too large."""
    if budget.size > MOST_SENSORS:
        return known
    least_round, worth = dearest_round(drains_of(budget))
    found = Bound.of(int(most_rounds_awake(1.0, least_round)), Routing.AGGREGATING, (), worth)
    return tightest(known, found)._replace(binds=Routing.AGGREGATING)


def drains_of(budget: Budget) -> Drains:
    sending, energy = budget.sending_among(np.arange(budget.size)), budget.energy
    # A sensor may pass packets on instead of aggregating them.
    passing_on = sending.min(axis=1)
    a_child = np.minimum(budget.aggregating, passing_on)
    any_child = np.minimum(budget.aggregating, passing_on - a_child)
    return Drains(
        (budget.upkeep + sending) / energy[:, None], (budget.receiving + a_child) / energy, any_child / energy
    )


def dearest_round(drains: Drains) -> tuple[float, np.ndarray]:
    """The highest price found for the cheapest round, and the batteries' prices that give it."""
    count = len(drains.a_child)
    forest, next_hop = empty_forest(count), np.empty(count, np.int64)
    to_sink = drains.sending[:, -1]
    start = 1 / np.where(to_sink < np.inf, to_sink, drains.sending.min(axis=1))
    prices = Prices(start / start.sum(), np.ones((count, count)), np.full(count, float(count)))
    best, last, worth = 0.0, 0.0, prices.battery
    for step in STEPS:
        summed = np.zeros(count)
        _adjust(drains, prices, step, TREES_A_STAGE, forest, next_hop, np.empty(count), summed)
        # Prices circle the best ones, so their mean is better than the last.
        prices = Prices(summed / summed.sum(), prices.weights / prices.totals, np.ones(count))
        if (price := _cheapest_round(drains, prices, forest, next_hop)) > best:
            best, worth = price, prices.battery.copy()
        if step <= FINE_STEP and abs(price - last) <= SETTLED * price:
            break
        last = price
    return best, worth


@lean_kernel
def _cheapest_round(drains: Drains, prices: Prices, forest: Forest, next_hop: np.ndarray) -> float:
    count, battery = len(next_hop), prices.battery
    for sender in range(count):
        row, sending, weights = forest.prices[sender], drains.sending[sender], prices.weights[sender]
        own = battery[sender]
        for hop in range(count):
            taking = drains.a_child[hop] + drains.any_child[hop] * weights[hop] / prices.totals[hop]
            row[hop] = own * sending[hop] + battery[hop] * taking
        row[count] = own * sending[count]
    return cheapest_tree(forest, next_hop)


@lean_kernel
def _adjust(
    drains: Drains,
    prices: Prices,
    step: float,
    trees: int,
    forest: Forest,
    next_hop: np.ndarray,
    drained: np.ndarray,
    summed: np.ndarray,
) -> None:
    """Multiplicative weights: move `prices` after each of these many trees, and add them to `summed`."""
    count, (battery, weights, totals) = len(next_hop), prices
    for _ in range(trees):
        mean_drain = _cheapest_round(drains, prices, forest, next_hop)
        for sender in range(count):
            drained[sender] = drains.sending[sender, next_hop[sender]]
        for sender in range(count):
            hop = next_hop[sender]
            if hop < count:
                drained[hop] += (
                    drains.a_child[hop] + drains.any_child[hop] * weights[sender, hop] / totals[hop]
                )
                totals[hop] += WEIGHT_STEPS * step * weights[sender, hop]
                weights[sender, hop] *= 1 + WEIGHT_STEPS * step
        total = 0.0
        for sensor in range(count):
            rise = min(step * (drained[sensor] / mean_drain - 1), 1.0)
            battery[sensor] = max(battery[sensor] * math.exp(rise), LEAST_PRICE)
            total += battery[sensor]
        for sensor in range(count):
            battery[sensor] /= total
            summed[sensor] += battery[sensor]
