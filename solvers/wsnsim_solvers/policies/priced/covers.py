"""The cheapest cover at each decision of a run."""

import numpy as np

from wsnsim import CoverageMap, NetworkView
from wsnsim.toolkit import cheap_cover

# Once the lifetime is over, there is less to gain from deciding often.
LATE_HOLD_FACTOR = 4


class Covers:
    """`essential` is a smaller map with the same covers. `latest` is None while there is no cover."""

    def __init__(self, essential: CoverageMap, tries: int) -> None:
        self._essential, self._tries = essential, tries
        self.latest: np.ndarray | None = None

    def cheapest(self, network: NetworkView, prices: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """`prices` are for a round awake. With no cover, the sensors that cover as much as can be."""
        deployed, prices = network.initial, np.where(network.reachable, prices, np.inf)
        needs = deployed.required, deployed.degree
        if network.coverage.covered(prices < np.inf, deployed.degree) < deployed.needed:
            self.latest = None
            return cheap_cover(network.coverage, prices, *needs)
        self.latest = cheap_cover(
            self._essential, prices, *needs, tries=self._tries, rng=rng, rival=self.latest
        )
        return self.latest

    def rounds_within(self, allowance: np.ndarray, bill: np.ndarray) -> int | None:
        """Until the first sensor has spent its allowance at this bill a round; None if nobody spends."""
        if not (busy := bill > 0).any():
            return None
        rounds = (allowance[busy] / bill[busy]).min() * (LATE_HOLD_FACTOR if self.latest is None else 1)
        return max(1, int(min(rounds, 1e15)))
