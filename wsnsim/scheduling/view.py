"""What a policy or protocol may know about a running network."""

from typing import TYPE_CHECKING, Any

import numpy as np

from wsnsim.coverage.map import CoverageMap, read_only
from wsnsim.network.network import Network
from wsnsim.network.signal import Signal, new_signal, read_signal
from wsnsim.scheduling.problem import CoverProblem

if TYPE_CHECKING:
    import networkx


class NetworkView:
    """The network at the start of round `round`. Its arrays are read-only and change as the run goes.

    A policy sees a failed sensor as it last was, until the sink learns of the failure. From then on, and
    to a protocol at once, it is dead and has no energy.
    """

    def __init__(
        self,
        network: Network,
        energy: np.ndarray,
        alive: np.ndarray,
        most_hops: int | None = None,
        last_round_as_head: np.ndarray | None = None,
        signal: Signal | None = None,
        protocol: Any = None,
    ) -> None:
        self._network = network
        self._energy, self._alive = read_only(energy), read_only(alive)
        led = np.zeros(network.size, np.int64) if last_round_as_head is None else last_round_as_head
        self._last_round_as_head = read_only(led)
        self._signal = signal or new_signal(network, np.random.default_rng(0))
        self._protocol = protocol
        self._most_hops = most_hops
        self._round = 1
        self._reachable: tuple[bytes, np.ndarray] | None = None
        self._graph: networkx.Graph | None = None

    @property
    def initial(self) -> Network:
        """The network as deployed, with its radii, first charges, energy model and traffic."""
        return self._network

    @property
    def protocol(self) -> Any:
        """The run's protocol, for a policy that plans with it in mind. Read its settings; change nothing."""
        return self._protocol

    @property
    def round(self) -> int:
        return self._round

    @property
    def energy(self) -> np.ndarray:
        return self._energy

    @property
    def alive(self) -> np.ndarray:
        return self._alive

    @property
    def initial_energy(self) -> np.ndarray:
        return self._network.energy

    @property
    def last_round_as_head(self) -> np.ndarray:
        """The latest round in which each sensor aggregated data as a cluster head; 0 if it never did."""
        return self._last_round_as_head

    @property
    def distance_to_sink(self) -> np.ndarray:
        """In metres, heights included."""
        return self._network.distance_to_sink

    @property
    def signal(self) -> np.ndarray:
        """What each sensor measures in this round: 0 to 200, with one value for each quarter of the field."""
        read_signal(self._signal, self._round)
        return self._signal.values.copy()

    @property
    def positions(self) -> np.ndarray:
        return self._network.positions

    @property
    def sink(self) -> np.ndarray:
        return self._network.sink

    @property
    def coverage(self) -> CoverageMap:
        return self._network.coverage

    @property
    def reachable(self) -> np.ndarray:
        """The living sensors that the protocol, with relays if they are on, could route to the sink."""
        if self._network.radio_range is None:
            return self._alive
        if self._reachable is None or self._reachable[0] != self._alive.tobytes():
            reachable = read_only(self._network.reachable(self._alive, self._most_hops))
            self._reachable = self._alive.tobytes(), reachable
        return self._reachable[1]

    @property
    def rounds_left(self) -> np.ndarray:
        """The rounds that each reachable sensor could stay awake if it sent straight to the sink; else 0."""
        return self._energy * self.reachable / np.maximum(self._network.direct_cost, 1e-30)

    @property
    def graph(self) -> "networkx.Graph":
        """Radio links among the living and the sink (node `wsnsim.SINK`); edges have a `distance`."""
        if self._graph is None:
            self._graph = self._network.graph.copy()
        if len(self._graph) != np.count_nonzero(self._alive) + 1:
            self._graph.remove_nodes_from(np.flatnonzero(~self._alive).tolist())
        return self._graph.copy(as_view=True)

    def cover_problem(self) -> CoverProblem:
        """The scheduling problem that is left: the reachable survivors, with their remaining energy."""
        return CoverProblem.of(self._network, self._energy * self.reachable)


def signal_of(view: NetworkView) -> Signal:
    return view._signal


def move_to_round(view: NetworkView, round_number: int) -> None:
    """For engines; a function, so that plug-ins find no method on the view that changes it."""
    view._round = round_number
