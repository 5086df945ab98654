"""A bound on the lifetime of protocols that never fuse, from the joint coverage-and-flow linear program.

The program chooses how long each sensor is awake and how many packets cross each link, so that coverage
lasts L rounds within the batteries. Links and coverage rows are added as they turn out to matter. The
bound is read from the dual prices of energy and checked against all links, so it holds at any stop: if a
round costs at least W at those prices, and the batteries are worth B, at most B / W rounds are paid for.
A round in which a sensor dies counts without being paid in full, so each death adds what it could save.
"""

from typing import NamedTuple

import numpy as np

from wsnsim.coverage.map import read_only
from wsnsim.network.bounds.bound import Bound, Routing, tightest, whole_rounds
from wsnsim.network.bounds.budget import Budget as Network
from wsnsim.network.energy import round_costs
from wsnsim.network.neighbours import NO_ROUTE, SINK
from wsnsim.network.paths import empty_paths, find_cheapest_paths
from wsnsim.network.sinks import link_squared

TOLERANCE = 1e-3
MOST_PASSES = 200
ROWS_A_PASS = 40
STARTING_TREES = 3


class FlowBound(NamedTuple):
    rounds: float
    element_worth: np.ndarray  # by element: its share in setting the bound
    sensor_worth: np.ndarray  # by sensor: the same for its battery


def flow_bound(budget: Network, known: Bound) -> Bound:
    if budget.size > 1000 or not known.rounds or not (flow := _solve(budget, known.rounds)):
        return known
    worst = np.argsort(-flow.element_worth, kind="stable")[: np.count_nonzero(flow.element_worth)]
    return tightest(known, Bound.of(whole_rounds(flow.rounds), Routing.UNFUSED, worst, flow.sensor_worth))


def _radio_points(budget: Network) -> np.ndarray:
    return np.column_stack([budget.points, np.append(budget.to_sink, 0)])


def _solve(network: Network, rounds_at_most: int) -> FlowBound | None:
    """None if it is no better than `rounds_at_most`, a known bound above 0."""
    program = _Program(network, rounds_at_most)
    # Any prices will do for the first links; a fixed seed keeps the bound the same from run to run.
    rng = np.random.default_rng(0)
    program.add_links(np.flatnonzero(network.energy), np.full(network.size, SINK))
    for _ in range(STARTING_TREES):
        program.add_cheapest_links(rng.lognormal(0, 0.7, network.size))
    program.add_unmet_rows(network.energy, np.inf)
    best = None
    for _ in range(MOST_PASSES):
        if (solution := program.solve()) is None:
            break
        lifetime, awake, prices, row_prices = solution
        links = program.link_count
        proof = _Proof(network, prices, program.add_cheapest_links(prices), program.priced_rows(row_prices))
        if best is None or proof.paid_rounds < best.paid_rounds:
            best = proof
        rows_added = program.add_unmet_rows(awake, lifetime)
        converged = best.paid_rounds <= lifetime * rounds_at_most * (1 + TOLERANCE)
        if not rows_added and (converged or program.link_count == links):
            break
    return best.bound() if best and best.paid_rounds < rounds_at_most else None


