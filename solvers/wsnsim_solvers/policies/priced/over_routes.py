"""Covers for the protocol `priced`."""

import numpy as np

from wsnsim import Activation, NetworkView
from wsnsim.toolkit import RoutePrices, cheap_cover

# Once the lifetime is over, there is less to gain from deciding often.
LATE_HOLD_FACTOR = 4
SLOWEST_PACE = 0.02
X = dict(awake_only=0, top=1, tree=0, n=0, own=0)


class OverRoutes:
    """The policy during one run, where a sensor's price includes its packets' cheapest way to the sink."""

    def __init__(self, network: NetworkView, hold: float, tries: int) -> None:
        self.tries = tries
        self._prices = RoutePrices(network.initial, hold, getattr(network.protocol, "fuse", False))
        self._cover: np.ndarray | None = None
        self._pace = 1.0

    def decide(self, network: NetworkView, rng: np.random.Generator) -> Activation:
        X["n"] += 1
        deployed, energy = network.initial, network.energy * network.alive
        if self._cover is not None and not X['own']:
            self._learn_pace(network.round, energy)
        if X["tree"] == 1 and self._cover is not None:
            m = np.zeros(len(energy), bool)
            m[self._cover] = True
            raw = self._prices.of_a_round(energy, m)
        elif X["tree"] == 4 and self._cover is not None:
            from wsnsim.network.sinks import link_squared
            from wsnsim.network.energy import round_costs
            m = np.zeros(len(energy), bool)
            m[self._cover] = True
            raw = self._prices.of_a_round(energy, m)
            own = round_costs(deployed.costs, link_squared(deployed.radio_points, np.arange(len(m)), self._prices._search.next_hop)) - round_costs(deployed.costs, np.zeros(1))
            ok = raw < np.inf
            raw[ok] -= (own * self._prices._market.prices)[ok]
        elif X["tree"] == 2:
            raw = self._prices.of_a_round(energy, energy > 0)
        elif X["tree"] == 3:
            raw = self._prices.of_a_joule(energy)
        else:
            raw = self._prices.of_a_round(energy)
        prices = np.where(network.reachable, raw, np.inf)
        essential, needs = self._prices.coverage, (deployed.required, deployed.degree)
        if essential.share(prices < np.inf, deployed.degree) >= deployed.required:
            awake = self._cover = cheap_cover(
                essential, prices, *needs, tries=self.tries, rng=rng, rival=self._cover
            )
        else:
            awake, self._cover = cheap_cover(network.coverage, prices, *needs), None
        if X["own"]:
            c = deployed.costs
            least = c.sensing + c.idle + c.frames * c.packet_bits * c.electronics
            r = X["own"] * self._prices.allowance(energy)[awake].min(initial=1e9) / least
            return Activation(awake, max(1, int(r * (LATE_HOLD_FACTOR if self._cover is None else 1))), until_death=True)
        allowance, load = self._prices.allowance(energy), self._prices.load(awake)
        if X["awake_only"]:
            m = np.zeros(len(energy), bool)
            m[awake] = True
            allowance, load = allowance * m, load * m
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
            pace = np.clip((now - then) / affordable / used, SLOWEST_PACE, X["top"])
            self._pace += 0.2 * (pace - self._pace)
