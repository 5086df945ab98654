"""The cheapest tree that leads every sensor to the sink, where a link's price depends on its direction.

Chu and Liu's and Edmonds's algorithm, in Tarjan's form for dense graphs, which takes quadratic time.
"""

from typing import NamedTuple

import numpy as np

from wsnsim.compiled.cache import lean_kernel

NONE = -1


class Forest(NamedTuple):
    """Scratch. A group is a sensor, the sink (number `sensors`), or a cycle of earlier groups."""

    prices: np.ndarray  # float64 (sensors, sensors + 1): from a sensor to each other, and last to the sink
    senders: np.ndarray  # int64, the same shape: once a row is a cycle's, the member whose price it holds
    outermost: np.ndarray  # int64 (sensors + 1): the group that each node is now in
    row: np.ndarray  # int64 (groups), as are the rest: where its prices are
    inside: np.ndarray  # the cycle that it became part of, or NONE
    sender: np.ndarray  # with `receiver`, its cheapest link out
    receiver: np.ndarray
    walk: np.ndarray  # the sensor whose walk reached it, or NONE
    paid: np.ndarray  # float64: that link's price


def empty_forest(sensors: int) -> Forest:
    prices, paid = np.empty((sensors, sensors + 1)), np.empty(2 * sensors + 1)
    senders, outermost = np.empty(prices.shape, np.int64), np.empty(sensors + 1, np.int64)
    row, inside, sender, receiver, walk = np.empty((5, len(paid)), np.int64)
    return Forest(prices, senders, outermost, row, inside, sender, receiver, walk, paid)


@lean_kernel
def cheapest_tree(forest: Forest, next_hop: np.ndarray) -> float:
    """Fill `next_hop` from `forest.prices`, which it spoils; return the total, or inf if there is no tree.

    A sensor's price to itself must be inf.
    """
    sensors = len(next_hop)
    for group in range(len(forest.walk)):
        forest.row[group], forest.inside[group], forest.walk[group] = group, NONE, NONE
    for node in range(sensors + 1):
        forest.outermost[node] = node
    forest.walk[sensors], groups, total = sensors, sensors + 1, 0.0
    for start in range(sensors):
        group = forest.outermost[start]
        while forest.walk[group] == NONE:
            row, receiver, least = forest.row[group], NONE, np.inf
            prices = forest.prices[row]
            for node in range(sensors + 1):
                if prices[node] < least:
                    receiver, least = node, prices[node]
            if receiver == NONE:
                return np.inf
            total += least
            forest.sender[group] = group if group < sensors else forest.senders[row, receiver]
            forest.receiver[group], forest.paid[group], forest.walk[group] = receiver, least, start
            group = forest.outermost[receiver]
            if forest.walk[group] == start:
                _contract(forest, group, groups)
                group, groups = groups, groups + 1
    # From the outside in: a cycle's link out replaces those of the groups around its sender.
    for group in range(groups - 1, -1, -1):
        if group != sensors and forest.walk[group] != NONE:
            replaced = forest.sender[group]
            next_hop[replaced] = forest.receiver[group]
            while replaced != group:
                forest.walk[replaced], replaced = NONE, forest.inside[replaced]
    return total


@lean_kernel
def _contract(forest: Forest, first: int, cycle: int) -> None:
    """Make the cycle through `first` a group, whose prices are what leaving by each link would add."""
    nodes, row = len(forest.outermost), forest.row[first]
    prices, senders, member = forest.prices[row], forest.senders[row], first
    while forest.inside[member] == NONE:
        own_prices, own_senders = forest.prices[forest.row[member]], forest.senders[forest.row[member]]
        paid, is_first, is_sensor = forest.paid[member], member == first, member < nodes
        for node in range(nodes):
            price, sender = own_prices[node] - paid, member if is_sensor else own_senders[node]
            is_better = is_first | (price < prices[node])
            prices[node] = price if is_better else prices[node]
            senders[node] = sender if is_better else senders[node]
        forest.inside[member] = cycle
        member = forest.outermost[forest.receiver[member]]
    forest.row[cycle] = row
    for node in range(nodes):
        if forest.inside[forest.outermost[node]] == cycle:
            forest.outermost[node], prices[node] = cycle, np.inf
