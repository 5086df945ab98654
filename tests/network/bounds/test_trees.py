"""The best first node death: against every tree, Kalpakis's flow program, and NetworkX."""

from itertools import product

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linprog

import wsnsim
from tests.network.bounds.plain_model import RECEIVING, best_over_all_trees, bound_of, scattered, sending
from wsnsim import FirstOrderEnergy
from wsnsim.network import tightest_bound
from wsnsim.network.bounds import trees
from wsnsim.network.bounds.arborescence import cheapest_tree, empty_forest


@pytest.mark.parametrize("seed", range(25))
def test_the_cheapest_tree_is_that_of_networkx(seed):
    rng, count = np.random.default_rng(seed), 1 + seed
    prices = rng.integers(1, 5 + 4 * seed, (count, count + 1)).astype(float)
    prices[rng.random(prices.shape) < 0.3] = np.inf
    prices[:, -1] = rng.integers(100, 200, count)  # dear, so that cycles nest deeply
    np.fill_diagonal(prices, np.inf)
    graph = nx.DiGraph(
        [(hop, sensor, {"weight": prices[sensor, hop]}) for sensor, hop in np.argwhere(prices < 1e9)]
    )
    forest, next_hop = empty_forest(count), np.empty(count, np.int64)
    forest.prices[:] = prices
    least = nx.minimum_spanning_arborescence(graph).size("weight")
    assert cheapest_tree(forest, next_hop) == least == prices[np.arange(count), next_hop].sum()
    assert nx.is_arborescence(nx.DiGraph(zip(next_hop, range(count), strict=True)))


def kalpakis_program(network):
    """Variables: T, the packets on each link, and for each sensor a flow of T to the sink within those."""
    count, costs = network.size, sending(network)
    links = [(i, j) for i, j in product(range(count), range(count + 1)) if i != j and costs[i, j] < np.inf]
    leaving, spent = np.zeros((2, count + 1, len(links)))
    for link, (i, j) in enumerate(links):
        leaving[i, link], leaving[j, link], spent[i, link], spent[j, link] = 1, -1, costs[i, j], RECEIVING
    flows, each = count * len(links), np.eye(count)
    within = np.hstack([np.zeros((flows, 1)), -np.tile(np.eye(len(links)), (count, 1)), np.eye(flows)])
    batteries = np.hstack([np.zeros((count, 1)), spent[:-1] * 1000, np.zeros((count, flows))])
    kept = np.hstack([-each.reshape(-1, 1), np.zeros((count**2, len(links))), np.kron(each, leaving[:-1])])
    limits, gains = np.append(np.zeros(flows), network.energy * 1000), -np.eye(1, kept.shape[1])[0]
    return -linprog(gains, np.vstack([within, batteries]), limits, kept, np.zeros(count**2)).fun


@pytest.mark.parametrize("settings", [{}, {"sink": (30, 30)}, {"sink": (30, 200)}, {"radio_range": 40}])
def test_with_free_aggregation_it_is_the_optimum_of_kalpakis(settings):
    free = FirstOrderEnergy(free_space=100e-12, multipath=0, aggregation=0)
    network = scattered(1, 10, energy_model=free, **settings)
    optimum = kalpakis_program(network)
    assert 10_000 < optimum <= bound_of(network, lossless=True).rounds <= 1.005 * optimum


@pytest.mark.parametrize("seed", range(3))
def test_with_paid_aggregation_it_is_within_two_per_cent_of_the_best_mix_of_all_trees(seed):
    network = scattered(seed, 4, side=30, sink=(15, 70))
    optimum = best_over_all_trees(network)
    assert optimum <= bound_of(network, lossless=True).rounds <= 1.02 * optimum


def test_every_protocol_on_a_layout_shares_one_bound_that_is_worked_out_once(monkeypatch):
    calls = []
    monkeypatch.setattr(
        tightest_bound, "tree_bound", lambda *given: calls.append(1) or trees.tree_bound(*given)
    )
    runs = [
        wsnsim.simulate(scattered(7, 12, energy=0.0321), protocol=name) for name in ("leach", "direct", "mte")
    ]
    assert len({(run.upper_bound, run.bound_binds) for run in runs}) == len(calls) == 1
    assert runs[0].bound_binds == "any aggregating protocol" and runs[0].limited_by.endswith(" more")
    assert bound_of(scattered(7, 12, energy=0.0642), lossless=True).rounds >= 2 * runs[0].upper_bound - 1


def test_a_large_network_falls_back_on_its_pooled_energy_and_says_so():
    count = trees.MOST_SENSORS + 1
    line = wsnsim.Network([(10 * (place + 1), 0) for place in range(count)], sink=(-990, 0), energy=100)
    # Each sends 10 m for 0.204 mJ and is received for 0.2 mJ, but for one that sends 1 km for 5.2002 J.
    rounds = count * 100 / ((count - 1) * 0.404e-3 + 5.2002)
    assert bound_of(line, lossless=True)[:2] == (np.ceil(rounds), "any protocol")
