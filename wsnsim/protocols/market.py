"""What a joule is worth at each sensor."""

from typing import NamedTuple

import numpy as np

from wsnsim.compiled.cache import lean_kernel
from wsnsim.coverage.map import CoverageMap
from wsnsim.coverage.packed import PackedMap, add_to_slots, sum_by_sensor
from wsnsim.network.network import Network

TUNE = np.array([8, 0.02, 6, 0.1, 30, 0, 0, 0.0])


class Market(NamedTuple):
    packed: PackedMap
    spare_slots: int  # that a cover may leave out, with those that stand for no element; or 0
    full: np.ndarray  # float64 (sensors): the most that each has been seen to hold
    hold: float  # prices stand until a sensor has spent this share of what it had,
    least_hold: float  # or this share of a full battery if that is more
    first_supply: np.ndarray  # float64 (1): the scarcest supply when first priced
    counted: np.ndarray  # float64 (sensors): the energy that `supply` adds up
    supply: np.ndarray  # float64 (slots)
    weights: np.ndarray  # float64 (slots), scratch
    prices: np.ndarray  # float64 (sensors), for a joule
    leeway: np.ndarray  # float64 (sensors): the change in its energy that makes the prices stale
    tune: np.ndarray


def new_market(network: Network, coverage: CoverageMap, hold: float) -> Market:
    """`coverage` is the network's, or one without the elements that others imply."""
    slots = 64 * coverage.elements.tile_count
    hold = min(1.0, max(hold, _hold_that_pays_for_control(network)))
    return Market(
        packed=coverage.packed,
        spare_slots=slots - network.needed if network.needed < network.coverage.element_count else 0,
        full=network.energy.copy(),
        hold=float(hold),
        least_hold=hold * TUNE[3],
        first_supply=np.zeros(1),
        counted=np.zeros(network.size),
        supply=np.zeros(slots),
        weights=np.empty(slots),
        prices=np.full(network.size, np.inf),
        leeway=np.zeros(network.size),
        tune=TUNE.copy(),
    )


def _hold_that_pays_for_control(network: Network) -> float:
    """Stale prices cost in proportion to the hold, and reports in inverse proportion: balance the two."""
    costs, charged = network.costs, network.energy > 0
    if costs.control_bits == 0 or not charged.any():
        return 0.0
    per_bit = (network.direct_cost - costs.sensing - costs.idle) / (costs.frames * costs.packet_bits)
    report = costs.control_bits * (per_bit + costs.receiving)
    return float(TUNE[4] * np.sqrt(max(0, report[charged].sum()) / network.energy.sum()))


@lean_kernel
def _scarcest_supply(supply: np.ndarray, spare_slots: int) -> float:
    """The least supply above 0, once the `spare_slots` scarcest slots are given up."""
    low, high = np.inf, 0.0
    for amount in supply:
        low, high = min(low, amount if amount > 0 else np.inf), max(high, amount)
    for _ in range(24 if spare_slots and high > 0 else 0):
        middle, below = (low + high) / 2, 0
        for amount in supply:
            below += amount < middle
        low, high = (low, middle) if below > spare_slots else (middle, high)
    return low


@lean_kernel
def _count_supply(market: Market, energy: np.ndarray) -> None:
    """Count only what has changed, but all anew after a death: rounding must leave no supply where none is."""
    counted, anew = market.counted, False
    for sensor in range(len(energy)):
        anew |= (energy[sensor] == 0) & (counted[sensor] > 0)
    for slot in range(len(market.supply) * anew):
        market.supply[slot] = 0.0
    for sensor in range(len(energy)):
        change = energy[sensor] if anew else energy[sensor] - counted[sensor]
        if change != 0:
            add_to_slots(market.packed, sensor, change, market.supply)
        counted[sensor] = energy[sensor]


@lean_kernel
def price_energy(market: Market, energy: np.ndarray) -> None:
    """Fill the market's prices for sensors that hold `energy`."""
    weights, prices, full = market.weights, market.prices, market.full
    supply = market.supply
    _count_supply(market, energy)
    least = _scarcest_supply(supply, market.spare_slots)
    if market.first_supply[0] == 0 and least < np.inf:
        market.first_supply[0] = least
    total_weight = mean_charge = 0.0
    for slot in range(len(weights)):
        weights[slot] = min(1.0, least / supply[slot]) ** 8 if supply[slot] > 0 else 0.0
        total_weight += weights[slot]
    sum_by_sensor(market.packed, weights, prices)
    for sensor in range(len(energy)):
        full[sensor] = max(full[sensor], energy[sensor])
        mean_charge += full[sensor] / len(energy)
    supply_left = least / market.first_supply[0] if least < np.inf else 1.0
    for sensor in range(len(energy)):
        surplus = max(0.0, energy[sensor] - supply_left * full[sensor])
        market.leeway[sensor] = max(market.hold * (energy[sensor] + market.tune[5] * surplus), market.least_hold * full[sensor])
        if energy[sensor] > 0:
            scarcity = prices[sensor] / total_weight if total_weight > 0 else 0.0
            drained = supply_left * full[sensor] / energy[sensor]
            prices[sensor] = scarcity + market.tune[1] * drained ** int(market.tune[2]) * mean_charge / full[sensor]
        else:
            prices[sensor] = np.inf
