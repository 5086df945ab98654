"""The cheapest way to the sink when each sensor's energy has a price."""

from typing import NamedTuple

import numpy as np

from wsnsim.compiled.cache import lean_kernel
from wsnsim.network.energy import Costs, send_cost
from wsnsim.network.neighbours import NO_ROUTE, SINK, distance_squared


class Paths(NamedTuple):
    next_hop: np.ndarray  # int64 (sensors), or NO_ROUTE
    cost: np.ndarray  # float64 (sensors): the price of a round awake, with its packets' whole way; or inf
    waiting: np.ndarray  # int64 (sensors), scratch


def empty_paths(sensor_count: int) -> Paths:
    return Paths(np.empty(sensor_count, np.int64), np.empty(sensor_count), np.empty(sensor_count, np.int64))


@lean_kernel
def find_cheapest_paths(
    points: np.ndarray, prices: np.ndarray, costs: Costs, relay_idle: float, paths: Paths
) -> None:
    """Dijkstra's algorithm over all pairs in range, with nothing fused. A price of inf rules a sensor out.

    `relay_idle` is what passing on one sensor's packets costs a relay each round, besides its radio.
    """
    next_hop, cost, waiting = paths
    bits = costs.packet_bits * costs.frames
    count = 0
    for sensor in range(len(prices)):
        next_hop[sensor], cost[sensor] = NO_ROUTE, np.inf
        if prices[sensor] < np.inf:
            waiting[count] = sensor
            count += 1
    relay, onward = SINK, 0.0
    while count:
        cheapest, least = -1, np.inf
        for place in range(count):
            sensor = waiting[place]
            squared = distance_squared(points, sensor, relay)
            offer = onward + prices[sensor] * send_cost(costs, bits, squared)
            if offer < cost[sensor] and squared <= costs.range_squared:
                next_hop[sensor], cost[sensor] = relay, offer
            if cost[sensor] < least:
                cheapest, least = place, cost[sensor]
        if cheapest < 0:
            break
        relay = waiting[cheapest]
        onward = least + prices[relay] * (bits * costs.receiving + relay_idle)
        cost[relay] += prices[relay] * (costs.sensing + costs.idle)
        count -= 1
        waiting[cheapest] = waiting[count]
