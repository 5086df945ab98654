"""The policy's settings, and which pricing suits the run's protocol."""

import numpy as np

from wsnsim import Activation, InputError, NetworkView
from wsnsim_solvers.common.settings import require_at_least
from wsnsim_solvers.policies.priced.over_routes import OverRoutes


class Priced:
    """Wakes the cheapest cover when energy is priced by its worth to the scarcest targets.

    A cover stays until some sensor has spent about the share `hold` of what it had. `tries` is the local
    search spent on each cover.
    """

    def __init__(self, hold: float = 0.1, tries: int = 60) -> None:
        if not 0 < hold <= 1:
            raise InputError(f"hold must be above 0 and up to 1, not {hold}.")
        require_at_least(0, tries=tries)
        self.hold = hold
        self.tries = tries

    def decide(self, network: NetworkView, rng: np.random.Generator) -> Activation:
        if network.round == 1:
            self._pricing = OverRoutes(network, self.hold, self.tries)
        return self._pricing.decide(network, rng)
