"""What each sensor's energy is worth, and the routes that are cheapest at those prices."""

from typing import NamedTuple

import numpy as np

from wsnsim.compiled.bits import lowest_bit, without_lowest_bit
from wsnsim.compiled.cache import lean_kernel
from wsnsim.coverage.dominance import without_dominated
from wsnsim.coverage.limits import require_at_most
from wsnsim.coverage.packed import PackedMap, add_to_slots
from wsnsim.errors import InputError
from wsnsim.network.energy import Costs, send_cost
from wsnsim.network.neighbours import SINK, distance_squared
from wsnsim.network.network import Network
from wsnsim.network.paths import Paths, empty_paths, find_cheapest_paths

# An element weighs (least supply / its supply) to this power, and the weights add up to 1.
SCARCITY_POWER = 8
# A sensor is also dear for itself, the more so the faster it drains than the scarcest element does.
# That spares relays, which no element speaks for.
OWN_WEIGHT = 0.02
DRAIN_POWER = 6
# Measured: the best hold is about this times the square root of a report's share of a battery.
CONTROL_BALANCE = 30
# Paths take time in the square of this, at every decision.
MAX_PRICED_SENSORS = 20_000


class Market(NamedTuple):
    packed: PackedMap
    spare_slots: int  # that a cover may leave out, with those that stand for no element; or 0
    first_energy: np.ndarray  # float64 (sensors)
    hold: float  # prices stand until a sensor has spent this share of what it had,
    least_hold: float  # or this share of its first charge if that is more
    first_supply: np.ndarray  # float64 (1): the scarcest supply when first priced
    weights: np.ndarray  # float64 (slots), scratch
    prices: np.ndarray  # float64 (sensors), for a joule
    paths: Paths


class RoutePrices:
    """Prices for a network's energy, for policies that choose covers with the radio bill in mind."""

    def __init__(self, network: Network, hold: float = 0.1) -> None:
        if not 0 < hold <= 1:
            raise InputError(f"hold must be above 0 and up to 1, not {hold}.")
        require_at_most(network.size, MAX_PRICED_SENSORS, "priced sensors", "Use weighted-search, or fewer.")
        self._network = network
        spare = network.coverage.element_count - network.needed
        self.coverage = network.coverage if spare else without_dominated(network.coverage, network.energy > 0)
        hold = min(1.0, max(hold, _hold_that_pays_for_control(network)))
        self._market = Market(
            packed=self.coverage.packed,
            spare_slots=spare and 64 * self.coverage.elements.tile_count - network.needed,
            first_energy=network.energy,
            hold=float(hold),
            least_hold=hold / 10,
            first_supply=np.zeros(1),
            weights=np.empty(64 * self.coverage.elements.tile_count),
            prices=np.empty(network.size),
            paths=empty_paths(network.size),
        )

    def of_a_joule(self, energy: np.ndarray) -> np.ndarray:
        """The price of a joule at each sensor, when they hold `energy`; inf for those with none."""
        price_energy(self._market, np.array(energy, np.float64))
        return self._market.prices.copy()

    def of_a_round(self, energy: np.ndarray) -> np.ndarray:
        """Each sensor's price for a round awake, with its packets' way to the sink; inf if it has none."""
        reprice(self._market, self._network.points, np.array(energy, np.float64), self._network.costs)
        return self._market.paths.cost.copy()

    def allowance(self, energy: np.ndarray) -> np.ndarray:
        """What each sensor may spend before the prices are stale."""
        market = self._market
        return np.minimum(energy, np.maximum(market.hold * energy, market.least_hold * market.first_energy))

    def load(self, awake: np.ndarray) -> np.ndarray:
        """What each sensor spends in a round when the `awake` (indices) use the last prices' paths."""
        network, loads = self._network, np.zeros(self._network.size)
        _add_loads(
            network.points, network.costs, self._market.paths.next_hop, np.array(awake, np.int64), loads
        )
        return loads


def new_market(network: Network, hold: float) -> Market:
    return RoutePrices(network, hold)._market


def _hold_that_pays_for_control(network: Network) -> float:
    """Stale prices cost in proportion to the hold, and reports in inverse proportion: balance the two."""
    costs, charged = network.costs, network.energy > 0
    if costs.control_bits == 0 or not charged.any():
        return 0.0
    per_bit = (network.direct_cost - costs.sensing - costs.idle) / (costs.frames * costs.packet_bits)
    report = costs.control_bits * (per_bit + costs.receiving)
    return float(CONTROL_BALANCE * np.sqrt(max(0, report[charged].sum()) / network.energy.sum()))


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
def reprice(market: Market, points: np.ndarray, energy: np.ndarray, costs: Costs) -> None:
    """Fill the market's prices and paths for sensors that hold `energy`."""
    price_energy(market, energy)
    find_cheapest_paths(points, market.prices, costs, costs.relay_idle, market.paths)


@lean_kernel
def price_energy(market: Market, energy: np.ndarray) -> None:
    packed, weights = market.packed, market.weights
    for slot in range(len(weights)):
        weights[slot] = 0.0
    for sensor in range(len(energy)):
        add_to_slots(packed, sensor, energy[sensor], weights)
    least = _scarcest_supply(weights, market.spare_slots)
    if market.first_supply[0] == 0:
        market.first_supply[0] = least
    total_weight = mean_charge = 0.0
    for slot in range(len(weights)):
        weights[slot] = min(1.0, least / weights[slot]) ** SCARCITY_POWER if weights[slot] > 0 else 0.0
        total_weight += weights[slot]
    for charge in market.first_energy:
        mean_charge += charge / len(energy)
    supply_left = least / market.first_supply[0] if least < np.inf else 1.0
    for sensor in range(len(energy)):
        market.prices[sensor] = np.inf
        if energy[sensor] == 0:
            continue
        scarcity = 0.0
        for entry in range(packed.starts[sensor], packed.starts[sensor + 1]):
            mask = packed.masks[entry]
            while mask:
                scarcity += weights[64 * packed.tiles[entry] + lowest_bit(mask)] / total_weight
                mask = without_lowest_bit(mask)
        first = market.first_energy[sensor]
        drained = supply_left * first / energy[sensor]
        market.prices[sensor] = scarcity + OWN_WEIGHT * drained**DRAIN_POWER * mean_charge / first


@lean_kernel
def _add_loads(
    points: np.ndarray, costs: Costs, next_hop: np.ndarray, awake: np.ndarray, loads: np.ndarray
) -> None:
    bits = costs.frames * costs.packet_bits
    for sensor in awake:
        loads[sensor] += costs.sensing + costs.idle
    for sensor in awake:
        while sensor != SINK:
            hop = next_hop[sensor]
            if hop != SINK:
                loads[hop] += bits * costs.receiving + (costs.relay_idle if loads[hop] == 0 else 0.0)
            loads[sensor] += send_cost(costs, bits, distance_squared(points, sensor, hop))
            sensor = hop
