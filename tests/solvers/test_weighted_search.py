"""`weighted-search`, against optima known by hand or found by enumeration."""

import itertools
import signal

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

import wsnsim
from tests.support import table_network, unit_network
from wsnsim import CoverProblem, Network, Stop, WsnsimWarning
from wsnsim_solvers.covers.weighted_search import WeightedSearch

TRIANGLE = [[0, 1], [1, 2], [0, 2]]


def optimum_by_enumeration(table, batteries, needed, degree):
    subsets = np.array(list(itertools.product([0, 1], repeat=len(table))))
    covers = subsets[((subsets @ table) >= degree).sum(axis=1) >= needed]
    if not len(covers):
        return 0
    ones = np.ones(len(covers))
    return round(-milp(-ones, constraints=LinearConstraint(covers.T, ub=batteries), integrality=ones).fun)


@pytest.mark.filterwarnings("ignore::wsnsim.WsnsimWarning")
@pytest.mark.parametrize(("required", "degree"), [(1, 1), (0.8, 1), (1, 2), (0.8, 2)])
def test_small_problems_are_solved_to_their_optimum(required, degree):
    for seed in range(12):
        rng = np.random.default_rng(seed)
        table, batteries = rng.random((8, 5)) < 0.55, rng.integers(0, 5, 8)
        network = Network(table=table, energy=batteries, required=required, degree=degree)
        solution = wsnsim.solve(network, solver="weighted-search,patience=20")
        assert solution.lifetime == optimum_by_enumeration(table, batteries, round(required * 5), degree)
        assert solution.lifetime <= solution.upper_bound


@pytest.mark.parametrize(("battery", "overlapping"), [(1, 1), (2, 3), (100_000, 150_000)])
def test_overlapping_covers_beat_disjoint_ones_on_the_triangle(battery, overlapping):
    network = table_network(TRIANGLE, energy=battery)
    solution = wsnsim.solve(network, solver="weighted-search")
    assert (solution.lifetime, solution.optimal) == (overlapping, False)
    assert wsnsim.solve(network, solver="weighted-search,disjoint=true").lifetime == battery


def test_disjoint_covers_pair_the_strong_with_the_strong():
    network = table_network([[0], [0], [0], [1], [1], [1]], energy=[9, 1, 5, 1, 5, 9])
    covers = wsnsim.solve(network, solver="weighted-search,disjoint=true").schedule.covers
    assert sorted((cover.duration, cover.sensors.tolist()) for cover in covers) == [
        (1, [1, 3]),
        (5, [2, 4]),
        (9, [0, 5]),
    ]


@pytest.mark.parametrize("seed", range(3))
def test_a_dense_field_is_scheduled_to_its_thinnest_cell(seed):
    network = unit_network(5000, radius=8, cell=0.625, seed=seed)
    solution = wsnsim.solve(network, solver="weighted-search")
    assert solution.lifetime == network.coverage.matrix().sum(axis=0).min()
    assert solution.optimal


def test_huge_batteries_need_few_covers():
    network = unit_network(400, radius=12, energy=np.random.default_rng(0).integers(50_000, 150_000, 400))
    solution = wsnsim.solve(network, solver="weighted-search")
    assert solution.lifetime >= 0.999 * solution.upper_bound > 100_000
    assert solution.covers < 1000


def hard_network():
    positions = np.random.default_rng(1).uniform(-8, 58, (2000, 2))
    return Network(positions, radius=8, field=(50, 50), energy_model=wsnsim.UnitEnergy())


def test_exchanges_reach_the_thinnest_cell_of_a_layout_that_is_thin_everywhere():
    network = hard_network()
    solution = wsnsim.solve(network, solver="weighted-search")
    assert solution.lifetime == network.coverage.matrix().sum(axis=0).min()


def test_a_seed_fixes_the_schedule_when_the_budget_ends_the_search():
    first, again, other = (
        wsnsim.solve(hard_network(), solver="weighted-search,patience=3", seed=s) for s in (1, 1, 2)
    )
    assert first.schedule == again.schedule != other.schedule


@pytest.mark.parametrize("energy", [1, 1000])
def test_a_stop_at_once_still_gives_a_valid_schedule(energy):
    network = Network(
        hard_network().positions, radius=8, field=(50, 50), energy_model=wsnsim.UnitEnergy(), energy=energy
    )
    schedule = WeightedSearch().solve(
        CoverProblem.of(network), Stop(time_limit=1e-9), np.random.default_rng(0)
    )
    assert schedule.lifetime > 0.5 * network.upper_bound and wsnsim.verify(network, schedule)


def test_ctrl_c_keeps_the_best_so_far():
    class Interrupted(WeightedSearch):
        def solve(self, problem, stop, rng):
            signal.raise_signal(signal.SIGINT)
            return super().solve(problem, stop, rng)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        solution = wsnsim.solve(hard_network(), solver=Interrupted(), time_limit=600)
    finally:
        assert signal.signal(signal.SIGINT, previous) is signal.default_int_handler
    assert solution.interrupted and 0 < solution.lifetime < solution.upper_bound
    assert solution.history.best.is_monotonic_increasing


def test_a_layout_with_a_hole_gives_an_empty_schedule_and_says_why():
    with pytest.warns(WsnsimWarning, match="largest hole"):
        solution = wsnsim.solve(unit_network(10, radius=5), solver="weighted-search")
    assert (solution.lifetime, solution.upper_bound, solution.covers) == (0, 0, 0)


def test_racing_searches_give_one_schedule_on_any_number_of_workers():
    solver = "weighted-search,patience=5,searches=2"
    alone, spread = (wsnsim.solve(hard_network(), solver=solver, jobs=jobs) for jobs in (1, 2))
    assert alone.schedule == spread.schedule
    assert alone.schedule != wsnsim.solve(hard_network(), solver="weighted-search,patience=5").schedule
