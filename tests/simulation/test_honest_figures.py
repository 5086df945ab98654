"""A plug-in's claims, exits and misses, and lost data, never pass for a better result."""

import sys
from typing import ClassVar

import numpy as np
import pytest

import wsnsim
from tests.support import invoke, table_network
from wsnsim import NO_ROUTE, SINK, Activation, Cover, Network, PluginError, RoundPlan, Schedule, WsnsimWarning
from wsnsim.protocols.direct import Direct
from wsnsim.protocols.leach import Leach


def line(**settings):
    """Only the far end senses the target. A packet costs 264 uJ to send 40 m, and 200 to receive."""
    points = [(40, 0), (80, 0), (120, 0)]
    return Network(points, radius=5, targets=[(120, 0)], sink=(0, 0), energy=[1, 1, 2.64e-3], **settings)


def chain(self, network, awake, rng):
    return RoundPlan([SINK, 0, 1 if awake[2] else NO_ROUTE])


@pytest.mark.parametrize("parent", [Direct, Leach])
@pytest.mark.parametrize("radio_range", [None, 45])
def test_a_subclass_with_its_own_plan_inherits_neither_reach_nor_bound(play, parent, radio_range):
    result = play(line(radio_range=radio_range), protocol=type("Chain", (parent,), {"plan": chain}))
    assert (result.lifetime, result.upper_bound, result.bound_binds) == (10, 10, "any protocol")


def test_a_claim_of_too_few_hops_is_dropped_or_where_it_decides_reach_refused(play):
    short = type("Short", (), {"plan": chain, "most_hops": 1})
    result = play(line(), protocol=short)
    assert (result.lifetime, result.upper_bound) == (10, 10)
    assert "says most_hops = 1, but its plan for round 1 has a route of 3 hops" in result.warnings[0]
    short.most_hops = 2
    with pytest.raises(PluginError, match="says most_hops = 2, but its plan has a route of 3 hops"):
        play(line(radio_range=81), protocol=short)


@pytest.mark.parametrize("engine", ["rounds", "packets"])
def test_free_fusion_does_not_hide_a_false_claim(play, engine):
    class Modest(Leach):
        fuses = False

    free = line(energy_model=wsnsim.FirstOrderEnergy(aggregation=0))
    result = play(free, protocol=Modest(p=1), engine=engine)
    assert result.bound_binds == "any protocol"
    assert "says fuses = False, but its plan for round 1 aggregates" in result.warnings[0]


def test_a_true_claim_gives_the_tighter_bound_and_an_array_of_that_name_is_no_claim(play):
    class Plain:
        plan, fuses = chain, False

    class Keeper:
        plan = chain
        fuses: ClassVar = np.zeros(3, bool)

    # The poor sensor beside the sink has two packets to pass on, unless they are aggregated.
    points = line().positions
    network = Network(points, radius=5, targets=points[1:], sink=(0, 0), energy=[0.01, 1, 1], radio_range=45)
    assert play(network, protocol=Plain).bound_binds == "protocols that do not fuse"
    assert play(network, protocol=Keeper).bound_binds == "any protocol on lossless links"


def test_a_bound_that_was_passed_is_withdrawn():
    def recharging(network, rng):
        network.energy.base[:] += network.round < 5
        return Activation([0])

    result = wsnsim.simulate(table_network([[0]], energy=3), policy=recharging)
    with pytest.warns(WsnsimWarning, match="withdrawn: the run lived 7 rounds, and the bound .* is 3"):
        assert result.upper_bound is None
    assert result.summary["bound_binds"] is None and "withdrawn" in result.summary["warnings"][0]


class GivesUp:
    def __init__(self, covers: int = 0):
        self.covers = covers

    def solve(self, problem, stop, rng):
        schedule, self.covers = Schedule([Cover([0], 1)] * self.covers), 0
        return schedule


