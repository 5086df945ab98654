"""Dropping dominated elements, and improving a priced cover."""

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from tests.support import unit_network
from wsnsim import CoverProblem
from wsnsim.toolkit import cheap_cover


@pytest.mark.parametrize("seed", range(4))
def test_reducing_keeps_exactly_the_minimal_sets_of_sensors(seed):
    problem = CoverProblem.of(unit_network(70, radius=9, side=24, seed=seed, energy=np.arange(70) % 5))

    def sensor_sets(of):
        return [
            frozenset(np.flatnonzero(column * of.batteries)) for column in of.coverage.matrix().toarray().T
        ]

    distinct = set(sensor_sets(problem))
    minimal = {sensors for sensors in distinct if not any(other < sensors for other in distinct)}
    kept = sensor_sets(problem.reduced())
    assert set(kept) == minimal and len(kept) == len(minimal) < len(distinct) / 2


def test_a_problem_with_allowed_holes_is_not_reduced():
    assert CoverProblem.of(unit_network(70, radius=20, required=0.9)).reduced().coverage.element_count == 2500


@pytest.mark.parametrize("degree", [1, 2])
def test_improving_comes_near_the_cheapest_cover(degree):
    greedy = improved = cheapest = 0
    for seed in range(5):
        rng = np.random.default_rng(seed)
        coverage = unit_network(250, radius=10, seed=seed, targets=rng.uniform(5, 45, (90, 2))).coverage
        prices = rng.uniform(1, 2, 250)
        start = cheap_cover(coverage, prices, degree=degree)
        better = cheap_cover(coverage, prices, degree=degree, tries=3000, rng=rng)
        assert coverage.counts(better).min() >= degree and prices[better].sum() <= prices[start].sum()
        rows = LinearConstraint(coverage.matrix().T.toarray().astype(float), lb=degree)
        cheapest += milp(prices, constraints=rows, integrality=np.ones(250), bounds=Bounds(0, 1)).fun
        greedy, improved = greedy + prices[start].sum(), improved + prices[better].sum()
    assert improved <= 1.04 * cheapest < greedy


def test_improving_keeps_a_partial_cover_and_never_takes_a_ruled_out_sensor():
    rng = np.random.default_rng(0)
    coverage = unit_network(200, radius=9).coverage
    prices = np.where(np.arange(200) % 2, np.inf, 1.0)
    start = cheap_cover(coverage, prices, required=0.9)
    better = cheap_cover(coverage, prices, required=0.9, tries=2000, rng=rng)
    assert coverage.share(better) >= 0.9 and prices[better].sum() < prices[start].sum()