class _Program:
    """Columns: L, each sensor's time awake, then links. Rows: packets kept, batteries, then coverage.

    Time is in units of `scale` rounds, and each battery is 1.
    """

    def __init__(self, network: Network, scale: int) -> None:
        import highspy

        self._network = network
        self._usable = network.energy > 0
        self._drain = np.divide(scale, network.energy, out=np.zeros(network.size), where=self._usable)
        self._paths = empty_paths(network.size)
        self._links: set[tuple[int, int]] = set()
        self._rows: list[tuple[np.ndarray, np.ndarray]] = []
        self._optimal = highspy.HighsModelStatus.kOptimal
        self._highs = highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        # Most passes add columns, after which the primal simplex goes on from where it was.
        highs.setOptionValue("simplex_strategy", 4)
        count, sensors = network.size, np.arange(network.size)
        lower = np.append(np.zeros(count), np.full(count, -np.inf))
        highs.addRows(2 * count, lower, np.repeat([0.0, 1.0], count), 0, [], [], [])
        highs.addCol(-1.0, 0.0, 2.0, 0, [], [])
        upkeep = (network.costs.sensing + network.costs.idle) * self._drain
        self._add_columns([sensors, count + sensors], [np.full(count, -1.0), upkeep])
        if network.degree > 1:
            for sensor in range(count):
                highs.addRow(-np.inf, 0.0, 2, [0, 1 + sensor], [-1.0, 1.0])
        self._first_coverage_row = highs.getNumRow()

    @property
    def link_count(self) -> int:
        return len(self._links)

    def _add_columns(self, rows: list[np.ndarray], values: list[np.ndarray]) -> None:
        entries, count = np.column_stack(values), len(rows[0])
        present = entries != 0
        starts = np.append(0, np.cumsum(present.sum(axis=1)))[:-1]
        nothing, unlimited = np.zeros(count), np.full(count, np.inf)
        indices = np.column_stack(rows)[present]
        self._highs.addCols(
            count, nothing, nothing, unlimited, len(indices), starts, indices, entries[present]
        )

    def add_links(self, senders: np.ndarray, next_hop: np.ndarray) -> None:
        network, costs, count = self._network, self._network.costs, self._network.size
        pairs = zip(senders.tolist(), next_hop[senders].tolist(), strict=True)
        new = [pair for pair in pairs if pair not in self._links and self._usable[pair[0]]]
        senders, receivers = np.array(new, np.int64).reshape(-1, 2).T
        squared = link_squared(_radio_points(network), senders, receivers)
        in_range = squared <= costs.range_squared
        if not in_range.any():
            return
        senders, receivers, squared = senders[in_range], receivers[in_range], squared[in_range]
        self._links.update(zip(senders.tolist(), receivers.tolist(), strict=True))
        sending = round_costs(costs._replace(sensing=0.0, idle=0.0), squared) * self._drain[senders]
        relayed = (receivers != SINK).astype(float)
        receiving = relayed * costs.frames * costs.packet_bits * costs.receiving * self._drain[receivers]
        rows = [senders, count + senders, receivers, count + receivers]
        self._add_columns(rows, [np.ones(len(senders)), sending, -relayed, receiving])

    def add_cheapest_links(self, prices: np.ndarray) -> np.ndarray:
        """Add the tree of cheapest paths; returns each sensor's price for a round awake."""
        network = self._network
        find_cheapest_paths(
            _radio_points(network), np.where(self._usable, prices, np.inf), network.costs, 0.0, self._paths
        )
        self.add_links(np.flatnonzero(self._paths.next_hop != NO_ROUTE), self._paths.next_hop)
        return self._paths.cost.copy()

    def add_unmet_rows(self, awake: np.ndarray, lifetime: float) -> bool:
        """Of any n elements, all but those that may be left out must be covered in every round."""
        network, coverage = self._network, self._network.coverage
        covered = coverage.per_element(awake) / network.degree
        spare = coverage.element_count - network.needed
        order = np.argsort(covered, kind="stable")
        short = order[covered[order] < lifetime * (1 - TOLERANCE / 10)]
        if spare == 0:
            groups = [short[[place]] for place in range(0, len(short), max(1, len(short) // ROWS_A_PASS))]
        else:
            per_round = np.cumsum(covered[order])[spare:] / np.arange(1, network.needed + 1)
            unmet = per_round.min() < lifetime * (1 - TOLERANCE / 10)
            groups = [order[: spare + 1 + int(per_round.argmin())]] if unmet else []
        for elements in groups:
            if spare == 0:
                weights = np.bincount(coverage.sensors_of(elements[0]), minlength=network.size).astype(float)
            else:
                weights = coverage.per_sensor(np.bincount(elements, minlength=coverage.element_count))
            weights /= network.degree * (len(elements) - spare)
            sensors = np.flatnonzero(weights)
            self._highs.addRow(
                0.0, np.inf, len(sensors) + 1, np.append(0, 1 + sensors), np.append(-1, weights[sensors])
            )
            self._rows.append((elements, weights))
        return bool(groups)

    def solve(self) -> tuple[float, np.ndarray, np.ndarray, np.ndarray] | None:
        """L, the times awake, the price of a joule at each sensor, and the coverage rows' prices."""
        self._highs.run()
        if self._highs.getModelStatus() != self._optimal:
            return None
        solution, count = self._highs.getSolution(), self._network.size
        values, duals = np.array(solution.col_value), np.array(solution.row_dual)
        prices = np.maximum(-duals[count : 2 * count], 0) * self._drain
        # A trace of a price keeps paths through sensors that are not yet scarce from being wasteful.
        prices += 1e-5 * values[0] * self._drain / count
        return values[0], values[1 : 1 + count], prices, np.maximum(duals[self._first_coverage_row :], 0)

    def priced_rows(self, row_prices: np.ndarray) -> list["_Row"]:
        return [_Row(*self._rows[row], row_prices[row]) for row in np.flatnonzero(row_prices)]


class _Row(NamedTuple):
    """In every round that counts, the weights of the awake sensors add up to at least 1."""

    elements: np.ndarray
    weights: np.ndarray
    price: float


class _Proof:
    """The bound that follows from any prices of energy and of coverage rows, optimal or not."""

    def __init__(
        self, network: Network, prices: np.ndarray, round_prices: np.ndarray, rows: list[_Row]
    ) -> None:
        self._network, self._prices, self._rows = network, prices, rows
        self._earned = sum((row.price * row.weights for row in rows), np.zeros(network.size))
        # Any cover earns the rows' prices. A sensor that earns more than it costs is in it once at most.
        self._profit = np.maximum(self._earned - round_prices, 0)
        self._least_round = sum(row.price for row in rows) - self._profit.sum()
        self.paid_rounds = prices @ network.energy / self._least_round if self._least_round > 0 else np.inf

    def bound(self) -> FlowBound:
        element_worth = np.zeros(self._network.coverage.element_count)
        for row in self._rows:
            element_worth[row.elements] += row.price / len(row.elements)
        return FlowBound(
            self.paid_rounds + self._unpaid_rounds(), element_worth, self._prices * self._network.energy
        )

    def _unpaid_rounds(self) -> float:
        """A dying sensor senses for nothing, and packets that reach it need go no farther."""
        network, paths = self._network, empty_paths(self._network.size)
        usable = network.energy > 0
        prices = np.where(usable, self._prices, np.inf)
        members = [np.flatnonzero(row.weights) for row in self._rows]
        in_rows, row_starts = np.concatenate(members), np.cumsum([0, *map(len, members[:-1])])
        row_prices = np.array([row.price for row in self._rows])
        total = 0.0
        for dying in np.flatnonzero(usable):
            points = np.vstack([network.points[:-1], network.points[dying]])
            find_cheapest_paths(read_only(points), prices, network.costs, 0.0, paths)
            paths.cost[dying] = 0
            share_paid = np.minimum(1, (paths.cost + self._profit)[in_rows] / self._earned[in_rows])
            saved = row_prices @ (1 - np.minimum.reduceat(share_paid, row_starts))
            total += min(1.0, saved / self._least_round)
        return total
