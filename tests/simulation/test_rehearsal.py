"""Trial rounds on a copy of the protocol."""

import numpy as np
import pytest

import wsnsim
from wsnsim import SINK, Activation, InputError, Network, RoundPlan, Simulation
from wsnsim.toolkit import Rehearsal


def line(**settings):
    return Network([(10, 0), (20, 0), (30, 0)], **{"sink": (0, 0), "energy": 1.0} | settings)


def rehearsal_of(simulation):
    return Rehearsal(simulation.network, np.random.default_rng(0))


def test_the_bill_is_each_sensors_mean_for_a_round():
    trial = rehearsal_of(Simulation(line(), protocol="direct")).play([0, 2], 600)
    assert trial.bill == pytest.approx([2.04e-4, 0, 2.36e-4])  # 4,000 bits at 50 nJ + 10 pJ x d²
    assert (trial.covered, trial.heads) == (0, 0)


def test_it_follows_the_run_and_stops_at_a_death():
    simulation = Simulation(line(energy=[3e-4, 1, 1]), protocol="direct")
    rehearsal = rehearsal_of(simulation)
    assert rehearsal.play([0, 1, 2], 10).bill[0] == pytest.approx(1.5e-4)
    simulation.step([0, 1, 2])
    trial = rehearsal.play([0, 1, 2], 10)
    assert (trial.bill[0], trial.covered) == (pytest.approx(0.96e-4), 1)


def test_it_sends_to_where_the_sink_stands_now():
    simulation = Simulation(line(sink=None, tour=[(0, 0), (30, 0)], stay=2), protocol="direct")
    rehearsal = rehearsal_of(simulation)
    simulation.step(Activation([0, 1, 2], 2))
    assert rehearsal.play([0, 2], 1).bill == pytest.approx([2.16e-4, 0, 2e-4])


def test_it_knows_what_the_protocol_remembers():
    simulation = Simulation(line(), protocol="leach,p=0.5", seed=3)
    simulation.step([0, 1, 2])
    yet_to_lead = np.count_nonzero(simulation.network.last_round_as_head == 0)
    assert 0 < yet_to_lead < 3
    assert rehearsal_of(simulation).play([0, 1, 2], 1).heads == yet_to_lead


class Counting:
    def __init__(self):
        self.plans = 0

    def plan(self, network, awake, rng):
        self.plans += 1
        return RoundPlan(np.where(awake & (rng.random(3) < 0.9), SINK, wsnsim.NO_ROUTE))


@pytest.mark.parametrize("protocol", ["leach", Counting])
def test_the_run_goes_as_it_would_have(protocol):
    def energy_left(rehearses):
        simulation = Simulation(line(), protocol=protocol)
        rehearsal = rehearsal_of(simulation)
        for _ in range(30):
            if rehearses:
                assert rehearsal.play([0, 1], 25).bill.any()
            simulation.step([0, 1, 2])
        return simulation.network.energy.tolist(), getattr(simulation.network.protocol, "plans", 30)

    assert energy_left(True) == energy_left(False)


def test_a_trial_needs_whole_rounds():
    with pytest.raises(InputError, match="whole number of rounds"):
        rehearsal_of(Simulation(line(), protocol="direct")).play([0], 0.5)
