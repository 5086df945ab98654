"""The policy and the protocol `priced`, together and with other partners."""

import numpy as np
import pytest

import wsnsim
from tests.support import table_network
from wsnsim import FirstOrderEnergy, Network, Traffic

ONE_SLOPE = FirstOrderEnergy(free_space=100e-12, multipath=0)


def field(seed=0, targets=12, **settings):
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 100, (targets, 2)) if targets else None
    positions = rng.uniform(0, 100, (90, 2))
    return Network(
        positions,
        radius=32,
        energy=2,
        field=(100, 100),
        cell=4,
        targets=points,
        energy_model=ONE_SLOPE,
        **settings,
    )


def lifetime(network, policy="priced", protocol="priced"):
    return wsnsim.simulate(network, policy=policy, protocol=protocol, until="lifetime").lifetime


def test_a_sleeping_sensor_carries_the_only_watchers_packets():
    network = Network(
        [(100, 0), (80, 0)],
        radius=1,
        targets=[(100, 0)],
        sink=(0, 0),
        energy=[0.36, 100],
        energy_model=ONE_SLOPE,
    )
    result = wsnsim.simulate(network, policy="priced", protocol="priced")
    assert result.lifetime == 1000  # 0.36 mJ for the 20 m to the relay
    assert (result.curves.awake == 1).all()
    assert result.nodes.loc[1, ["receive", "transmit"]].tolist() == pytest.approx([0.2, 2.76])


def test_the_two_sensors_of_a_scarce_target_are_not_spent_on_others():
    # Sensors 0 and 1 see most, but waking both at once would halve the life of target 0.
    network = table_network([[0, 1, 2], [0, 3, 4], [1], [2], [3], [4]], energy=[20, 20, 60, 60, 60, 60])
    assert lifetime(network, "priced", "direct") == 40


@pytest.mark.parametrize(
    "settings", [{}, {"targets": 0}, {"degree": 2}, {"required": 0.8}, {"radio_range": 35}]
)
def test_together_they_come_near_the_bound_and_far_outlive_leach(settings):
    network = field(**settings)
    result = wsnsim.simulate(network, policy="priced", protocol="priced", until="lifetime")
    assert 0.8 * result.upper_bound < result.lifetime <= result.upper_bound
    relays = network.radio_range is not None
    leach = wsnsim.simulate(network, policy="greedy", protocol="leach", until="lifetime", relays=relays)
    # Relays give LEACH short hops too, which narrows the lead.
    assert result.lifetime > (1 if relays else 1.5) * leach.lifetime > 0


def test_each_helps_another_partner():
    network = field()
    assert lifetime(network, "greedy", "priced") > 1.5 * lifetime(network, "greedy", "leach")
    assert lifetime(network, "priced", "leach") > 2 * lifetime(network, "all-on", "leach")


def test_they_decide_less_often_when_control_traffic_is_dear():
    results = [
        wsnsim.simulate(
            field(traffic=Traffic(control_bits=bits)), policy="priced", protocol="priced", until="lifetime"
        )
        for bits in (0, 100, 1600)
    ]
    free, cheap, dear = (result.lifetime for result in results)
    control = [result.energy_by_use["control"] for result in results]
    assert cheap > 0.95 * free and dear > 0.9 * free
    assert 0 < control[2] < 8 * control[1]  # for messages 16 times as long


def test_after_the_lifetime_it_covers_what_it_can_until_nothing_is_left():
    result = wsnsim.simulate(field(), policy="priced", protocol="priced")
    assert result.ending == "nothing-covered" and result.curves.coverage.nunique() > 4
