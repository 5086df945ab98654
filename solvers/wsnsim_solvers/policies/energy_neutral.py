"""Duty cycles that spend the harvest, after Kansal, Hsu, Zahedi and Srivastava (ACM TECS 6(4), 2007)."""

import numpy as np

from wsnsim import Activation, InputError, NetworkView
from wsnsim_solvers.common.settings import require_at_least, require_share

DAY = 86_400.0
MOST_SLOTS = 1_440


class EnergyNeutral:
    """After Kansal and others: each sensor is awake for the share of rounds that its harvest will pay for.

    A sensor forecasts each of a day's `slots` as an average over past days, in which the old forecast has the
    weight `memory`. In each slot it sets its duty cycle, from `least_duty` to `most_duty`, so that its
    battery comes back to the same level every day. It does not look at coverage, and sends no messages.

    Unlike the paper's rule it spreads its duty evenly over the day, since batteries here lose nothing in
    charging; it makes up for a wrong forecast over the next 24 hours, not before the day ends; it plans to
    keep the share `reserve` of its capacity; and on the first day it spends up to half of its first charge.
    """

    def __init__(
        self,
        slots: int = 24,
        memory: float = 0.5,
        least_duty: float = 0.05,
        most_duty: float = 1.0,
        reserve: float = 0.1,
    ) -> None:
        require_at_least(1, slots=slots)
        require_share(memory=memory, least_duty=least_duty, most_duty=most_duty, reserve=reserve)
        if slots > MOST_SLOTS:
            raise InputError(f"slots must be {MOST_SLOTS:,} or fewer, not {slots}.")
        if least_duty > most_duty:
            raise InputError(f"least_duty, {least_duty}, must not be above most_duty, {most_duty}.")
        self.slots, self.memory, self.reserve = slots, memory, reserve
        self.least_duty, self.most_duty = least_duty, most_duty
        self._run: NetworkView | None = None

    def decide(self, network: NetworkView, rng: np.random.Generator) -> Activation:
        if self._run is not network:
            self._start(network, rng)
        slot = int((network.round - 1) / self._slot_rounds + 1e-9)
        if slot != self._slot:
            self._observe(network, slot)
            self._duty = self._duty_for(network, slot)
        self._credit += self._duty
        due = self._credit >= 1
        self._credit -= due
        self._rounds_awake += due & network.alive
        self._rounds_alive += network.alive
        return Activation(due, reports=False, broadcast=False)

    def _start(self, network: NetworkView, rng: np.random.Generator) -> None:
        size = network.initial.size
        self._run, self._slot = network, -1
        self._slot_rounds = DAY / self.slots / (network.round_seconds or DAY)
        self._forecast = np.zeros((self.slots, size))  # joules a round
        self._harvested, self._observed_round = np.zeros(size), 1
        self._rounds_awake, self._rounds_alive = np.zeros((2, size))
        self._phase = rng.random(size)  # so that sensors with one duty cycle do not all wake together
        self._credit = self._phase.copy()

    def _observe(self, network: NetworkView, slot: int) -> None:
        """Take in the slots that have passed. They are several if rounds are long, or everyone was dead."""
        if rounds := network.round - self._observed_round:
            harvested = network.harvested
            rate = (harvested - self._harvested) / rounds
            for past in range(max(self._slot, slot - self.slots, 0), slot):
                kept = self.memory if past >= self.slots else 0.0
                self._forecast[past % self.slots] *= kept
                self._forecast[past % self.slots] += (1 - kept) * rate
            self._harvested, self._observed_round = harvested, network.round
        self._slot = slot

    def _allowance(self, network: NetworkView, slot: int, energy: np.ndarray) -> np.ndarray:
        """What each sensor may spend in a round."""
        day = self.slots * self._slot_rounds
        if slot < self.slots:
            return network.initial_energy / (2 * day)
        # Row k is for the end of the k-th slot from now.
        rounds = self._slot_rounds * np.arange(1, self.slots + 1)[:, None]
        gained = np.roll(self._forecast, -slot, axis=0).cumsum(axis=0) * self._slot_rounds
        mean = gained[-1] / day
        swing = gained - mean * rounds
        # On this course it starts each day with its first charge, or with what leaves room for the sun.
        on_course = np.minimum(
            network.initial_energy - swing[(-slot - 1) % self.slots], network.capacity - swing.max(axis=0)
        )
        safe = ((energy - self.reserve * network.capacity + gained) / rounds).min(axis=0)
        return np.minimum(mean + (energy - on_course) / day, safe)

    def _duty_for(self, network: NetworkView, slot: int) -> np.ndarray:
        """The cost of waking depends on the protocol, so it is measured. A direct round is a first guess."""
        asleep = network.initial.costs.sleep
        paid = network.spent - asleep * self._rounds_alive + network.current.direct_cost - asleep
        waking = np.maximum(paid / (self._rounds_awake + 1), 1e-30)
        # Credit counts as spent. Otherwise the corrections would bring all sensors to wake in step.
        allowance = self._allowance(network, slot, network.energy - (self._credit - self._phase) * waking)
        return np.clip((allowance - asleep) / waking, self.least_duty, self.most_duty)
