"""The flow bound: by hand, and against the whole linear program."""

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.sparse.csgraph import dijkstra

from tests.network.bounds.plain_model import ONE_SLOPE, bound_of
from wsnsim import Network
from wsnsim.network.bounds.flow.proof import _close_paths


def test_a_lone_watcher_is_bound_by_its_hop_to_a_rich_relay():
    network = Network(
        [(100, 0), (80, 0)],
        radius=1,
        targets=[(100, 0)],
        sink=(0, 0),
        energy=[3.6, 1000],
        energy_model=ONE_SLOPE,
    )
    # A packet costs it 0.36 mJ to the relay, and 4.2 mJ to the sink.
    assert bound_of(network).rounds == 10_000
    assert bound_of(network, one_hop=True).rounds == 858
    bound = bound_of(network, may_aggregate=False, lossless=True)
    assert (bound.rounds, bound.elements, bound.sensors) == (10_000, [0], [0])


def test_a_poor_relay_is_named_when_it_is_the_only_way():
    points = [(60, 0), (30, 0)]
    network = Network(
        points,
        radius=1,
        targets=points[:1],
        sink=(0, 0),
        energy=[50, 0.76],
        radio_range=30,
        energy_model=ONE_SLOPE,
    )
    bound = bound_of(network, may_aggregate=False, lossless=True)  # the relay pays 0.2 + 0.56 mJ a round
    assert 1000 <= bound.rounds <= 1002 and bound.sensors == [1]


def whole_program(network):
    """Variables: L, each sensor's rounds awake, each element's rounds covered, and a flow on every link."""
    n, m, sensed = network.size, network.coverage.element_count, network.coverage.matrix().toarray().T
    places = np.vstack([network.positions, network.sink])
    links = [(i, j) for i in range(n) for j in range(n + 1) if i != j]
    kept, spent = np.zeros((n + 1, len(links))), np.zeros((n + 1, len(links)))
    for link, (i, j) in enumerate(links):
        kept[i, link], kept[j, link] = 1, -1
        spent[i, link], spent[j, link] = 4000 * (50e-9 + 100e-12 * ((places[i] - places[j]) ** 2).sum()), 2e-4

    def rows(count, lifetime=0, awake=0, covered=0, flows=0):
        parts = zip((lifetime, awake, covered, flows), (1, n, m, len(links)), strict=True)
        return np.hstack([np.broadcast_to(part, (count, width)) for part, width in parts])

    limits = [
        rows(n, flows=spent[:n] * 1000),
        rows(n, -1, awake=np.eye(n)),
        rows(m, -1, covered=np.eye(m)),
        rows(m, awake=-1.0 * sensed, covered=network.degree * np.eye(m)),
        rows(1, network.needed, covered=-1),
    ]
    upper = np.vstack(limits)
    room = np.append(network.energy * 1000, np.zeros(len(upper) - n))
    return -linprog(rows(1, -1)[0], upper, room, rows(n, awake=-np.eye(n), flows=kept[:n]), np.zeros(n)).fun


ON_MAINS = {"energy": [1e7] * 3 + [100] * 22}


@pytest.mark.parametrize("needs", [{}, {"degree": 2}, {"required": 0.7}, ON_MAINS])
def test_the_flow_bound_is_the_whole_programs_optimum(needs):
    rng = np.random.default_rng(3)
    positions, energy = rng.uniform(0, 80, (25, 2)), rng.uniform(50, 150, 25)
    network = Network(
        positions,
        radius=30,
        targets=rng.uniform(0, 80, (10, 2)),
        sink=(40, 110),
        energy_model=ONE_SLOPE,
        **{"energy": energy} | needs,
    )
    optimum = whole_program(network)
    bound = bound_of(network, may_aggregate=False, lossless=True)
    assert 10_000 < optimum <= bound.rounds <= optimum * 1.003 + network.size


def test_the_cheapest_paths_between_all_sensors_are_those_of_scipy():
    rng = np.random.default_rng(0)
    links = np.where(rng.random((50, 50)) < 0.06, rng.integers(1, 99, (50, 50)), np.inf)
    np.fill_diagonal(links, np.inf)
    between = links.astype(np.float32)
    _close_paths(between)
    np.fill_diagonal(between, 0)
    assert np.array_equal(between, dijkstra(links))
