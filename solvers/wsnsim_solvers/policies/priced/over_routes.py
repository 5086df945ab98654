"""Covers for the protocol `priced`."""

import numpy as np

from wsnsim import Activation, NetworkView
from wsnsim.toolkit import RoutePrices, cheap_cover

# Once the lifetime is over, there is less to gain from deciding often.
LATE_HOLD_FACTOR = 4
SLOWEST_PACE = 0.02


class OverRoutes:
    """The policy during one run, where a sensor's price includes its packets' cheapest way to the sink."""

    def __init__(self, network: NetworkView, hold: float, tries: int) -> None:
        self.tries = tries
        self._prices = RoutePrices(network.initial, hold)
        self._cover: np.ndarray | None = None
        self._pace = 1.0

    def decide(self, network: NetworkView, rng: np.random.Generator) -> Activation:
        deployed, energy = network.initial, network.energy * network.alive
        if self._cover is not None:
            self._learn_pace(network.round, energy)
        prices = np.where(network.reachable, self._prices.of_a_round(energy), np.inf)
        essential, needs = self._prices.coverage, (deployed.required, deployed.degree)
        if network.coverage.covered(prices < np.inf, deployed.degree) >= deployed.needed:
            awake = self._cover = cheap_cover(
                essential, prices, *needs, tries=self.tries, rng=rng, rival=self._cover
            )
        else:
            awake, self._cover = cheap_cover(network.coverage, prices, *needs), None
        allowance, load = self._prices.allowance(energy), self._prices.load(awake)
        if not (busy := load > 0).any():
            return Activation(awake, None, until_death=True)
        affordable = (allowance[busy] / load[busy]).min()
        self._last = network.round, energy, allowance, affordable
        rounds = affordable * self._pace * (LATE_HOLD_FACTOR if self._cover is None else 1)
        return Activation(awake, max(1, int(rounds)), until_death=True)

    def _learn_pace(self, now: int, energy: np.ndarray) -> None:
        """Under another protocol the bill is not as priced, so scale the holds by what was really spent."""
        then, had, allowance, affordable = self._last
        used = np.divide(had - energy, allowance, out=np.zeros(len(energy)), where=allowance > 0).max()
        if used > 0:
            pace = np.clip((now - then) / affordable / used, SLOWEST_PACE, 1)
            self._pace += 0.2 * (pace - self._pace)
