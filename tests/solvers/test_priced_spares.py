"""The policy `priced` under protocols other than its own."""

import itertools

import numpy as np
import pytest

import wsnsim
from wsnsim import FirstOrderEnergy, Network, Traffic
from wsnsim_solvers.policies.priced import Priced
from wsnsim_solvers.policies.priced.spares import phases_of_epoch, plan_spares

ONE_SLOPE = FirstOrderEnergy(free_space=100e-12, multipath=0)


def field(count=90, **settings):
    rng = np.random.default_rng(0)
    targets, positions = rng.uniform(0, 100, (12, 2)), rng.uniform(0, 100, (count, 2))
    settings = {"radius": 32, "energy": 2, "energy_model": ONE_SLOPE} | settings
    return Network(positions, field=(100, 100), targets=targets, **settings)


def lifetime(network, policy, protocol):
    return wsnsim.simulate(network, policy=policy, protocol=protocol, until="lifetime").lifetime


def enumerated_bill(network, awake, share, sink_as_head=False):
    """Each sensor's expected joules in a round, from every possible set of heads."""
    bill, places = np.zeros(network.size), network.positions

    def sending(one, place):
        return 2e-4 + 4e-7 * np.square(places[one] - place).sum()

    for leads in itertools.product([False, True], repeat=len(awake)):
        chance, heads = np.where(leads, share, 1 - share).prod(), awake[list(leads)]
        for sensor in awake:
            direct = sending(sensor, network.sink)
            head = min(heads, key=lambda head: sending(sensor, places[head]), default=None)
            if head in (None, sensor) or (sink_as_head and direct < sending(sensor, places[head])):
                bill[sensor] += chance * (direct + 2e-5 * (head == sensor))
            else:
                bill[sensor] += chance * sending(sensor, places[head])
                bill[head] += chance * 2.2e-4
    return bill


@pytest.mark.parametrize("sink_as_head", [False, True])
def test_the_expected_bill_is_that_of_every_possible_election(sink_as_head):
    network, cover = field(9, sink=(100, 100)), np.arange(4)
    prices = np.array([1.0, 0.5, 0.2, 0.1, *[1e-3] * 5])
    duties, bill = plan_spares(network, cover, prices, 0.2, None, sink_as_head, np.random.default_rng(0))
    awake = np.append(cover, np.flatnonzero(duties[0]))
    expected = enumerated_bill(network, awake, 0.2, sink_as_head)
    np.testing.assert_allclose(bill, expected)
    assert prices @ expected < 0.95 * prices @ enumerated_bill(network, cover, 0.2, sink_as_head)


def test_a_spare_is_woken_only_if_it_saves_more_than_it_costs():
    # Alone, sensor 0 always pays 4.2 mJ. With a neighbour that leads half the time, a quarter of its rounds
    # cost 0.2 mJ, and in another quarter it receives for 0.22: it saves 0.945 mJ. The neighbour pays 3.265.
    network = Network([(100, 0), (100, 0)], sink=(0, 0), energy_model=ONE_SLOPE)
    for price, is_woken in ((0.28, True), (0.30, False)):
        duties, _ = plan_spares(
            network, np.array([0]), np.array([1, price]), 0.5, None, False, np.random.default_rng(0)
        )
        assert duties[0, 1] == is_woken


@pytest.mark.parametrize("share", [1.0, 0.5, 0.1, 0.01])
def test_a_sensor_on_duty_throughout_leads_once_in_an_epoch(share):
    phases, fresh, turns = phases_of_epoch(share), 1.0, []
    for phase in phases:
        turns.append(fresh * phase.awake * phase.chance)
        fresh *= phase.left_out
    assert sum(phase.rounds for phase in phases) == round(1 / share)
    assert turns == pytest.approx([share] * len(phases))


def test_a_large_cover_is_planned_in_parts_that_leave_nobody_out():
    network = field(600)
    prices = np.random.default_rng(1).lognormal(0, 3, 600)
    duties, bill = plan_spares(network, np.arange(200), prices, 0.1, None, False, np.random.default_rng(0))
    assert not duties[0, :200].any() and duties[0, 200:].any()
    assert ((bill >= 2e-4) == (duties[0] | (np.arange(600) < 200))).all()


class Watched(Priced):
    def __init__(self):
        super().__init__()
        self.seen = []

    def decide(self, network, rng):
        activation = super().decide(network, rng)
        has_led = network.last_round_as_head >= network.round - (network.round - 1) % 10
        self.seen.append((activation, has_led))
        return activation


def test_between_plans_a_sensor_needs_to_know_only_whether_it_has_led():
    network = field(traffic=Traffic(control_bits=200))
    seen = wsnsim.simulate(
        network, policy=Watched(), protocol="leach,p=0.1", max_rounds=300
    ).policy_object.seen
    assert seen[0][0].reports and sum(activation.broadcast for activation, _ in seen) < 30
    choices = {}
    for index, (activation, has_led) in enumerate(seen):
        if activation.broadcast:
            choices.clear()
        for sensor, is_awake in enumerate(activation.awake):
            assert choices.setdefault((sensor, index % 10, has_led[sensor]), is_awake) == is_awake


@pytest.mark.parametrize(("protocol", "gain"), [("leach,p=0.1", 1.3), ("pedap", 1.1), ("direct", 0.99)])
def test_it_outlives_the_greedy_cover(protocol, gain):
    assert lifetime(field(), "priced", protocol) > gain * lifetime(field(), "greedy", protocol)


def test_it_wakes_the_relays_that_a_short_range_needs():
    network = field(radio_range=30)
    assert lifetime(network, "greedy", "mte") == 0
    assert lifetime(network, "priced", "mte") > lifetime(network, "all-on", "mte") > 0


def test_a_protocol_that_keeps_state_outside_itself_is_asked_only_in_real_rounds():
    asked = []

    @wsnsim.election
    def heads(network, awake, rng):
        asked.append(network.round)
        return awake & (rng.random(len(awake)) < 0.2)

    wsnsim.simulate(field(), policy="priced", protocol=heads, max_rounds=50)
    assert asked == list(range(1, 51))