@pytest.mark.parametrize("covers", [0, 2])
def test_the_sink_does_not_play_for_a_solver_unless_asked(play, covers):
    network, name = table_network([[0], [0]], energy=[3, 4]), f"{__file__}:GivesUp,covers={covers}"
    alone = play(network, name)
    assert (alone.lifetime, alone.last_covered_round, alone.delivered_rounds) == (covers,) * 3
    assert "found no cover when there still was one" in alone.warnings[-1]
    assert play(network, f"{name},fallback=true").lifetime == 7


def test_the_fallback_shapes_the_curve_only_once_the_requirement_is_out_of_reach(play):
    result = play(table_network([[0], [1], [1]], energy=[2.5, 2, 3]), "weighted-search")
    # The half round that sensor 0 has left is offered to the solver, since it still covers as it dies.
    assert result.curves.coverage.tolist() == [1, 1, 1, 0.5, 0.5] and not result.warnings


def test_fractions_that_are_dropped_are_named(play):
    result = play(table_network([[0], [0]], energy=2), Schedule([Cover([0], 1.5), Cover([1], 0.5)]))
    assert (
        result.lifetime == 1 and "fractions are dropped: 1 of the schedule's 2 rounds" in result.warnings[0]
    )


EXITING = """
import sys
from wsnsim import Activation

def leave(*_):
    sys.exit()

class LeavesAtOnce:
    decide = leave
    def __init__(self):
        sys.exit(0)

class LeavesWhenSaving:
    save_results = leave
    def decide(self, network, rng):
        return Activation([], None)
"""


@pytest.mark.parametrize(
    "command",
    [
        "run leach --policy mine.py:leave",
        "run leach --protocol mine.py:leave",
        "run leach --policy mine.py:LeavesAtOnce",
        "run leach --policy mine.py:LeavesWhenSaving --out out",
        "run leach --policy early.py:Anything",
        "solve covers --solver mine.py:leave",
        "aim cameras --solver mine.py:leave",
        "bench mine.py:leave --solver greedy-msc",
    ],
)
def test_sys_exit_in_a_plug_in_is_a_failure(tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(EXITING)
    (tmp_path / "early.py").write_text("raise SystemExit")
    done = invoke(*command.split())
    assert done.exit_code == 2 and "called sys.exit()" in done.stderr


def test_sys_exit_in_an_experiment_is_one_failed_run():
    policies = {"leaves": lambda network, rng: sys.exit(), "stays": "all-on"}
    with pytest.warns(WsnsimWarning, match=r"called sys\.exit"):
        runs = wsnsim.compare(table_network([[0]], energy=3), policies, seeds=1).runs
    assert runs.error.notna().tolist() == [True, False]


def test_data_that_never_arrives_is_warned_of_and_not_counted(play):
    network = Network([(0, 0)], radius=9, sink=(40, 0), field=(5, 5), energy=2.64e-3)
    lossy = play(network, engine="packets", link={"loss": 1})
    assert (lossy.lifetime, lossy.delivered_rounds) == (10, 0)
    assert "Only 0.0% of what was covered during the lifetime reached the sink" in lossy.warnings[0]
    clear = play(network)
    assert (clear.delivered_rounds, clear.warnings) == (10, ())


@pytest.mark.parametrize("engine", ["rounds", "packets"])
def test_heads_that_die_with_the_data_are_warned_of(play, engine):
    # Each of five heads dies receiving the one reading that matters.
    network = Network([(0, 0)] + [(9, 0)] * 5, radius=1, targets=[(0, 0)], energy=[1] + [1e-6] * 5)
    weakest = wsnsim.election(lambda network, awake, rng: np.flatnonzero(awake)[1:2])
    result = play(
        network, lambda network, rng: Activation([0, network.round]), weakest, max_rounds=4, engine=engine
    )
    assert (result.lifetime, result.delivered_rounds) == (4, 0)
    assert "sensors died in mid-round" in result.warnings[0]
