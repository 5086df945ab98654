"""Which bound holds for a run. It is worked out on demand, since it can take longer than the run."""

from dataclasses import dataclass
from functools import cached_property

from wsnsim.network.network import Network
from wsnsim.network.tightest_bound import Bound, Routing, tightest_bound
from wsnsim.simulation.conditions import Conditions
from wsnsim.simulation.outcome import Outcome
from wsnsim.simulation.planning import Planning


@dataclass(frozen=True, eq=False)
class RunBound:
    network: Network
    routing: Routing | None  # None if sensors were silent: every bound has them pay to report
    lifetime: int
    changed: bool = False

    @classmethod
    def of(cls, outcome: Outcome, planning: Planning, conditions: Conditions) -> "RunBound":
        """The planning's claims are those that all the plans played have kept."""
        network, link, claims = outcome.network, conditions.link, planning.claims
        if claims.most_hops == 1 and not (conditions.relays and network.radio_range is not None):
            routing = Routing.DIRECT
        else:
            routing = Routing.ANY if claims.fuses or link.loss or link.half_loss_distance else Routing.UNFUSED
        changed = bool(outcome.harvested.any() or len(outcome.sink_moves))
        return cls(network, None if outcome.had_silence or changed else routing, outcome.lifetime, changed)

    @property
    def reason(self) -> str:
        """Why there is no bound, if there is none."""
        if self.changed:
            return "batteries were charged, or the sink moved"
        return "being awake is free" if self.routing else "silent sensors pay nothing to report"

    @property
    def value(self) -> Bound | None:
        return None if self.withdrawal else self._calculated

    @property
    def withdrawal(self) -> str | None:
        """The warning for a run that has passed its bound."""
        if (bound := self._calculated) is None or self.lifetime <= bound.rounds:
            return None
        return (
            f"The upper bound is withdrawn: the run lived {self.lifetime:,} rounds, and the bound for "
            f"{bound.binds} is {bound.rounds:,}. Either a plug-in got round the model's rules, or the "
            "bound is wrong. Do not rely on this run."
        )

    @cached_property
    def _calculated(self) -> Bound | None:
        return tightest_bound(self.network, self.routing) if self.routing else None
