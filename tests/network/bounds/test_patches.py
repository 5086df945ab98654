"""The bounds for LEACH and for paths: by hand, and against trying everything on tiny networks."""

import numpy as np
import pytest
from scipy.optimize import linprog

import wsnsim
from tests.network.bounds.plain_model import (
    AGGREGATING,
    ONE_SLOPE,
    best_over_all_elections,
    best_over_all_trees,
    bound_of,
    scattered,
    sending,
)
from wsnsim import Network
from wsnsim.network.bounds import patches
from wsnsim.network.bounds.budget import Budget
from wsnsim.network.bounds.leach import Epochs, epoch_supply


def watcher_among(neighbours, energy):
    """It pays 0.2 mJ for a packet, and 0.4 uJ for each square metre: 4.2 mJ to the sink."""
    points, watched = [(100, 0), *neighbours], [(100, 0)]
    return Network(points, radius=1, targets=watched, sink=(0, 0), energy=energy, energy_model=ONE_SLOPE)


def test_under_leach_a_watcher_leads_once_an_epoch_and_has_a_new_head_in_every_other_round():
    network = watcher_among([(100, 10), (100, 20), (100, 30)], [48.2, 1e4, 1e4, 1e4])
    # An epoch of three rounds costs 4.22 + 0.24 + 0.36 mJ, so that there are 10,000.
    bound = bound_of(network, lossless=True, epochs=Epochs(3, all_lead=True))
    assert 30_000 <= bound.rounds <= 30_015 and bound[1:4] == ("LEACH", [0], [0])
    # Spared that, it pays 0.56 mJ for the third head.
    spared = bound_of(network, lossless=True, epochs=Epochs(3, all_lead=False))
    assert spared.rounds == pytest.approx(3 * 48.2 / 1.16e-3, abs=10)


def test_under_leach_a_poor_head_soon_leaves_the_watcher_to_send_direct():
    # The head stands 90 m from the sink, and pays 3.44 + 0.2 + 2 x 0.02 mJ, so it serves 1,000 times.
    network = watcher_among([(90, 0)], [1000 * 0.24e-3 + 5000 * 4.2e-3, 3.68])
    bound = bound_of(network, lossless=True, epochs=Epochs(2, all_lead=False))
    assert 6000 <= bound.rounds <= 6003 and set(bound.sensors) == {0, 1}


def test_a_path_goes_on_to_the_next_relay_when_the_nearest_is_spent():
    # The nearest pays 0.2 + 0.24 mJ to pass a packet on. The watcher pays 0.24 mJ to it, 0.36 to the next.
    network = watcher_among([(90, 0), (80, 0)], [1000 * 0.24e-3 + 2000 * 0.36e-3, 0.44, 1e4])
    bound = bound_of(network, lossless=True)
    assert 3000 <= bound.rounds <= 3002 and bound.binds == "any protocol on lossless links"
    assert bound_of(network, lossless=False)[:2] == (4000, "any protocol")


def test_someone_must_pay_for_the_last_hop():
    far = [(0, 20 + 0.1 * place) for place in range(200)]
    network = Network([*far, (0, 10)], radius=1, targets=far[-1:], sink=(0, 0), radio_range=10, energy=2.04)
    # Only the last sensor reaches the sink, for 0.204 mJ; each death may save a round.
    bound = bound_of(network, lossless=True)
    assert (bound.rounds, bound.sensors) == (10_000 + 201, [200])


NEEDS = [{}, {"degree": 2}, {"required": 0.5}, {"radio_range": 45}]


@pytest.fixture(params=[80, 1], ids=["whole", "cut off"])
def neighbours(request, monkeypatch):
    monkeypatch.setattr(patches, "NEIGHBOURS", request.param)
    monkeypatch.setattr("wsnsim.network.tightest_bound._remembered", {})
    return request.param


@pytest.mark.parametrize("needs", NEEDS)
@pytest.mark.parametrize("epochs", [Epochs(2, True), Epochs(2, False), Epochs(1, True)])
def test_no_policy_with_any_luck_passes_the_leach_bound(needs, epochs, neighbours):
    shares = []
    for seed in range(6):
        network = scattered(seed, 4, side=40, sink=(20, 65), radius=22, targets=[(20, 12), (22, 14)], **needs)
        bound = bound_of(network, lossless=True, epochs=epochs).rounds
        shares += [best_over_all_elections(network, *epochs) / bound] if bound else []
    assert 0.85 < max(shares) <= 1


@pytest.mark.parametrize("needs", NEEDS)
def test_no_mix_of_covers_and_trees_passes_the_path_bound(needs, neighbours):
    shares = []
    for seed in range(4):
        network = scattered(seed, 4, side=40, sink=(20, 65), radius=22, targets=[(20, 12), (22, 14)], **needs)
        bound = bound_of(network, lossless=True).rounds
        shares += [best_over_all_trees(network) / bound] if bound else []
    assert (0.95 if neighbours > 1 and not needs else 0) < max(shares) <= 1


@pytest.mark.parametrize("degree", [1, 2])
def test_the_epoch_bound_is_each_elements_knapsack_and_the_leach_bound_is_tighter(degree):
    network = scattered(2, 40, radius=25, targets=[(0, 0), (30, 30), (60, 10), (10, 60)], degree=degree)
    costs, epochs, knapsacks = sending(network), Epochs(10, all_lead=True), []
    np.fill_diagonal(costs, np.inf)
    for watchers in map(network.coverage.sensors_of, range(4)):
        member, head, ones = (
            costs[watchers].min(axis=1),
            costs[watchers, -1] + AGGREGATING,
            np.ones(len(watchers)),
        )
        rows = np.vstack([np.hstack([np.diag(member), np.diag(head)]) * 1000, np.append(ones, -9 * ones)])
        knapsacks.append(-linprog(-np.tile(ones, 2), rows, np.append(network.energy[watchers] * 1000, 0)).fun)
    supply = epoch_supply(Budget.of(network), epochs)
    assert (supply >= knapsacks).all() and supply == pytest.approx(knapsacks, rel=5e-4)
    assert bound_of(network, lossless=True, epochs=epochs).rounds < min(knapsacks) / degree


@pytest.mark.parametrize("spread", [1, 1e5])
def test_the_nearest_hop_is_found_among_clumps_and_empty_batteries(spread):
    rng = np.random.default_rng(0)
    points = rng.normal(0, 30, (300, 3)).round() * np.where(rng.random((300, 1)) < 0.1, spread, 1)
    network = wsnsim.Network(points, sink=(0, 0, 0), energy=rng.integers(0, 4, 300))
    squared = ((network.points[:-1, None] - network.points) ** 2).sum(axis=2)
    np.fill_diagonal(squared, np.inf)
    usable = network.energy > 0
    assert np.array_equal(
        Budget.of(network).nearest_hop[usable], squared[usable][:, [*usable, True]].min(axis=1)
    )
