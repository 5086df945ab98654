"""One run, a step at a time: its state, protocol, engine, world and sink."""

import copy
from collections.abc import Callable
from typing import Any, Generic, NamedTuple, Self, TypeVar

import numpy as np
import simpy

from wsnsim.errors import InputError
from wsnsim.network.network import Network
from wsnsim.network.signal import new_signal
from wsnsim.protocols.claims import claims_of
from wsnsim.protocols.plan import Protocol
from wsnsim.scheduling.interfaces import Activation, Policy
from wsnsim.scheduling.plugin_errors import PLUGIN_FAILURES, blame
from wsnsim.simulation.conditions import Conditions
from wsnsim.simulation.copying import require_copyable, shared_parts
from wsnsim.simulation.engine import Engine
from wsnsim.simulation.failures import Failures
from wsnsim.simulation.film import Film
from wsnsim.simulation.ledger import READINGS, STILL_ALIVE
from wsnsim.simulation.orders import Order, checked_order
from wsnsim.simulation.outcome import Ending, Outcome
from wsnsim.simulation.packets.engine import PacketEngine
from wsnsim.simulation.planning import planning_for
from wsnsim.simulation.recording import COVERAGE, ENERGY
from wsnsim.simulation.rounds_engine import AskingEngine, LinkedEngine
from wsnsim.simulation.sink import Limits, Sink
from wsnsim.simulation.state import RunState
from wsnsim.simulation.streams import Stream, stream
from wsnsim.simulation.world import World

Component = TypeVar("Component")


class Named(NamedTuple, Generic[Component]):
    """A component and what to call it in results and errors."""

    name: str
    component: Component


class Run:
    """`ending` is None until it is over. `clock` is the packet engine's."""

    def __init__(
        self,
        network: Network,
        protocol: Named[Protocol],
        seed: int,
        limits: Limits,
        conditions: Conditions,
        on_progress: Callable[[RunState], None] | None = None,
        film: Film | None = None,
        clock: simpy.Environment | None = None,
    ) -> None:
        conditions.check(network)
        relays, hazards = conditions.relays and network.radio_range is not None, conditions.hazards
        most_hops = None if relays else claims_of(protocol.component).most_hops
        signal = new_signal(network, stream(seed, Stream.SIGNAL))
        self.state = state = RunState(network, signal, protocol.component, most_hops, hazards.present)
        self.planning = planning_for(
            state, protocol.component, protocol.name, stream(seed, Stream.PROTOCOL), relays
        )
        self._seed, self._clock, self._packets = seed, clock or simpy.Environment(), None
        engine: Engine
        if conditions.engine == "packets":
            links = stream(seed, Stream.LINKS)
            engine = self._packets = PacketEngine(self._clock, state, self.planning, conditions, links)
        else:
            engine = (LinkedEngine if self.planning.planner else AskingEngine)(state, self.planning)
        processes = [Failures(hazards, stream(seed, Stream.FAILURES))] if hazards.present else []
        world = World(state, processes, hazards.delay, self._packets.trace if self._packets else None)
        self._sink = Sink(state, engine, self.planning, world, limits, on_progress, film)
        self._in_mid_step = False
        self.ending = self._sink.start()

    def step(self, activation: Activation) -> None:
        self._require_whole()
        if self.ending:
            raise InputError(
                f"The run ended after round {self.state.rounds:,} ({self.ending}), so it takes no step."
            )
        self._play(checked_order(activation, self.state))

    def follow(self, policy: Named[Policy]) -> None:
        """Step to the end, as the policy decides."""
        state, decide, rng = self.state, policy.component.decide, stream(self._seed, Stream.POLICY)
        while self.ending is None:
            try:
                order = checked_order(decide(state.view, rng), state)
            except PLUGIN_FAILURES as error:
                raise blame(f"Policy '{policy.name}' in round {state.view.round}", error) from error
            self._play(order)

    def _play(self, order: Order) -> None:
        self._in_mid_step = True
        self.ending = self._sink.play(order)
        self._in_mid_step = False

    def _require_whole(self) -> None:
        if self._in_mid_step:
            raise InputError("An error or Ctrl-C stopped this run in the middle of a step. Start a new one.")

    def copy(self) -> Self:
        self._require_whole()
        name, protocol = self.planning.name, self.planning.protocol
        require_copyable(protocol, name)
        memo: dict[int, Any] = shared_parts(self.state.network, (*self.state.windows, *self.planning.windows))
        memo[id(self._clock)] = simpy.Environment(self._clock.now)
        try:
            copy.deepcopy(protocol, memo)
        except Exception as error:
            raise InputError(
                f"Protocol '{name}' cannot be copied: {error}. Give it a __deepcopy__."
            ) from error
        return copy.deepcopy(self, memo)

    def outcome(self) -> Outcome:
        """What has happened so far. Later steps do not change it."""
        self._require_whole()
        state, packets = self.state, self._packets
        ending, curves, ledger = self.ending or Ending.UNFINISHED, state.curves, state.ledger
        tallies = ledger.tallies.copy()
        if ending == Ending.STALLED and curves[-1, COVERAGE] == 0:
            curves, ending = _without_idle_end(curves, state.network), Ending.EXHAUSTED
            if ledger.last_idle_round[0] == state.rounds:
                tallies[READINGS] -= ledger.idle_rounds * state.network.traffic.frames
        made, arrived = tallies[READINGS:].sum(axis=1).tolist()
        # A failure at the start of a round that was never played is no part of the run.
        too_late = ledger.death_round > len(curves)
        return Outcome(
            state.network,
            ending,
            curves.copy(),
            residual_energy=ledger.energy + state.stranded,
            spent=ledger.spent.copy(),
            death_round=np.where(too_late, STILL_ALIVE, ledger.death_round),
            failed=(state.stranded > 0) & ~too_late,
            tallies=tallies,
            delivery_ratio=arrived / made if packets and made else None,
            latency=packets.latency if packets else None,
            trace=packets.trace.columns(len(curves)) if packets and packets.trace else None,
        )


def _without_idle_end(curves: np.ndarray, network: Network) -> np.ndarray:
    """Drop the rounds spent waiting to see whether the policy would ever cover anything again."""
    spent = ~np.isclose(
        curves[:, ENERGY], np.append(network.energy.sum(), curves[:-1, ENERGY]), rtol=1e-13, atol=0
    )
    eventful = np.flatnonzero(spent | (curves[:, COVERAGE] > 0))
    return curves[: eventful[-1] + 1 if eventful.size else 0]
