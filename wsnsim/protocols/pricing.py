"""Prices of energy and of routes, for policies."""

from functools import cached_property

import numpy as np

from wsnsim.coverage.dominance import without_dominated
from wsnsim.coverage.map import CoverageMap, sensor_mask
from wsnsim.errors import InputError
from wsnsim.network.loads import round_loads
from wsnsim.network.network import Network
from wsnsim.network.priced_search import Search, find_routes, new_search
from wsnsim.protocols.market import new_market, price_energy

NO_TREE = np.zeros(0, bool)


def require_hold(hold: float) -> None:
    if not 0 < hold <= 1:
        raise InputError(f"hold must be above 0 and up to 1, not {hold}.")


def essential_coverage(network: Network) -> CoverageMap:
    """Sensors that start empty count too, since they may be charged."""
    if network.needed < network.coverage.element_count:
        return network.coverage
    return without_dominated(network.coverage, np.ones(network.size, bool))


class RoutePrices:
    """Prices for a network's energy, for policies that choose covers with the radio bill in mind."""

    def __init__(self, network: Network, hold: float = 0.1, fuse: bool = False) -> None:
        require_hold(hold)
        self._network, self._fuse = network, bool(fuse)
        self.coverage = essential_coverage(network)
        self._market = new_market(network, self.coverage, hold)

    def follow_sink(self, network: Network) -> None:
        """Route to the sinks where they stand in `network`, such as a view's `current`."""
        self._network = network

    def of_a_joule(self, energy: np.ndarray) -> np.ndarray:
        """The price of a joule at each sensor, when they hold `energy`; inf for those with none."""
        held = np.array(energy, np.float64)
        if held.shape != (self._network.size,):
            raise InputError(
                f"Expected the energy of each of the {self._network.size} sensors, not shape {held.shape}."
            )
        price_energy(self._market, held)
        self._has_paths = False
        return self._market.prices.copy()

    def of_a_round(self, energy: np.ndarray, tree=NO_TREE) -> np.ndarray:
        """Each sensor's price for a round awake, with its packets' way to the sink; inf if it has none."""
        prices, costs = self.of_a_joule(energy), self._network.costs
        self._route(tree, of_all=True)
        waking = max(0.0, costs.sensing + costs.idle - costs.sleep)
        return self._search.cost + (waking * prices if waking else 0.0)

    def allowance(self, energy: np.ndarray) -> np.ndarray:
        """What each sensor may spend before the prices are stale."""
        market = self._market
        return np.minimum(energy, market.leeway)

    def load(self, awake: np.ndarray) -> np.ndarray:
        """What each sensor spends in a round when the `awake` (indices) use the last prices' routes."""
        network, alive = self._network, self._market.prices < np.inf
        members = sensor_mask(awake, network.size) & alive
        if self._fuse:
            self._route(members, of_all=False)
        elif not self._has_paths:
            self._route(NO_TREE, of_all=True)
        next_hop = self._search.next_hop
        return alive * round_loads(network.radio_points, network.costs, next_hop, members, self._fuse)

    @cached_property
    def _search(self) -> Search:
        return new_search(self._network.radio_points, self._network.costs.range_squared)

    def _route(self, members: np.ndarray, of_all: bool) -> None:
        network = self._network
        find_routes(self._search, network.radio_points, self._market.prices, members, network.costs, of_all)
        self._has_paths = len(members) == 0
